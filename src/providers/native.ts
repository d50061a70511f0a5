import { isRecord, type Json, type JsonObject } from '../core/json';
import type { ContextMessage, ToolCall } from '../core/messages';
import type { ModelConfig } from '../core/model';
import { digestOf } from './text';
import type { Draft } from './wire';

/** What a reply's provider needs back. It refers to the reply's text and calls, and does not repeat them. */
export interface Native extends JsonObject {
  /** `provider:name`. No other model is sent this. */
  readonly model: string;
  /** A digest of the request that the reply answered. */
  readonly prefix: string;
  /** A digest of the reply's text and calls, to notice an edit. */
  readonly reply: string;
  readonly kept: JsonObject;
}

function replyDigest(text: string, calls: readonly ToolCall[] = []): string {
  return digestOf(text, JSON.stringify(calls.map(({ name, input }) => [name, input])));
}

export function seal(model: ModelConfig, prefix: string, { text, toolCalls }: Draft, kept: JsonObject): Json {
  return { model: model.id, prefix, reply: replyDigest(text, toolCalls), kept } satisfies Native;
}

/** A message's native part, if this model wrote it and the message still says what the model said. */
export function nativeOf({ native, content, toolCalls }: ContextMessage, modelId: string): Native | undefined {
  if (!isRecord(native) || native.model !== modelId || native.reply !== replyDigest(content, toolCalls))
    return undefined;
  return native as Native; // Only `seal` writes a value that passes the test above.
}

/** Hands out a message's text and calls in the order in which its native blocks refer to them. */
export function cursorOver(message: ContextMessage): { text(length: number): string; call(): ToolCall | undefined } {
  let [offset, index] = [0, 0];
  return {
    text: (length) => message.content.slice(offset, (offset += length)),
    call: () => message.toolCalls?.[index++],
  };
}
