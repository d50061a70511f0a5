import { isRecord } from '../core/json';
import type { ModelConfig } from '../core/model';
import { ModelFault, noUsage, type CallOptions, type ModelReply, type ModelRequest } from '../core/model-call';
import { clients } from './clients';
import { billOf } from './cost';
import type { Endpoint } from './endpoint';
import { diagnose, redact, type Diagnosis } from './faults';
import { seal } from './native';
import { read, Watch } from './stream';
import { estimateMessageTokens, estimateTokens } from './tokens';
import type { Reader, Wire } from './wire';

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
  return {
    text,
    toolCalls,
    stop,
    usage,
    ...(await billOf(model, usage)),
    ...native,
    ...(!reader.usage && { estimated: true }),
  };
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
  return new ModelFault(code, message, { ...details, ...(usage && { usage, ...(await billOf(model, usage)) }) });
}
