import { Hono, type Context } from 'hono';
import { z } from 'zod';
import type { AgentInfo } from '../../index';
import { Access } from '../access';
import type { ServerContext, ServerEnv } from '../context';
import { parseJson } from '../guards/body';
import { parse, type Problem } from '../problem';
import { idempotency, name } from '../schemas/requests';
import { eventStream } from '../stream';
import { begin, type Hints } from './begin';
import { chunks, completion } from './completion';
import { chatOf, parseBody } from './request';

const headers = idempotency.extend({
  'x-session-id': name.optional(),
  'x-stainless-retry-count': z.string().optional(),
});

export function openaiRoutes(context: ServerContext): Hono<ServerEnv> {
  const accessOf = (c: Context<ServerEnv>): Access => new Access(context, c.var.caller);
  return new Hono<ServerEnv>()
    .get('/v1/models', async (c) => c.json({ object: 'list', data: (await accessOf(c).agents()).map(modelOf) }))
    .get('/v1/models/:name', async (c) => c.json(modelOf(await accessOf(c).agent(c.req.param('name')))))
    .post('/v1/chat/completions', (c) => complete(c, context, accessOf(c)))
    .onError((error, c) => {
      const problem = context.problem(error);
      // The SDKs would otherwise repeat a turn that failed, with whatever its tools did.
      c.header('x-should-retry', String(problem.status === 429 || problem.status === 503));
      return c.json(errorOf(problem), problem.status);
    });
}

async function complete(c: Context<ServerEnv>, context: ServerContext, access: Access): Promise<Response> {
  const body = parseBody(parseJson(await c.req.arrayBuffer()));
  const hints = hintsOf(c);
  const agent = await access.agent(body.model);
  const chat = chatOf(body, agent, access.caller);
  const signal = context.slots.hold(c);
  const exchange = await begin(access, body, chat, hints);
  const answering = { ...exchange, body, structured: (chat.options.output ?? agent.output) !== undefined };
  if (chat.ignored.length > 0) c.header('x-ignored-parameters', chat.ignored.map(headerText).join(', ').slice(0, 1000));
  if (!body.stream) return c.json(await completion(answering, signal));
  return eventStream(c, context, async function* () {
    try {
      yield* chunks(answering, signal);
    } catch (error) {
      yield { data: errorOf(context.problem(error)) };
    }
  });
}

function hintsOf(c: Context<ServerEnv>): Hints {
  const given = parse('A header', headers, c.req.header());
  const retried = Number(given['x-stainless-retry-count']) > 0;
  return { sessionId: given['x-session-id'], key: given['idempotency-key'], retried };
}

function headerText(text: string): string {
  return text.replace(/[^ -~]/g, '?');
}

function modelOf({ name: id }: AgentInfo): object {
  return { id, object: 'model', created: 0, owned_by: 'durable-rails' };
}

function errorOf({ status, code, message }: Problem): object {
  const type = status >= 500 ? 'server_error' : status === 429 ? 'rate_limit_error' : 'invalid_request_error';
  return { error: { message, type, param: null, code: code === 'unknown_agent' ? 'model_not_found' : code } };
}
