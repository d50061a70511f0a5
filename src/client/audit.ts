import { AuditTrail, type AuditEntry } from '../core/audit';
import { checkOptions, checkType } from '../core/options';
import { headsToAudit } from '../storage/audited';
import type { Database } from '../storage/database';
import { findHead, unknownSession, type Head } from '../storage/heads';
import { readEvents } from '../storage/read-events';
import { parsePeriod, type Period } from './period';

export interface AuditOptions extends Period {
  /** This session, and then its sub-agents' at any depth. */
  readonly sessionId?: string;
  /** This user's turns, and the approvals that they decided. */
  readonly user?: string;
}

/** Iterate to stream it in bounded memory, or await it for a list. */
export type Audit = AsyncIterable<AuditEntry> & PromiseLike<AuditEntry[]>;

export function audit(db: Database, options: AuditOptions): Audit {
  async function list(): Promise<AuditEntry[]> {
    const all: AuditEntry[] = [];
    for await (const entry of entries(db, options)) all.push(entry);
    return all;
  }
  return {
    [Symbol.asyncIterator]: () => entries(db, options),
    then: (resolve, reject) => list().then(resolve, reject),
  };
}

async function* entries(db: Database, options: AuditOptions): AsyncGenerator<AuditEntry> {
  checkOptions('audit()', options, ['sessionId', 'user', 'from', 'to']);
  const { sessionId, user } = options;
  checkType('sessionId', sessionId, 'string');
  checkType('user', user, 'string');
  const { from, to } = parsePeriod(options);
  const [first, last] = [from?.toISOString(), to?.toISOString()];
  for await (const head of sessionId === undefined ? headsToAudit(db, { user, from }) : tree(db, sessionId)) {
    const trail = new AuditTrail(head.agent, await lineageOf(db, head));
    for await (const { event } of readEvents(db, head, ownEvents(head))) {
      const entry = trail.read(event);
      if (!entry || (first && entry.at < first) || (last && entry.at >= last)) continue;
      const decider = entry.type === 'approval.decided' ? entry.data.by : undefined;
      if (user === undefined || entry.user === user || decider === user) yield entry;
    }
  }
}

/** What a fork began with is in its source's trail. */
function ownEvents({ inherited, seq }: Head): { after: number; through: number } {
  return { after: inherited.at(-1)?.through ?? 0, through: seq };
}

async function* tree(db: Database, root: string): AsyncGenerator<Head> {
  const ids = new Set([root]);
  for (const id of ids) {
    const head = await findHead(db, id);
    if (!head?.seq && id === root) throw unknownSession(id);
    if (!head) continue;
    yield head;
    for await (const { event } of readEvents(db, head, { ...ownEvents(head), types: ['child.requested'] }))
      ids.add(event.data.sessionId);
  }
}

async function lineageOf(db: Database, head: Head): Promise<string[]> {
  for await (const { event } of readEvents(db, head, { ...ownEvents(head), types: ['turn.requested'], pageSize: 1 })) {
    const { parent } = event.data;
    const above = parent && (await findHead(db, parent.sid));
    return parent ? [...(above ? await lineageOf(db, above) : []), parent.sessionId] : [];
  }
  return [];
}
