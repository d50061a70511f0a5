import { List, OrderedMap } from 'immutable';
import type { Json } from '../json';
import type { QueueItem, StoreData } from '../store/data';
import type { SessionState } from './state';

interface Saved extends Omit<SessionState, 'store'> {
  readonly store: Pick<StoreData, 'leases' | 'nextItem' | 'triggers'> & {
    readonly counters: [string, number][];
    readonly state: [string, Json][];
    readonly queues: [string, QueueItem[]][];
  };
}

export function encodeState(state: SessionState): string {
  const { store } = state;
  const queues = store.queues.map((items) => items.toArray()).toArray();
  const saved: Saved = {
    ...state,
    store: { ...store, counters: store.counters.toArray(), state: store.state.toArray(), queues },
  };
  return JSON.stringify(saved);
}

export function decodeState(text: string): SessionState {
  const { store, ...rest } = JSON.parse(text) as Saved;
  const queues = OrderedMap(store.queues).map((items) => List(items));
  return { ...rest, store: { ...store, counters: OrderedMap(store.counters), state: OrderedMap(store.state), queues } };
}
