import { sql, type RawBuilder } from 'kysely';
import { databaseTime } from './changes';
import type { Database, Query } from './database';
import { headOf, type Head, type Stretch } from './heads';
import { closeAccounts } from './ledger';
import type { Storage } from './storage';
import { toColumn } from './text';
import { inTransaction } from './transaction';

export interface IdleFilter {
  /** Nothing was committed at or after this time. */
  readonly before: Date;
  readonly agent?: string;
}

/** The class of the advisory locks that each stand for a session and all of its forks. */
const familyLock = 0x7261696c;
/** Families share this many locks, since one transaction can hold only so many. */
const familyLocks = 64;

function isIdle({ before, agent }: IdleFilter): RawBuilder<boolean> {
  const ofAgent = agent === undefined ? sql`` : sql`and agent = ${toColumn(agent)}`;
  return sql<boolean>`status = 'idle' and not active and not has_tasks and updated_at < ${before} ${ofAgent}
    and sid not in (select o.sid from rails.outbox o)`;
}

/** The time that long ago, by the clock that stamps the sessions. */
export async function timeAgo(db: Database, ms: number): Promise<Date> {
  return new Date(Math.max(0, (await databaseTime(db)).getTime() + 1 - ms));
}

/** The next idle sessions after sid `after`, oldest first. */
export async function idleHeads(db: Database, filter: IdleFilter, after: number, limit: number): Promise<Head[]> {
  const rows = await db.run((query) =>
    query
      .selectFrom('heads')
      .selectAll()
      .where('sid', '>', after)
      .where(isIdle(filter))
      .orderBy('sid')
      .limit(limit)
      .execute(),
  );
  return rows.map(headOf);
}

/**
 * Deletes a session with its sub-agents' at any depth. False, with nothing deleted, if its parent has asked it for
 * something since event `answered`, and would so wait for ever.
 */
export async function deleteSession(storage: Storage, sid: number, answered: number): Promise<boolean> {
  let asked = false;
  await deleteChosen(storage, async (transaction) => {
    const tree = await readTrees(transaction, [sid], sql`true`, true);
    const { rows } = await sql`
      select from rails.log where sid = ${sid} and seq > ${answered} and type = 'turn.requested' and cause = 'parent'
    `.execute(transaction);
    asked = rows.length > 0;
    return asked ? [] : tree;
  });
  return !asked;
}

/** Deletes those of the sessions that are still idle, and whose sub-agents' at any depth are too. Gives all that went. */
export function deleteIdle(storage: Storage, sids: readonly number[], before: Date, dryRun = false): Promise<Head[]> {
  const choose = async (query: Query): Promise<Member[]> => {
    const members = await readTrees(query, sids, isIdle({ before }), !dryRun);
    const bySid = new Map<number | null, Member>(members.map((member) => [member.head.sid, member]));
    const staying = new Set<Member | undefined>(members.filter(({ idle }) => !idle));
    for (const member of staying) if (member) staying.add(bySid.get(member.parent));
    const listed = new Set(sids);
    const goes = (member: Member | undefined): boolean =>
      member !== undefined && !staying.has(member) && (listed.has(member.head.sid) || goes(bySid.get(member.parent)));
    return members.filter(goes);
  };
  return dryRun ? storage.db.run(choose).then(headsOf) : deleteChosen(storage, choose);
}

interface Member {
  readonly head: Head;
  readonly parent: number | null;
  readonly idle: boolean;
}

const headsOf = (members: readonly Member[]): Head[] => members.map(({ head }) => head);

/** Level by level. A locked session can gain no child, so with `lock` none is missed. */
async function readTrees(
  query: Query,
  roots: readonly number[],
  idle: RawBuilder<boolean>,
  lock: boolean,
): Promise<Member[]> {
  const members = new Map<number, Member>();
  for (let level = roots, column = 'sid'; level.length > 0; column = 'parent_sid') {
    const rows = await query
      .selectFrom('heads')
      .selectAll()
      .select(idle.as('idle'))
      .where(sql<boolean>`${sql.ref(column)} = any(${level})`)
      .orderBy('sid')
      .$if(lock, (select) => select.forUpdate())
      .execute();
    level = rows.map(({ sid }) => sid).filter((sid) => !members.has(sid));
    for (const row of rows) members.set(row.sid, { head: headOf(row), parent: row.parent_sid, idle: row.idle });
  }
  return [...members.values()];
}

/** No later commit can land, since each needs its head, and whoever is working on one or waiting for it is told. */
async function deleteChosen(storage: Storage, choose: (transaction: Query) => Promise<Member[]>): Promise<Head[]> {
  const deleted = await storage.db.run((query) =>
    inTransaction(query, async (transaction) => {
      const heads = headsOf(await choose(transaction));
      const sids = heads.map(({ sid }) => sid);
      await sql`delete from rails.heads where sid = any(${sids})`.execute(transaction);
      await dropUnneededEvents(transaction, heads);
      await closeAccounts(transaction, sids);
      return heads;
    }),
  );
  for (const { sid } of deleted) {
    storage.evict(sid);
    storage.hints.announce(sid, { seq: Infinity, kind: 'end' });
  }
  return deleted;
}

/** A deleted session's events stay only as far as a living fork refers to them, and go with the last such fork. */
async function dropUnneededEvents(transaction: Query, deleted: readonly Head[]): Promise<void> {
  const holders = new Set(deleted.flatMap(({ sid, inherited }) => [sid, ...inherited.map((stretch) => stretch.sid)]));
  const families = new Set(deleted.map(({ sid, inherited }) => (inherited[0]?.sid ?? sid) % familyLocks));
  const roots = [...families].sort((a, b) => a - b);
  // Two forks deleted at once would each leave the events for the other.
  await sql`select pg_advisory_xact_lock(${familyLock}, root) from unnest(${roots}::integer[]) root`.execute(
    transaction,
  );
  const { rows } = await sql<Stretch>`
    select holder as sid, coalesce((
             select max(h.source_ends[array_position(h.sources, holder)]) from rails.heads h
              where h.sources <> '{}' and h.sources @> array[holder]), 0) as through
      from unnest(${[...holders]}::bigint[]) holder
     where not exists (select from rails.heads h where h.sid = holder)
  `.execute(transaction);
  for (const { sid, through } of rows)
    await transaction.deleteFrom('log').where('sid', '=', sid).where('seq', '>', through).execute();
}
