import { setTimeout as sleep } from 'node:timers/promises';
import { RailsError } from '../core/errors';
import { isList, isRecord } from '../core/json';
import type { Embedder } from '../core/knowledge';
import { parseModel, type Model, type ModelConfig } from '../core/model';
import { clients } from './clients';
import { endpointOf, type RemoteProvider } from './endpoint';
import { diagnose, redact } from './faults';

const longestWaitMs = 60_000;

/** A model behind an `/embeddings` endpoint in OpenAI's format. */
export function remoteEmbedder(given: Model): Embedder {
  const model = parseModel({ ...(typeof given === 'string' ? { id: given } : given), timeout: timeoutOf(given) });
  return {
    // Options such as `dimensions` change the vectors.
    id: model.options ? `${model.id} ${JSON.stringify(model.options)}` : model.id,
    embed: async (texts, { signal }) => vectorsIn(await post(model, texts, signal), model),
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
    const signal = AbortSignal.any([AbortSignal.timeout(model.timeout), ...(stop ? [stop] : [])]);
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
      } = diagnose(error, model, endpoint);
      if (kind !== 'transient' || failures >= model.retries || retryAfterMs > longestWaitMs)
        throw new RailsError(code, `${model.id}: ${redact(cause, endpoint.secrets).replace(/\.$/, '')}. ${remedy}`);
      await sleep(retryAfterMs, undefined, { signal: stop });
    }
  }
}

function vectorsIn(reply: unknown, model: ModelConfig): number[][] {
  const items: readonly unknown[] = isRecord(reply) && isList(reply.data) ? reply.data : [undefined];
  if (!items.every((item): item is { index?: number; embedding: number[] } => isRecord(item) && isList(item.embedding)))
    throw new RailsError('provider_error', `${model.id}: the reply holds no embeddings. Check baseUrl.`);
  return items.toSorted((a, b) => (a.index ?? 0) - (b.index ?? 0)).map(({ embedding }) => embedding);
}
