import { createParser } from 'eventsource-parser';
import type { StreamEvent } from '../../index';
import { request } from './request';
import { pause, persist } from './retry';

/** Several of the server's keep-alives. A connection that is silent for this long is dead. */
const silenceMs = 60_000;

/** Reads server-sent events until aborted. Before each connection it asks `address` where to go on from. */
export async function follow(
  address: () => string | Promise<string>,
  onEvent: (event: StreamEvent) => void,
  signal: AbortSignal,
): Promise<void> {
  while (!signal.aborted) {
    const { body } = await persist(async () => request(await address(), { signal }), signal);
    if (body) await read(body, onEvent);
    await pause(500, signal);
  }
}

/** Ends quietly however the connection does. The next attempt to connect finds out why. */
async function read(body: NonNullable<Response['body']>, onEvent: (event: StreamEvent) => void): Promise<void> {
  const parser = createParser({
    onEvent({ event, data }) {
      if (event !== 'error') onEvent(JSON.parse(data) as StreamEvent);
    },
  });
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  const hangUp = (): void => void reader.cancel().catch(() => undefined);
  for (;;) {
    const timer = setTimeout(hangUp, silenceMs);
    const chunk = await reader.read().catch(() => undefined);
    clearTimeout(timer);
    if (!chunk || chunk.done) return;
    parser.feed(chunk.value);
  }
}
