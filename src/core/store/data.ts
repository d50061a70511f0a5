import { List, OrderedMap } from 'immutable';
import type { Json } from '../json';

export interface QueueOptions {
  /** Beyond this, the oldest item is evicted. */
  readonly maxSize?: number;
  readonly order?: 'fifo' | 'lifo';
  /** Ignore a push that equals an item already there. */
  readonly dedupe?: boolean;
  /** Each item starts a turn, one at a time. Its message is the item, or this template with `{item}` filled in. */
  readonly trigger?: boolean | string;
}

export type Queues = Readonly<Record<string, QueueOptions>>;

export interface QueueItem {
  readonly id: number;
  readonly value: Json;
}

/** An item promised to an open call. It stays in its queue until that call's own result commits. */
export interface Lease extends QueueItem {
  readonly key: string;
  readonly call: number;
}

/** Persistent, so a call holds the store as it began at no cost. */
export interface StoreData {
  readonly counters: OrderedMap<string, number>;
  readonly state: OrderedMap<string, Json>;
  readonly queues: OrderedMap<string, List<QueueItem>>;
  readonly leases: readonly Lease[];
  readonly nextItem: number;
  /** The queues whose items start turns. */
  readonly triggers: readonly string[];
}

export const emptyStore: StoreData = {
  counters: OrderedMap(),
  state: OrderedMap(),
  queues: OrderedMap(),
  leases: [],
  nextItem: 1,
  triggers: [],
};

interface ItemChange {
  readonly key: string;
  readonly value: Json;
  readonly item: number;
}

export interface StoreEvents {
  'counter.changed': {
    readonly key: string;
    readonly value: number;
    readonly previous: number;
    /** It was given this value. Without the mark, it was raised or lowered by the difference. */
    readonly set?: true;
    readonly deleted?: true;
  };
  'state.changed': { readonly key: string; readonly value: Json; readonly previous: Json; readonly deleted?: true };
  /** `id` is that of the sink's delivery which brought the item. */
  'queue.pushed': ItemChange & { readonly trigger?: true; readonly id?: string };
  'queue.popped': ItemChange;
  'queue.evicted': ItemChange;
  'queue.cleared': { readonly key: string; readonly value: readonly Json[] };
  'queue.leased': ItemChange & { readonly call: number };
}

export type StoreChange = {
  [T in keyof StoreEvents]: { readonly type: T; readonly data: StoreEvents[T] };
}[keyof StoreEvents];

export function evolveStore(store: StoreData, { type, data }: StoreChange): StoreData {
  switch (type) {
    case 'counter.changed':
      return {
        ...store,
        counters: data.deleted ? store.counters.delete(data.key) : store.counters.set(data.key, data.value),
      };
    case 'state.changed':
      return { ...store, state: data.deleted ? store.state.delete(data.key) : store.state.set(data.key, data.value) };
    case 'queue.pushed': {
      const items = itemsOf(store, data.key).push({ id: data.item, value: data.value });
      const same = store.triggers.includes(data.key) === Boolean(data.trigger);
      const triggers = same
        ? store.triggers
        : data.trigger
          ? [...store.triggers, data.key]
          : store.triggers.filter((key) => key !== data.key);
      return { ...store, queues: store.queues.set(data.key, items), nextItem: data.item + 1, triggers };
    }
    case 'queue.popped':
    case 'queue.evicted':
      return withQueue(store, data.key, without(itemsOf(store, data.key), data.item));
    case 'queue.cleared':
      return withQueue(store, data.key, List());
    case 'queue.leased':
      return {
        ...store,
        leases: [...store.leases, { key: data.key, id: data.item, value: data.value, call: data.call }],
      };
  }
}

function withQueue(store: StoreData, key: string, items: List<QueueItem>): StoreData {
  return { ...store, queues: items.isEmpty() ? store.queues.delete(key) : store.queues.set(key, items) };
}

/** Items nearly always leave at one end, which a persistent list does without copying. */
function without(items: List<QueueItem>, id: number): List<QueueItem> {
  if (items.last()?.id === id) return items.pop();
  const index = items.findIndex((item) => item.id === id);
  if (index < 0) return items;
  if (index > items.size / 2) return items.delete(index);
  return items.take(index).reduceRight((rest, item) => rest.unshift(item), items.slice(index + 1));
}

export function itemsOf(store: StoreData, key: string): List<QueueItem> {
  return store.queues.get(key) ?? List();
}

export function valuesOf(items: List<QueueItem>): Json[] {
  return items.toArray().map((item) => item.value);
}

export function queueOptions(queues: Queues, key: string): QueueOptions {
  return (Object.hasOwn(queues, key) && queues[key]) || {};
}

/** The item that a pop would give: the first in the queue's order that is not leased and that `accept` allows. */
export function nextItem(
  store: StoreData,
  key: string,
  queues: Queues,
  accept: (id: number) => boolean = () => true,
): QueueItem | undefined {
  const free = ({ id }: QueueItem): boolean => !store.leases.some((lease) => lease.id === id) && accept(id);
  const items = itemsOf(store, key);
  return queueOptions(queues, key).order === 'lifo' ? items.findLast(free) : items.find(free);
}
