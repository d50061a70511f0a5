import { RailsError, type ErrorCode } from './errors';
import type { Json, JsonObject } from './json';
import type { ContextMessage, ToolCall } from './messages';

/** Token counts in buckets that do not overlap. */
export interface Usage {
  readonly input: number;
  readonly output: number;
  readonly cacheRead: number;
  readonly cacheWrite: number;
}

export const noUsage: Usage = { input: 0, output: 0, cacheRead: 0, cacheWrite: 0 };

export function addUsage(a: Usage, b: Usage): Usage {
  return {
    input: a.input + b.input,
    output: a.output + b.output,
    cacheRead: a.cacheRead + b.cacheRead,
    cacheWrite: a.cacheWrite + b.cacheWrite,
  };
}

export function totalTokens(usage: Usage): number {
  return usage.input + usage.output + usage.cacheRead + usage.cacheWrite;
}

export interface ToolSchema {
  readonly name: string;
  readonly description: string;
  readonly inputSchema: JsonObject;
}

export interface ModelRequest {
  readonly instructions: string;
  /** Each assistant message with calls is followed at once by their results, in call order. */
  readonly messages: readonly ContextMessage[];
  readonly tools: readonly ToolSchema[];
  /** The JSON Schema that a final reply must match. */
  readonly output?: JsonObject;
  /** How many model replies the session already has. */
  readonly step: number;
  readonly purpose?: 'summary';
}

export type StopReason = 'end' | 'tool_calls' | 'length' | 'refusal' | 'pause';

export interface ModelReply {
  readonly text: string;
  /** An id may be empty or repeated here; the engine replaces those. */
  readonly toolCalls: readonly ToolCall[];
  readonly stop: StopReason;
  readonly usage: Usage;
  /** Null when the model has no known price. */
  readonly costUsd: number | null;
  readonly cacheSavedUsd?: number;
  readonly native?: Json;
  /** The provider reported no usage, so it was guessed from the text. */
  readonly estimated?: true;
}

export interface CallOptions {
  readonly signal: AbortSignal;
  readonly onText: (text: string) => void;
}

export interface FaultDetails {
  /** `transient` may pass if tried again; `overflow` needs a shorter request; `permanent` needs a person. */
  readonly kind: 'transient' | 'overflow' | 'permanent';
  readonly retryAfterMs?: number;
  /** The provider refused the request outright, so it billed nothing. */
  readonly refused?: boolean;
  /** What the provider reported before the attempt broke. */
  readonly usage?: Usage;
  readonly costUsd?: number | null;
  readonly cacheSavedUsd?: number;
}

/** A model call that gave no reply. Its message never holds a key. */
export class ModelFault extends RailsError {
  override name = 'ModelFault';

  constructor(
    code: ErrorCode,
    message: string,
    readonly details: FaultDetails,
  ) {
    super(code, message);
  }
}

export function isFinal({ toolCalls, stop }: Pick<ModelReply, 'toolCalls' | 'stop'>): boolean {
  return toolCalls.length === 0 && stop !== 'pause';
}
