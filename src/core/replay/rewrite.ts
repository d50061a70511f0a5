import type { List } from 'immutable';
import { jsonEqual } from '../json';
import { itemsOf, type QueueItem, type StoreData } from '../store/data';
import type { StoreDraft } from '../store/draft';
import type { StoreOperation } from '../store/operations';
import type { Moment } from './recording';

/** What the writer of a logged change meant, put as an operation on `store`, which may differ from the one it met. */
export function operationOf({ event, before }: Moment, store: StoreData): StoreOperation | undefined {
  const { type, data } = event;
  switch (type) {
    case 'counter.changed': {
      const { key, value, previous } = data;
      if (data.deleted) return { op: 'deleteCounter', key };
      // Taking the value where it can keeps fractions exact.
      if (data.set || store.counters.get(key, 0) === previous) return { op: 'setCounter', key, value };
      return { op: 'increment', key, value: value - previous };
    }
    case 'state.changed':
      return data.deleted ? { op: 'delete', key: data.key } : { op: 'set', key: data.key, value: data.value };
    case 'queue.pushed':
      return { op: 'push', key: data.key, value: data.value };
    case 'queue.cleared':
      return { op: 'clearQueue', key: data.key };
    case 'queue.popped':
    case 'queue.evicted': {
      const [recorded, items] = [itemsOf(before.store, data.key), itemsOf(store, data.key)];
      const evicted = items.size === recorded.size ? items.first() : undefined;
      const item = type === 'queue.evicted' ? evicted : counterpart(data, recorded, items);
      return item && { op: 'pop', key: data.key, item: item.id };
    }
    default:
      return undefined;
  }
}

/** The two stores number their items differently, so an item is found by its place and value. */
function counterpart(
  { item, value }: { readonly item: number; readonly value: QueueItem['value'] },
  recorded: List<QueueItem>,
  items: List<QueueItem>,
): QueueItem | undefined {
  const inPlace = items.get(recorded.last()?.id === item ? -1 : recorded.findIndex(({ id }) => id === item));
  return inPlace && jsonEqual(inPlace.value, value) ? inPlace : items.find((each) => jsonEqual(each.value, value));
}

/** Makes the logged writes among `moments` again, on a draft. */
export function rewrite(draft: StoreDraft, moments: readonly Moment[]): void {
  for (const moment of moments) {
    const operation = operationOf(moment, draft.data);
    if (operation) draft.write(operation);
  }
}
