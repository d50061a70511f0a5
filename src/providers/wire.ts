import type { JsonObject } from '../core/json';
import type { ModelConfig } from '../core/model';
import type { ModelReply, ModelRequest, Usage } from '../core/model-call';

/** One wire format: how a request is written and a reply is read. */
export interface Wire {
  readonly sdk: 'anthropic' | 'openai';
  readonly path: string;
  write(model: ModelConfig, request: ModelRequest): Written;
  reader(onText: (text: string) => void): Reader;
}

export interface Written {
  readonly body: Buffer;
  /** Identifies everything that the model is shown. Worked out only when asked for. */
  readonly digest: () => string;
}

/** Gathers one reply. What it is given is typed by its SDK, whose types it trusts. */
export interface Reader {
  /** Takes one event of a stream. */
  event(event: unknown): void;
  /** Takes a reply that came as one JSON body. */
  whole(body: unknown): void;
  /** Takes the last bytes of the stream, for what an SDK does not pass on. */
  tail?(text: string): void;
  /** Whether the terminal event has come. */
  readonly complete: boolean;
  readonly usage: Usage | undefined;
  draft(): Draft;
}

export interface Draft extends Pick<ModelReply, 'text' | 'toolCalls' | 'stop'> {
  /** What the provider needs back beyond the text and the calls. */
  readonly kept?: JsonObject;
}

/** An error that a server reported inside a response whose status was 200. */
export class ReportedError extends Error {
  constructor(readonly error: unknown) {
    super('The server reported an error');
  }
}

/** A token count as reported, or 0 for anything that cannot be one. */
export function tokenCount(value: unknown): number {
  return typeof value === 'number' && value > 0 && Number.isFinite(value) ? Math.round(value) : 0;
}

/** Splits a prompt count that includes its cached tokens into buckets that do not overlap. */
export function splitUsage(prompt: unknown, output: unknown, read: unknown, written: unknown): Usage {
  const [cacheRead, cacheWrite] = [tokenCount(read), tokenCount(written)];
  return {
    input: tokenCount(tokenCount(prompt) - cacheRead - cacheWrite),
    output: tokenCount(output),
    cacheRead,
    cacheWrite,
  };
}
