import type { Json } from './json';

export type Role = 'system' | 'user' | 'assistant' | 'tool';

/** An image or a file: base64 `data` with its `mediaType`, or a `url` that the provider fetches. */
export interface Attachment {
  readonly type: 'image' | 'file';
  readonly data?: string;
  readonly url?: string;
  readonly mediaType?: string;
  readonly name?: string;
}

export type Part = { readonly type: 'text'; readonly text: string } | Attachment;

export interface ToolCall {
  readonly id: string;
  readonly name: string;
  readonly input: Json;
  /** Why the arguments could not be read. Such a call never runs, and its `input` is `{}`. */
  readonly malformed?: string;
}

export interface Message {
  readonly role: Role;
  readonly content: string;
  /** The rule that added this message. */
  readonly rule?: string;
  readonly toolCalls?: readonly ToolCall[];
  readonly toolCallId?: string;
  readonly isError?: boolean;
  /** Present when the message has attachments; `content` is then the text of these parts. */
  readonly parts?: readonly Part[];
}

/** A message on its way to a model. `native` is what its provider needs back, such as signed thinking. */
export interface ContextMessage extends Message {
  readonly native?: Json;
}
