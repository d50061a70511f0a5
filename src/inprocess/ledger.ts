import { toJson, type Json } from '../core/json';
import { afterChange, noRules, type RuleChange, type RulesState } from '../core/rules/rulebook';
import { noStats, type Stats } from '../core/stats';
import { emptyStore, evolveStore, nextItem, type QueueItem, type Queues, type StoreData } from '../core/store/data';
import { replay, type StoreOperation } from '../core/store/operations';
import type { Feed } from './feed';

/** What a log would fold to, kept in memory. Each change is applied at once and added to the feed. */
export class Ledger {
  data: StoreData = emptyStore;
  stats: Stats = noStats;
  rules: RulesState = noRules;

  constructor(
    readonly queues: Queues,
    readonly feed: Feed,
  ) {}

  write(operations: readonly StoreOperation[], cause: string, ids?: Map<number | undefined, number>): void {
    for (const change of replay(() => this.data, operations, this.queues, ids)) {
      this.data = evolveStore(this.data, change);
      if (change.type !== 'queue.leased') this.feed.add(change.type, change.data, cause);
    }
  }

  pop(key: string, cause: string): Json | undefined {
    const item = nextItem(this.data, key, this.queues);
    if (item) this.write([{ op: 'pop', key, item: item.id }], cause);
    return item?.value;
  }

  /** Promises an item to the running evaluation, so that no other pop gets it before that commits. */
  lease(key: string, accept: (id: number) => boolean): QueueItem | undefined {
    const item = nextItem(this.data, key, this.queues, accept);
    if (item) this.data = { ...this.data, leases: [...this.data.leases, { ...item, key, call: 0 }] };
    return item;
  }

  release(): void {
    if (this.data.leases.length > 0) this.data = { ...this.data, leases: [] };
  }

  change(change: RuleChange, cause: string): void {
    this.rules = afterChange(this.rules, change);
    this.feed.add(change.type, toJson(change.data, 'A rule', Infinity) as unknown as RuleChange['data'], cause);
  }
}
