import { isRecord } from '../core/json';
import type { ModelConfig } from '../core/model';
import { ModelFault, noUsage, type CallOptions, type ModelReply, type ModelRequest } from '../core/model-call';
import { clients, type Client } from './clients';
import { costOf } from './cost';
import type { Endpoint } from './endpoint';
import { diagnose, redact, type Diagnosis } from './faults';
import { seal } from './native';
import { estimateMessageTokens, estimateTokens } from './tokens';
import { ReportedError, type Reader, type Wire } from './wire';

/** How long a stream may stay open after its terminal event. Reading it to the end frees the connection for reuse. */
const lingerMs = 1000;

export async function attempt(
  wire: Wire,
  endpoint: Endpoint,
  model: ModelConfig,
  request: ModelRequest,
  { signal, onText }: CallOptions,
): Promise<ModelReply> {
  const client = await clients[wire.sdk]();
  signal.throwIfAborted();
  const { body, digest } = wire.write(model, request);
  let streamed = 0;
  const reader = wire.reader((text) => {
    streamed += text.length;
    if (text) onText(text);
  });

  const watch = new Watch(model.idleTimeout);
  signal.addEventListener('abort', watch.abort);
  let problem: Diagnosis | undefined;
  try {
    const { origin, pathname, search } = endpoint.url;
    const url = origin + pathname.replace(/\/+$/, '') + wire.path + search;
    const options = { body, headers: endpoint.headers, signal: watch.controller.signal, stream: true } as const;
    await read(await client.post(url, options), client, reader, watch);
  } catch (error) {
    watch.abort();
    const reported = isRecord(error) && (error.error !== undefined || error.status !== undefined);
    if (reported || !(reader.complete || watch.expired)) problem = diagnose(error, model, endpoint);
  } finally {
    watch.stop();
    signal.removeEventListener('abort', watch.abort);
  }
  signal.throwIfAborted();
  if (problem || !reader.complete) throw await faultOf(problem ?? unfinished(watch, endpoint), model, endpoint, reader);

  const draft = reader.draft();
  const { text, toolCalls, stop } = draft;
  if (streamed < text.length) onText(text.slice(streamed));
  const usage = reader.usage ?? {
    ...noUsage,
    input: estimateTokens(request),
    output: estimateMessageTokens({ role: 'assistant', content: text, toolCalls }),
  };
  const native = draft.kept && { native: seal(model, digest(), draft, draft.kept) };
  return { text, toolCalls, stop, usage, costUsd: await costOf(model, usage), ...native };
}

/** Ends a request that has been silent for too long. Any bytes count as a sign of life, keep-alives included. */
class Watch {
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

async function read(response: Response, client: Client, reader: Reader, watch: Watch): Promise<void> {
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

function unfinished(watch: Watch, { url }: Endpoint): Diagnosis {
  return {
    code: 'provider_error',
    kind: 'transient',
    ...(watch.expired
      ? {
          cause: `${url.origin} sent nothing for ${watch.ms} ms`,
          remedy: 'If the model is just slow, raise its idleTimeout.',
        }
      : { cause: `the stream from ${url.origin} ended before the reply was complete`, remedy: 'Try again later.' }),
  };
}

async function faultOf(
  problem: Diagnosis,
  model: ModelConfig,
  endpoint: Endpoint,
  { usage }: Reader,
): Promise<ModelFault> {
  const { code, cause, remedy, ...details } = problem;
  const message = `${model.id}: ${redact(cause, endpoint.secrets).replace(/\.$/, '')}. ${remedy}`;
  return new ModelFault(code, message, { ...details, ...(usage && { usage, costUsd: await costOf(model, usage) }) });
}
