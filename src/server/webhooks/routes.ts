import { Hono } from 'hono';
import { z } from 'zod';
import { RailsError } from '../../index';
import type { ServerContext, ServerEnv } from '../context';
import { parseJson, readBody } from '../guards/body';
import type { Operation } from '../route';
import { accepted } from '../schemas/replies';
import type { Delivery, Webhook } from './options';
import { verify } from './signatures';

export const webhookOperation: Operation = {
  id: 'deliverWebhook',
  method: 'post',
  path: '/v1/webhooks/{name}',
  summary: 'Start a turn with a signed delivery, once however often it comes. 204 if the webhook ignores it',
  body: z.unknown(),
  replies: { 202: accepted, 204: 'nothing' },
};

/** The delivery's id is the turn's, so the log itself refuses a second copy, whichever server it comes to. */
export function webhookRoutes(context: ServerContext, webhooks: Readonly<Record<string, Webhook>>): Hono<ServerEnv> {
  return new Hono<ServerEnv>().post('/v1/webhooks/:name', async (c) => {
    const name = c.req.param('name');
    const hook = Object.hasOwn(webhooks, name) ? webhooks[name] : undefined;
    if (!hook) throw new RailsError('unknown_route', `There is no webhook ${JSON.stringify(name)}.`);
    const body = await readBody(c, context.limits.webhookBytes);
    const headers = c.req.header();
    const delivery = { id: verify(hook, headers, body), payload: parseJson(body), headers };

    const id = `webhook:${name}:${delivery.id}`;
    const input = await apply(hook.input ?? '{payload}', delivery);
    if (input === undefined) return c.body(null, 204);
    const sessionId = hook.session === undefined ? id : await apply(hook.session, delivery);
    // A random one would be new for each copy of the delivery.
    if (!sessionId) throw new Error(`The session of webhook "${name}" is empty for delivery ${delivery.id}.`);
    await context.client.session(hook.agent, sessionId).send(input, { id, user: hook.user, whenBusy: hook.whenBusy });
    return c.json({ sessionId, turnId: id }, 202);
  });
}

async function apply<T>(mapping: string | ((delivery: Delivery) => T), delivery: Delivery): Promise<T | string> {
  if (typeof mapping !== 'string') return await mapping(delivery);
  return mapping.replace(/\{(id|payload(?:\.[^{}.]+)*)\}/g, (placeholder, path: string) => {
    const value = path.split('.').reduce(fieldOf, delivery);
    if (value === undefined) throw new RailsError('invalid_argument', `The delivery has no ${placeholder}.`);
    return typeof value === 'string' ? value : JSON.stringify(value);
  });
}

function fieldOf(value: unknown, key: string): unknown {
  return typeof value === 'object' && value !== null ? Object.getOwnPropertyDescriptor(value, key)?.value : undefined;
}
