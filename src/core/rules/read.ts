import { jsonText, type Json } from '../json';
import { checkSize, limits } from '../limits';
import type { Stat, Stats } from '../stats';
import { itemsOf, queueOptions, valuesOf, type Queues, type StoreData } from '../store/data';
import type { Test } from './conditions';
import { unknown, type Reader } from './judge';

export interface Readable {
  readonly data: StoreData;
  readonly stats: Stats;
  readonly queues: Queues;
}

/** The value that a test looks at. */
export function readValue(
  { data, stats, queues }: Readable,
  { type, key }: Pick<Test, 'type' | 'key'>,
): Json | undefined {
  switch (type) {
    case 'counter':
      return data.counters.get(key, 0);
    case 'stat':
      return stats[key as Stat];
    case 'state':
      return data.state.get(key);
    case 'length':
      return data.queues.get(key)?.size ?? 0;
    case 'head':
      return data.queues.get(key)?.get(queueOptions(queues, key).order === 'lifo' ? -1 : 0)?.value;
    case 'items':
      return valuesOf(itemsOf(data, key));
  }
}

/** Reads what can be read without running a function. */
export function readerOf(readable: Readable): Reader {
  return (leaf) => (leaf.type === 'check' ? unknown : readValue(readable, leaf));
}

/** Fills each `{key}` once, so braces inside a value stay as they are. The result is no longer than a message. */
export function fillTemplate(text: string, lookUp: (key: string) => Json | undefined): string {
  let size = text.length;
  return text.replace(/\{([^{}]+)\}/g, (placeholder, key: string) => {
    const value = lookUp(key);
    const filled = value === undefined ? placeholder : jsonText(value);
    checkSize('A filled template', (size += filled.length - placeholder.length), limits.message);
    return filled;
  });
}

/** What a template's key stands for: state first, then a counter, a stat or a queue's items. */
export function templateValue({ data, stats }: Pick<Readable, 'data' | 'stats'>, key: string): Json | undefined {
  if (data.state.has(key)) return data.state.get(key);
  const items = data.queues.get(key);
  return data.counters.get(key) ?? (Object.hasOwn(stats, key) ? stats[key as Stat] : items && valuesOf(items));
}
