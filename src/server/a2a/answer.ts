import { A2A_VERSION_HEADER, AgentCard } from '@a2a-js/sdk';
import { A2A_ERROR_CODE, toJsonRpcError } from '@a2a-js/sdk/errors';
import { JsonRpcTransportHandler, ServerCallContext, validateVersion } from '@a2a-js/sdk/server';
import type { Context } from 'hono';
import { z } from 'zod';
import { Access } from '../access';
import type { ServerContext, ServerEnv } from '../context';
import { eventStream } from '../stream';
import { cardOf } from './card';
import { Handler } from './handler';
import { Tasks } from './tasks';

const withId = z.object({ id: z.union([z.string(), z.number()]) });

/** Answers one JSON-RPC request. The SDK reads and writes the wire format, and the log is the task store. */
export async function answer(c: Context<ServerEnv>, context: ServerContext, name: string): Promise<Response> {
  const access = new Access(context, c.var.caller);
  const agent = await access.agent(name);
  const text = await c.req.text();
  let id: string | number | null;
  try {
    id = withId.safeParse(JSON.parse(text)).data?.id ?? null;
  } catch {
    return c.json({
      jsonrpc: '2.0',
      id: null,
      error: { code: A2A_ERROR_CODE.PARSE_ERROR, message: 'The body is not JSON.' },
    });
  }
  const failure = (error: unknown): object => ({ jsonrpc: '2.0', id, error: toJsonRpcError(error) });

  const card = AgentCard.fromJSON(cardOf(context, agent, c.req.url));
  const handler = new Handler(new Tasks(access, agent), card, {
    hold: () => context.slots.hold(c),
    problem: context.problem,
  });
  const call = new ServerCallContext({ requestedVersion: c.req.header(A2A_VERSION_HEADER) });
  try {
    validateVersion(call.requestedVersion, card, 'JSONRPC');
    const reply = await new JsonRpcTransportHandler(handler).handle(text, call);
    if (!(Symbol.asyncIterator in reply)) return c.json(reply);
    // A request that is refused gets a plain reply, not a stream.
    const first = await reply.next();
    return eventStream(c, context, async function* () {
      try {
        yield { data: first.value };
        for await (const data of reply) yield { data };
      } catch (error) {
        yield { event: 'error', data: failure(error) };
      }
    });
  } catch (error) {
    return c.json(failure(handler.translate(error)));
  }
}
