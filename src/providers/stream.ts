import { isRecord } from '../core/json';
import type { Client } from './clients';
import { ReportedError, type Reader } from './wire';

/** How long a stream may stay open after its terminal event. Reading it to the end frees the connection for reuse. */
const lingerMs = 1000;

/** Ends a request that has been silent for too long. Any bytes count as a sign of life, keep-alives included. */
export class Watch {
  readonly controller = new AbortController();
  expired = false;
  private lingering = false;
  private timer: NodeJS.Timeout;

  constructor(readonly ms: number) {
    this.timer = setTimeout(() => {
      this.expired = true;
      this.abort();
    }, ms);
  }

  readonly abort = (): void => this.controller.abort();

  heard(): void {
    if (!this.lingering) this.timer.refresh();
  }

  linger(): void {
    if (this.lingering) return;
    this.lingering = true;
    this.stop();
    this.timer = setTimeout(this.abort, Math.min(lingerMs, this.ms));
  }

  stop(): void {
    clearTimeout(this.timer);
  }
}

/** Feeds a response to its reader, whether it is a stream or one JSON body. */
export async function read(response: Response, client: Client, reader: Reader, watch: Watch): Promise<void> {
  watch.heard();
  const type = response.headers.get('content-type') ?? '';
  if (type.includes('text/html'))
    throw new ReportedError({ code: 404, message: 'the reply is a web page, not a stream of events' });
  if (/^application\/json/.test(type)) {
    const body: unknown = await response.json();
    if (!isRecord(body) || body.error) throw new ReportedError(body);
    if (!['content', 'choices', 'output'].some((field) => Array.isArray(body[field])))
      throw new ReportedError({ code: 404, message: "the reply is not in this provider's format" });
    return reader.whole(body);
  }
  if (!response.body) return;

  let recent: Uint8Array[] = [];
  const source: ReadableStreamDefaultReader<Uint8Array> = response.body.getReader();
  const watched = new ReadableStream<Uint8Array>({
    async pull(sink) {
      const { done, value } = await source.read();
      if (done) return sink.close();
      watch.heard();
      recent = [...recent.slice(-15), value];
      sink.enqueue(value);
    },
  });
  try {
    for await (const event of client.events(new Response(watched), watch.controller)) {
      if (isRecord(event)) reader.event(event);
      if (reader.complete) watch.linger();
    }
  } finally {
    if (!reader.complete) reader.tail?.(Buffer.concat(recent).subarray(-4096).toString());
  }
}
