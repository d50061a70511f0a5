import { sql } from 'kysely';
import type { Database } from './database';
import { headOf, type Head } from './heads';
import { toColumn } from './text';

/** These agents' sessions that have unfinished tasks. */
export async function sessionsWithTasks(db: Database, agents: readonly string[]): Promise<Head[]> {
  const mine = sql<boolean>`has_tasks and agent = any(${agents.map(toColumn)})`;
  return (await db.run((query) => query.selectFrom('heads').selectAll().where(mine).execute(), 0)).map(headOf);
}
