import { isList, jsonEqual, toJson, type Json } from '../json';
import { limits } from '../limits';
import type { Message } from '../messages';
import type { Shape } from './rulebook';

/** Describes `edited` by what it shares with `context`. Undefined if they are the same. */
export function shapeOf(context: readonly Message[], edited: readonly Message[]): Shape | undefined {
  const shape: (Message | [number, number])[] = [];
  let next = 0;
  let byContent: Map<string, number[]> | undefined;

  function find(message: Message): number | undefined {
    const same = (index: number): boolean => jsonEqual(context[index] as unknown as Json, message as unknown as Json);
    if (same(next)) return next;
    byContent ??= indexByContent(context);
    return byContent.get(message.content)?.find(same);
  }

  for (const message of edited) {
    const index = find(message);
    const last = shape.at(-1);
    if (index === undefined) shape.push(toJson(message, 'An edited message', limits.message) as unknown as Message);
    else if (Array.isArray(last) && last[1] === index) last[1]++;
    else shape.push([index, index + 1]);
    if (index !== undefined) next = index + 1;
  }
  const [only] = shape;
  return shape.length === 1 && Array.isArray(only) && only[1] - only[0] === context.length ? undefined : shape;
}

function indexByContent(messages: readonly Message[]): Map<string, number[]> {
  const index = new Map<string, number[]>();
  messages.forEach(({ content }, place) => index.get(content)?.push(place) ?? index.set(content, [place]));
  return index;
}

export function applyShape<M extends Message>(context: readonly M[], shape: Shape): (M | Message)[] {
  return shape.flatMap((piece) => (isList(piece) ? context.slice(...piece) : [piece]));
}
