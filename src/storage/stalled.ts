import { sql } from 'kysely';
import type { Database } from './database';
import { headOf, type Head } from './heads';
import { toColumn } from './text';

export interface Stalled extends Head {
  /** It has input that no sweep has signalled yet. Its sender may have died before doing so. */
  readonly unsignalled: boolean;
}

/** These agents' sessions that have work to do, and whose log has not moved for `quietMs`. */
export async function stalledSessions(db: Database, agents: readonly string[], quietMs: number): Promise<Stalled[]> {
  const rows = await db.run(
    (query) =>
      query
        .selectFrom('heads')
        .selectAll()
        .where(sql<boolean>`active and agent = any(${agents.map(toColumn)})`)
        .where(sql<boolean>`updated_at <= now() - ${quietMs} * interval '1 millisecond'`)
        .orderBy('updated_at')
        .execute(),
    0,
  );
  return rows.map((row) => ({ ...headOf(row), unsignalled: row.unsignalled }));
}

/** Does nothing if the log has moved since, as it may then hold newer input. */
export async function markSignalled(db: Database, { sid, seq }: Head): Promise<void> {
  await db.run(
    (query) =>
      query.updateTable('heads').set({ unsignalled: false }).where('sid', '=', sid).where('seq', '=', seq).execute(),
    0,
  );
}
