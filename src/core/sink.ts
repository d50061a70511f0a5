import { parseTimeout, type Duration } from './duration';
import { RailsError } from './errors';
import type { User } from './input';
import type { Json } from './json';
import { checkName } from './limits';
import { checkCount, checkOptions, show } from './options';
import type { Services } from './tool';

/** One successful call, as a sink is given it. */
export interface SinkRecord {
  /** The same for every attempt at this delivery, and for no other. */
  readonly idempotencyKey: string;
  readonly sessionId: string;
  readonly turnId?: string;
  readonly agent: string;
  readonly tool: string;
  readonly input: Json;
  readonly output: Json;
  readonly user?: User;
  readonly costUsd?: number | null;
  readonly cached?: true;
  readonly at: string;
}

export interface SinkOptions {
  readonly name: string;
  /** Throws to be tried again. */
  deliver(record: SinkRecord, context: { signal: AbortSignal; attempt: number; services: Services }): unknown;
  /** For each attempt. Default 10 seconds. */
  readonly timeout?: Duration;
  /** Further attempts before it is given up. By default it never is. */
  readonly retries?: number;
}

export interface QueueTarget {
  readonly agent: string;
  readonly session: string;
  readonly queue: string;
}

/** `push` puts the record in a session's queue, at most once for this delivery. */
type DeliveryContext = Parameters<SinkOptions['deliver']>[1] & { readonly push: (to: QueueTarget) => Promise<void> };

export interface Sink extends Omit<SinkOptions, 'timeout' | 'deliver'> {
  readonly kind: 'sink';
  readonly timeout: number;
  /** @internal */
  deliver(record: SinkRecord, context: DeliveryContext): unknown;
}

interface Delivery {
  readonly tool: string;
  readonly sink: string;
}

/** `delivery` is the seq of the `sink.queued`, and `result` that of the `tool.finished`. */
export interface SinkEvents {
  'sink.queued': Delivery & Pick<SinkRecord, 'input' | 'user'> & { readonly result: number; readonly timeout: number };
  'sink.retried': Delivery & { readonly delivery: number; readonly attempt: number; readonly error: string };
  'sink.finished': Delivery & {
    readonly delivery: number;
    readonly status: 'delivered' | 'failed';
    readonly attempts: number;
    readonly error?: string;
  };
}

export function sink(options: SinkOptions): Sink {
  return ownSink(options);
}

/** @internal The same for the engine's own sinks, which may also push. */
export function ownSink(options: Omit<SinkOptions, 'deliver'> & Pick<Sink, 'deliver'>): Sink {
  const code = 'invalid_definition';
  checkOptions('A sink', options, ['name', 'deliver', 'timeout', 'retries'], code);
  checkName("A sink's name", options.name);
  const what = `Sink ${show(options.name)}`;
  if (typeof options.deliver !== 'function') throw new RailsError(code, `${what} needs a deliver function.`);
  checkCount(`${what}: retries`, options.retries, 0, code);
  return Object.freeze({
    ...options,
    kind: 'sink',
    timeout: parseTimeout(options.timeout ?? '10s', `${what}: timeout`),
  });
}
