import { nextItem, type Lease } from '../core/store/data';
import type { ItemSource } from '../core/store/draft';
import type { Scope } from './runtime';

/** Pops for one attempt at a call. Parallel calls get different items, and a repeated attempt gets the same ones. */
export function leaseSource({ log, pinned, isOpen }: Scope, call: number, cause: string): ItemSource {
  const given = new Set<number>();
  return async (key, accept) => {
    const item = await log.commit((batch) => {
      if (!isOpen(batch.state)) return undefined;
      const { store } = batch.state;
      const held = store.leases.find(
        (lease: Lease) => lease.call === call && lease.key === key && !given.has(lease.id),
      );
      const item = held ?? nextItem(store, key, pinned.queues, accept);
      if (item && !held) batch.add('queue.leased', { key, value: item.value, item: item.id, call }, cause);
      return item;
    });
    if (item) given.add(item.id);
    return item;
  };
}
