import { setTimeout as sleep } from 'node:timers/promises';
import { RailsError } from '../core/errors';
import type { EventData } from '../core/events';
import { isList, isRecord } from '../core/json';
import type { Embedder } from '../core/knowledge';
import { parseModel, type Model, type ModelConfig } from '../core/model';
import { noUsage } from '../core/model-call';
import { clients } from './clients';
import { costOf } from './cost';
import { endpointOf, type RemoteProvider } from './endpoint';
import { diagnose, redact } from './faults';
import { bytesPerToken } from './tokens';

const longestWaitMs = 60_000;

/** Records what one call cost. */
export type Meter = (spend: EventData['model.embedded']) => Promise<unknown>;

/** A model behind an `/embeddings` endpoint in OpenAI's format. */
export function remoteEmbedder(given: Model, meter: Meter): Embedder {
  const model = parseModel({ ...(typeof given === 'string' ? { id: given } : given), timeout: timeoutOf(given) });
  return {
    // Options such as `dimensions` change the vectors.
    id: model.options ? `${model.id} ${JSON.stringify(model.options)}` : model.id,
    async embed(texts, { signal }) {
      const reply = await post(model, texts, signal);
      await meter(await spendIn(reply, model, texts));
      return vectorsIn(reply, model);
    },
  };
}

function timeoutOf(model: Model): string | number {
  return (typeof model === 'string' ? undefined : model.timeout) ?? '2m';
}

async function post(model: ModelConfig, input: readonly string[], stop: AbortSignal | undefined): Promise<unknown> {
  const endpoint = endpointOf(model, model.provider as RemoteProvider); // A scripted model was refused before.
  const { origin, pathname, search } = endpoint.url;
  const url = `${origin}${pathname.replace(/\/+$/, '')}/embeddings${search}`;
  const fields = {
    model: model.name,
    input: input.map((text) => text.replace(/\p{Surrogate}/gu, '\uFFFD')),
    ...model.options,
  };
  const body = Buffer.from(JSON.stringify(fields));
  const client = await clients.openai();
  for (let failures = 0; ; failures++) {
    const over = new AbortController();
    const timer = setTimeout(() => over.abort(new Error(`no answer came in ${model.timeout} ms`)), model.timeout);
    const signal = AbortSignal.any([over.signal, ...(stop ? [stop] : [])]);
    try {
      return await (await client.post(url, { body, headers: endpoint.headers, signal, stream: true })).json();
    } catch (error) {
      stop?.throwIfAborted();
      const {
        code,
        kind,
        cause,
        remedy,
        retryAfterMs = 500 * 2 ** Math.min(failures, 6),
      } = diagnose(over.signal.reason ?? error, model, endpoint);
      if (kind !== 'transient' || failures >= model.retries || retryAfterMs > longestWaitMs)
        throw new RailsError(code, `${model.id}: ${redact(cause, endpoint.secrets).replace(/\.$/, '')}. ${remedy}`);
      await sleep(retryAfterMs, undefined, { signal: stop });
    } finally {
      clearTimeout(timer);
      // The SDK leaves its listener on the signal, and Node keeps such a signal until it aborts.
      over.abort();
    }
  }
}

async function spendIn(
  reply: unknown,
  model: ModelConfig,
  texts: readonly string[],
): Promise<EventData['model.embedded']> {
  const counts = isRecord(reply) && isRecord(reply.usage) ? [reply.usage.prompt_tokens, reply.usage.total_tokens] : [];
  const told = counts.find((count): count is number => Number.isSafeInteger(count) && Number(count) > 0);
  const usage = { ...noUsage, input: told ?? Math.ceil(Buffer.byteLength(texts.join('')) / bytesPerToken) };
  return { model: model.id, usage, costUsd: await costOf(model, usage), estimated: told === undefined || undefined };
}

function vectorsIn(reply: unknown, model: ModelConfig): number[][] {
  const items: readonly unknown[] = isRecord(reply) && isList(reply.data) ? reply.data : [undefined];
  if (!items.every((item): item is { index?: number; embedding: number[] } => isRecord(item) && isList(item.embedding)))
    throw new RailsError('provider_error', `${model.id}: the reply holds no embeddings. Check baseUrl.`);
  return items.toSorted((a, b) => (a.index ?? 0) - (b.index ?? 0)).map(({ embedding }) => embedding);
}
