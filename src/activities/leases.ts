import { nextItem, type Lease } from '../core/store/data';
import type { ItemSource } from '../core/store/draft';
import { commitResult } from './attempts';
import type { Scope } from './runtime';

/** Pops for one attempt at a call. Parallel calls get different items, and a repeated attempt gets the same ones. */
export function leaseSource(scope: Scope, call: number, cause: string): ItemSource {
  const { pinned, isOpen } = scope;
  const given = new Set<number>();
  return async (key, accept) => {
    // An outage waits here, since a throw would reach the model as the tool's own failure.
    const item = await commitResult(scope, (batch) => {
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
