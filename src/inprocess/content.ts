import { isRecord, type Json } from '../core/json';
import type { Attachment, Message, ToolCall } from '../core/messages';

const isText = (part: unknown): part is { text: string } =>
  isRecord(part) &&
  typeof part.text === 'string' &&
  /^(\w+_)?text$/.test(String(part.type)) &&
  part.type !== 'reasoning_text';

/** The text of a message's content: a string, a part, or a list of parts. */
export function textOf(content: unknown): string {
  if (typeof content === 'string') return content;
  return [content]
    .flat()
    .filter(isText)
    .map(({ text }) => text)
    .join('\n');
}

/** The same parts with other text, which takes the place of the first text part. */
export function withText<Part>(parts: readonly Part[], text: string, type = 'text'): Part[] {
  if (textOf(parts) === text) return [...parts];
  const first = parts.findIndex(isText);
  const part = { type, ...parts[first], text } as Part;
  const others = parts.filter((each) => !isText(each));
  return text ? others.toSpliced(first < 0 ? others.length : first, 0, part) : others;
}

/** A call's arguments, which models send as JSON text. Text that is not JSON stays as it is. */
export function inputOf(input: unknown): Json {
  try {
    return (typeof input === 'string' ? JSON.parse(input) : (input ?? {})) as Json;
  } catch {
    return input as string;
  }
}

/** The same parts with the calls that `message` now has. One that is still there keeps its place and other fields. */
export function withCalls<Part extends object>(
  parts: readonly Part[],
  { toolCalls = [] }: Message,
  idOf: (part: Part) => string | undefined,
  write: (call: ToolCall, before?: Part) => Part,
): Part[] {
  const kept = parts.flatMap((part) => {
    const call = toolCalls.find(({ id }) => id === idOf(part));
    return call ? [{ ...part, ...write(call, part) }] : idOf(part) === undefined ? [part] : [];
  });
  const added = toolCalls.filter(({ id }) => !parts.some((part) => idOf(part) === id));
  return [...kept, ...added.map((call) => write(call))];
}

/** The images and files that a rule attached. A framework's own stay in its message, unseen by rules. */
export function attachmentsOf({ parts = [] }: Message): Attachment[] {
  return parts.filter((part) => part.type !== 'text');
}
