import { sql } from 'kysely';
import type { Database } from './database';
import { headOf, type Head, type SessionRef } from './heads';

/** The database's own clock, which is the one that stamps a session's row. */
export async function databaseTime(db: Database): Promise<Date> {
  const { now } = await db.run((query) => query.selectNoFrom(sql<Date>`now()`.as('now')).executeTakeFirstOrThrow());
  return now;
}

/** These sessions, or those that were written to since that time, the least recently written first. */
export async function changedHeads(db: Database, which: readonly number[] | Date): Promise<Head[]> {
  const rows = await db.run((query) =>
    query
      .selectFrom('heads')
      .selectAll()
      .where(which instanceof Date ? sql<boolean>`updated_at >= ${which}` : sql<boolean>`sid = any(${which})`)
      .orderBy('updated_at')
      .execute(),
  );
  return rows.map(headOf);
}

/** Where a session's log ended at that time. What a fork inherits counts as already there. */
export async function seqBefore(db: Database, { sid, inherited }: SessionRef, time: Date): Promise<number> {
  const row = await db.run((query) =>
    query
      .selectFrom('log')
      .select('seq')
      .where('sid', '=', sid)
      .where('at', '<', time)
      .orderBy('seq', 'desc')
      .limit(1)
      .executeTakeFirst(),
  );
  return row?.seq ?? inherited.at(-1)?.through ?? 0;
}
