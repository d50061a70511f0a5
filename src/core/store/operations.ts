import { jsonEqual, type Json } from '../json';
import { itemsOf, queueOptions, valuesOf, type QueueItem, type Queues, type StoreChange, type StoreData } from './data';

/** A write as it was meant ("add 1"), not as it came out ("now 4"), so that parallel writers all land. */
export type StoreOperation =
  | { readonly op: 'increment' | 'setCounter'; readonly key: string; readonly value: number }
  | { readonly op: 'set'; readonly key: string; readonly value: Json }
  /** `item` is the id that a draft knows it by, for a pop of it in the same commit. */
  | { readonly op: 'push'; readonly key: string; readonly value: Json; readonly item?: number }
  | { readonly op: 'pop'; readonly key: string; readonly item: number }
  | { readonly op: 'delete' | 'deleteCounter' | 'clearQueue'; readonly key: string }
  | { readonly op: 'clear' };

/** What `operation` does to the store as it is now. */
export function changesOf(store: StoreData, operation: StoreOperation, queues: Queues): StoreChange[] {
  if (operation.op === 'clear') return removals(store).flatMap((removal) => changesOf(store, removal, queues));
  const { key } = operation;
  switch (operation.op) {
    case 'increment':
    case 'setCounter': {
      const previous = store.counters.get(key, 0);
      const sum = operation.op === 'increment' ? previous + operation.value : operation.value;
      const value = Math.max(-Number.MAX_VALUE, Math.min(Number.MAX_VALUE, sum));
      return [
        {
          type: 'counter.changed',
          data: { key, value, previous, ...(operation.op === 'setCounter' && { set: true }) },
        },
      ];
    }
    case 'deleteCounter': {
      const previous = store.counters.get(key);
      return previous === undefined
        ? []
        : [{ type: 'counter.changed', data: { key, value: 0, previous, deleted: true } }];
    }
    case 'set':
      return [{ type: 'state.changed', data: { key, value: operation.value, previous: store.state.get(key, null) } }];
    case 'delete': {
      const previous = store.state.get(key);
      return previous === undefined
        ? []
        : [{ type: 'state.changed', data: { key, value: null, previous, deleted: true } }];
    }
    case 'push':
      return pushed(store, key, operation.value, queues);
    case 'pop': {
      const items = itemsOf(store, key);
      const wanted = ({ id }: QueueItem): boolean => id === operation.item;
      return popped(key, queueOptions(queues, key).order === 'lifo' ? items.findLast(wanted) : items.find(wanted));
    }
    case 'clearQueue':
      return store.queues.has(key)
        ? [{ type: 'queue.cleared', data: { key, value: valuesOf(itemsOf(store, key)) } }]
        : [];
  }
}

/**
 * What a draft's operations do to the store as it is now. The caller applies each change before taking the next.
 * `ids` maps the draft's own items to the ids they got: share it between the parts of one draft.
 */
export function* replay(
  current: () => StoreData,
  operations: readonly StoreOperation[],
  queues: Queues,
  ids = new Map<number | undefined, number>(),
): Generator<StoreChange> {
  for (const given of operations) {
    const operation = given.op === 'pop' ? { ...given, item: ids.get(given.item) ?? given.item } : given;
    const changes = changesOf(current(), operation, queues);
    if (operation.op === 'push' && changes.length > 0) ids.set(operation.item, current().nextItem);
    yield* changes;
  }
}

function removals({ counters, state, queues }: StoreData): StoreOperation[] {
  return [
    ...[...counters.keys()].map((key) => ({ op: 'deleteCounter', key }) as const),
    ...[...state.keys()].map((key) => ({ op: 'delete', key }) as const),
    ...[...queues.keys()].map((key) => ({ op: 'clearQueue', key }) as const),
  ];
}

function pushed(store: StoreData, key: string, value: Json, queues: Queues): StoreChange[] {
  const { dedupe, trigger, maxSize = Infinity } = queueOptions(queues, key);
  const items = itemsOf(store, key);
  if (dedupe && items.some((item) => jsonEqual(item.value, value))) return [];
  const evicted = items.size < maxSize ? [] : items.take(items.size + 1 - maxSize).toArray();
  return [
    ...evicted.map((item): StoreChange => ({ type: 'queue.evicted', data: { key, value: item.value, item: item.id } })),
    { type: 'queue.pushed', data: { key, value, item: store.nextItem, ...(trigger && { trigger: true }) } },
  ];
}

function popped(key: string, item: QueueItem | undefined): StoreChange[] {
  return item ? [{ type: 'queue.popped', data: { key, value: item.value, item: item.id } }] : [];
}
