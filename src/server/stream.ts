import type { Context } from 'hono';
import type { ServerContext, ServerEnv } from './context';
import { errorBody } from './problem';

export interface Frame {
  /** Text goes out as it is, and anything else as JSON. */
  readonly data: unknown;
  readonly id?: number;
  readonly event?: string;
}

const keepAliveMs = 15_000;
const comment = ':\n\n';

/**
 * Answers with server-sent events. A frame is asked for only once the socket has taken the last, so a slow reader holds
 * back the source. The source must end when its signal aborts; if it throws, the last frame is an `error` event.
 */
export function eventStream(
  c: Context<ServerEnv>,
  context: ServerContext,
  source: (signal: AbortSignal) => AsyncIterable<Frame>,
): Response {
  const signal = context.slots.hold(c);
  const headers = { 'content-type': 'text/event-stream; charset=utf-8', 'x-accel-buffering': 'no' };
  if (c.req.method === 'HEAD') return c.body(null, 200, headers);

  async function* texts(): AsyncGenerator<string, void> {
    // Sends the headers on their way, also through a proxy.
    yield comment;
    try {
      for await (const frame of source(signal)) yield encode(frame);
    } catch (error) {
      yield encode({ event: 'error', data: errorBody(context.problem(error)) });
    }
  }
  const frames = texts();
  const { outgoing } = c.env;
  outgoing.once('close', () => void frames.return().catch(context.problem));

  const body = new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        const keepAlive = setInterval(() => {
          if (!signal.aborted && controller.desiredSize === 0) controller.enqueue(Buffer.from(comment));
        }, keepAliveMs);
        const next = await frames.next().finally(() => clearInterval(keepAlive));
        if (outgoing.destroyed) return;
        if (next.done) controller.close();
        else controller.enqueue(Buffer.from(next.value));
      },
    },
    { highWaterMark: 0 },
  );
  return c.body(body, 200, headers);
}

function encode({ data, id, event }: Frame): string {
  const lines = typeof data === 'string' ? data.split(/\r\n|\r|\n/) : [JSON.stringify(data)];
  const fields = [id !== undefined && `id: ${id}`, event && `event: ${event}`, ...lines.map((line) => `data: ${line}`)];
  return `${fields.filter(Boolean).join('\n')}\n\n`;
}
