import { RailsError } from '../errors';
import { cloneJson, toJson, type Json } from '../json';
import { checkName } from '../limits';
import { checkChoice, checkCount, checkOptions, checkType, show } from '../options';
import type { Stats } from '../stats';
import { itemsOf, valuesOf, type Queues, type StoreData } from './data';
import type { StoreOperation } from './operations';

export interface Snapshot {
  counters: Record<string, number>;
  state: Record<string, Json>;
  queues: Record<string, Json[]>;
  stats: Stats;
}

/** Counters, state and queues: three separate namespaces. Values go in and come out as copies. */
export interface Store {
  increment(key: string, by?: number): number;
  setCounter(key: string, value: number): void;
  resetCounter(key: string): void;
  counter(key: string, fallback?: number): number;
  set(key: string, value: unknown): void;
  get<T = Json>(key: string): T | undefined;
  get<T = Json>(key: string, fallback: T): T;
  has(key: string): boolean;
  delete(key: string): void;
  push(queue: string, value: unknown): void;
  pop<T = Json>(queue: string): Promise<T | undefined>;
  /** Oldest first, whatever the queue's order. */
  items<T = Json>(queue: string): T[];
  length(queue: string): number;
  clearQueue(queue: string): void;
  snapshot(): Snapshot;
  clear(): void;
}

export interface StoreBackend {
  readonly data: StoreData;
  readonly stats: Stats;
  write(operation: StoreOperation): void;
  pop(key: string): Promise<Json | undefined>;
}

/** The users' face of any backend: checks what comes in, and copies what goes out. */
export function createStore(backend: StoreBackend): Store {
  const counter = (key: string, fallback = 0): number => backend.data.counters.get(checked(key), fallback);
  const json = (key: string, value: unknown): Json => toJson(value, `The value for ${show(key)}`);
  return {
    counter,
    increment(key, by = 1) {
      backend.write({ op: 'increment', key: checked(key), value: finite(key, by) });
      return counter(key);
    },
    setCounter: (key, value) => backend.write({ op: 'setCounter', key: checked(key), value: finite(key, value) }),
    resetCounter: (key) => backend.write({ op: 'setCounter', key: checked(key), value: 0 }),
    set: (key, value) => backend.write({ op: 'set', key: checked(key), value: json(key, value) }),
    get<T>(key: string, fallback?: T) {
      const value = backend.data.state.get(checked(key));
      return value === undefined ? fallback : (cloneJson(value) as T);
    },
    has: (key) => backend.data.state.has(checked(key)),
    delete: (key) => backend.write({ op: 'delete', key: checked(key) }),
    push: (key, value) => backend.write({ op: 'push', key: checked(key), value: json(key, value) }),
    pop: async <T>(key: string) => cloneJson(await backend.pop(checked(key))) as T | undefined,
    items: <T>(key: string) => cloneJson(valuesOf(itemsOf(backend.data, checked(key)))) as T[],
    length: (key) => itemsOf(backend.data, checked(key)).size,
    clearQueue: (key) => backend.write({ op: 'clearQueue', key: checked(key) }),
    snapshot: () => snapshotOf(backend.data, backend.stats),
    clear: () => backend.write({ op: 'clear' }),
  };
}

export function snapshotOf({ counters, state, queues }: StoreData, stats: Stats): Snapshot {
  return {
    counters: Object.fromEntries(counters),
    state: cloneJson(Object.fromEntries(state)),
    queues: cloneJson(Object.fromEntries(queues.map(valuesOf))),
    stats: { ...stats },
  };
}

export function parseQueues(queues: Queues = {}): Queues {
  checkType('queues', queues, 'object', 'invalid_definition');
  for (const [key, options] of Object.entries(queues)) {
    const what = `Queue ${show(checked(key))}`;
    checkOptions(what, options, ['maxSize', 'order', 'dedupe', 'trigger'], 'invalid_definition');
    checkCount(`${what}: maxSize`, options.maxSize, 1, 'invalid_definition');
    checkChoice(`${what}: order`, options.order, ['fifo', 'lifo'], 'invalid_definition');
    checkType(`${what}: dedupe`, options.dedupe, 'boolean', 'invalid_definition');
    if (typeof options.trigger !== 'string' || !options.trigger)
      checkType(`${what}: trigger, unless a template,`, options.trigger, 'boolean', 'invalid_definition');
  }
  return toJson(queues) as Queues;
}

function checked(key: string): string {
  checkName('A store key', key);
  return key;
}

function finite(key: string, value: number): number {
  if (Number.isFinite(value)) return value + 0;
  throw new RailsError('invalid_value', `Counter ${show(key)} takes a finite number, not ${show(value)}.`);
}
