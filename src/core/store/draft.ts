import type { Json } from '../json';
import type { Stats } from '../stats';
import { evolveStore, nextItem, queueOptions, type QueueItem, type Queues, type StoreData } from './data';
import { changesOf, type StoreOperation } from './operations';
import { createStore, type Store, type StoreBackend } from './store';

/** Finds a committed item for a pop, among those that `accept` allows. */
export type ItemSource = (key: string, accept: (id: number) => boolean) => Promise<QueueItem | undefined>;

/** A private view of the store: it starts from `base`, sees its own writes, and buffers them for one commit. */
export class StoreDraft implements StoreBackend {
  data: StoreData;
  private operations: StoreOperation[] = [];
  private face?: Store;
  private popping: Promise<unknown> = Promise.resolve();
  private onLateWrite?: () => void;
  private readonly removed = new Set<number>();
  private readonly cleared = new Set<string>();

  constructor(
    base: StoreData,
    readonly stats: Stats,
    readonly queues: Queues,
    private readonly source?: ItemSource,
  ) {
    // Its own pushes get ids below zero, which no committed item has.
    this.data = { ...base, nextItem: Number.MIN_SAFE_INTEGER };
  }

  get store(): Store {
    return (this.face ??= createStore(this));
  }

  write(operation: StoreOperation): void {
    if (this.onLateWrite) return this.onLateWrite();
    this.operations.push(operation.op === 'push' ? { ...operation, item: this.data.nextItem } : operation);
    if (operation.op === 'pop') this.removed.add(operation.item);
    for (const change of changesOf(this.data, operation, this.queues)) {
      if (change.type === 'queue.evicted') this.removed.add(change.data.item);
      if (change.type === 'queue.cleared') this.cleared.add(change.data.key);
      this.data = evolveStore(this.data, change);
    }
  }

  pop(key: string): Promise<Json | undefined> {
    if (!this.source) return Promise.resolve(this.take(key, this.own(key) ? undefined : this.committed(key)));
    const { source } = this;
    // One at a time, so that pops started together get different items.
    const popped = this.popping.then(async () => {
      const skip = this.own(key) || this.cleared.has(key) || this.onLateWrite;
      return this.take(key, skip ? undefined : await source(key, (id) => !this.removed.has(id)));
    });
    this.popping = popped.catch(() => undefined);
    return popped;
  }

  /** Hands over the writes made since the last call. */
  drain(): StoreOperation[] {
    const { operations } = this;
    this.operations = [];
    return operations;
  }

  /** From now on a write has no commit to join, and is reported instead. */
  seal(onLateWrite: () => void): void {
    this.onLateWrite = onLateWrite;
  }

  /** Whether the next pop is of an item that this draft pushed, although committed ones may remain. */
  private own(key: string): boolean {
    return queueOptions(this.queues, key).order === 'lifo' && (this.data.queues.get(key)?.last()?.id ?? 0) < 0;
  }

  private committed(key: string): QueueItem | undefined {
    return nextItem(this.data, key, this.queues, (id) => id > 0);
  }

  private take(key: string, committed: QueueItem | undefined): Json | undefined {
    const item = committed ?? nextItem(this.data, key, this.queues, (id) => id < 0);
    if (item) this.write({ op: 'pop', key, item: item.id });
    return item?.value;
  }
}
