import { isRecord, type Json } from '../core/json';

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
