import { parseDuration, type Duration } from '../core/duration';
import { checkOptions, checkType } from '../core/options';
import { deleteIdle, idleHeads, timeAgo } from '../storage/delete';
import type { Storage } from '../storage/storage';

export interface PruneOptions {
  /** How long ago a session's last event must be. */
  readonly olderThan: Duration;
  readonly agent?: string;
  /** Only tell which sessions would go. */
  readonly dryRun?: boolean;
}

/** Sessions in one transaction, which keeps its locks brief. */
const batchSize = 100;

export async function prune(storage: Storage, options: PruneOptions): Promise<string[]> {
  checkOptions('prune()', options, ['olderThan', 'agent', 'dryRun']);
  const { olderThan, agent, dryRun } = options;
  checkType('agent', agent, 'string');
  checkType('dryRun', dryRun, 'boolean');
  const filter = { before: await timeAgo(storage.db, parseDuration(olderThan, 'olderThan')), agent };
  const ids = new Set<string>();
  for (let after = 0; ;) {
    const found = await idleHeads(storage.db, filter, after, batchSize);
    const sids = found.map(({ sid }) => sid);
    if (sids.length === 0) return [...ids];
    const gone = await deleteIdle(storage, sids, filter.before, dryRun);
    // A head with no event is not yet a session to its user.
    for (const { id, seq } of gone) if (seq > 0) ids.add(id);
    after = Math.max(...sids);
  }
}
