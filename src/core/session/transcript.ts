import type { Event } from '../events';
import { jsonText, type Json } from '../json';
import { limits } from '../limits';
import type { ContextMessage, Message } from '../messages';
import type { OpenTurn } from './state';

export const messageEventTypes = ['message.added', 'model.replied', 'tool.finished'] as const;

export type MessageEvent = Event<(typeof messageEventTypes)[number]>;

export function isMessageEvent(event: Event): event is MessageEvent {
  return messageEventTypes.some((type) => type === event.type);
}

/** Each of these events is one message, whole. */
export function messageOf({ type, data }: MessageEvent): Message {
  if (type === 'message.added') return data.message;
  if (type === 'tool.finished') {
    const content = jsonText(data.output);
    const parts = data.attachments && [{ type: 'text', text: content } as const, ...data.attachments];
    return { role: 'tool', content, toolCallId: data.callId, isError: data.isError, ...(parts && { parts }) };
  }
  return { role: 'assistant', content: data.text, ...(data.toolCalls.length > 0 && { toolCalls: data.toolCalls }) };
}

/** A message as a model sees it, with its place in the log and, for a result, its call's place in the batch. */
export interface Entry {
  readonly seq: number;
  readonly call?: number;
  readonly message: ContextMessage;
}

/** Adds the event's message. Results line up in call order, whichever finished first, so requests are stable. */
export function addEntry(entries: Entry[], event: MessageEvent, message = contextMessageOf(event)): Entry {
  const entry = { seq: event.seq, call: event.type === 'tool.finished' ? event.data.call : undefined, message };
  let place = entries.length;
  while (entry.call !== undefined && (entries[place - 1]?.call ?? -1) > entry.call) place--;
  entries.splice(place, 0, entry);
  return entry;
}

function contextMessageOf(event: MessageEvent): ContextMessage {
  const { type, data } = event;
  const message = messageOf(event);
  if (type === 'tool.finished') return withEdit({ ...message, content: excerpt(message.content) }, data.editedInput);
  return type === 'model.replied' && data.native !== undefined ? { ...message, native: data.native } : message;
}

/** The model would otherwise take the result for that of the arguments which it wrote. */
function withEdit(result: Message, input: Json | undefined): Message {
  if (input === undefined) return result;
  const note = `[The person who approved this call changed its input to: ${excerpt(JSON.stringify(input))}]\n`;
  const parts = result.parts?.map((part) => (part.type === 'text' ? { ...part, text: note + part.text } : part));
  return { ...result, content: note + result.content, ...(parts && { parts }) };
}

export function excerpt(text: string, length: number = limits.resultExcerpt): string {
  const omitted = text.length - length;
  if (omitted <= 0) return text;
  const head = Math.floor(length * 0.8);
  const mark = `\n[... ${omitted} of ${text.length} characters are left out here; the result was too long to show whole ...]\n`;
  // Joined into a new string, which lets the whole result be freed.
  return [text.slice(0, head), mark, text.slice(head + omitted)].join('');
}

/** Where the latest `count` messages begin, moved so as not to part a call from its results. */
export function windowStart(entries: readonly Entry[], count: number): number {
  const cut = Math.max(0, entries.length - Math.max(1, count));
  let start = cut;
  while (entries[start]?.call !== undefined) start++;
  if (start < entries.length) return start;
  return Math.max(
    0,
    entries.findLastIndex((entry) => entry.call === undefined),
  );
}

/** What the model sees: the latest messages, after the turn's own request if that would have dropped out. */
export function windowOf(
  entries: readonly Entry[],
  maxMessages: number,
  opening: OpenTurn['opening'],
): readonly Entry[] {
  const latest = entries.slice(windowStart(entries, maxMessages));
  if (!opening || maxMessages === Infinity || (latest[0]?.seq ?? 0) <= opening.seq) return latest;
  return [opening, ...entries.slice(windowStart(entries, maxMessages - 1))];
}
