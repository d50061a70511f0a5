import { sql, type RawBuilder } from 'kysely';
import type { Database, Query } from './database';
import { headOf, type Head, type Stretch } from './heads';
import { closeAccounts } from './ledger';
import type { Storage } from './storage';
import { toColumn } from './text';

export interface IdleFilter {
  /** Nothing was committed at or after this time. */
  readonly before: Date;
  readonly agent?: string;
}

/** The class of the advisory locks that each stand for a session and all of its forks. */
const familyLock = 0x7261696c;

function isIdle({ before, agent }: IdleFilter): RawBuilder<boolean> {
  const ofAgent = agent === undefined ? sql`` : sql`and agent = ${toColumn(agent)}`;
  return sql<boolean>`status = 'idle' and not active and not has_tasks and updated_at < ${before} ${ofAgent}
    and sid not in (select o.sid from rails.outbox o)`;
}

/** The time that long ago, by the clock that stamps the sessions. */
export async function timeAgo(db: Database, ms: number): Promise<Date> {
  const { rows } = await db.run((query) => sql<{ now: Date }>`select now()`.execute(query));
  return new Date(Math.max(0, (rows[0]?.now.getTime() ?? 0) + 1 - ms));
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
 * Deletes sessions, and gives those that it did. With `onlyIf`, one that has come to life since it was listed stays.
 * No later commit can land, since each needs its head, and whoever is working on one or waiting for it is told.
 */
export async function deleteSessions(storage: Storage, sids: readonly number[], onlyIf?: IdleFilter): Promise<Head[]> {
  const deleted = await storage.db.run((query) =>
    query.transaction().execute(async (transaction) => {
      const rows = await transaction
        .deleteFrom('heads')
        .where(sql<boolean>`sid = any(${sids})`)
        .where(onlyIf ? isIdle(onlyIf) : sql<boolean>`true`)
        .returningAll()
        .execute();
      const heads = rows.map(headOf);
      await dropUnneededEvents(transaction, heads);
      await closeAccounts(
        transaction,
        heads.map(({ sid }) => sid),
      );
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
  const roots = deleted.map(({ sid, inherited }) => (inherited[0]?.sid ?? sid) % 2 ** 31).sort((a, b) => a - b);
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
