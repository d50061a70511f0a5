import { sql } from 'kysely';
import type { TaskEvents } from '../core/tasks/plan';
import type { Database } from './database';
import { headOf, type Head, type SessionRef } from './heads';
import { rowsOf } from './lineage';
import { toColumn } from './text';

export async function finishedTask(
  db: Database,
  session: SessionRef,
  taskId: string,
): Promise<TaskEvents['task.finished'] | undefined> {
  const row = await db.run((query) =>
    query
      .selectFrom('log')
      .select('data')
      .where(rowsOf(session))
      .where('ref', '=', toColumn(taskId))
      .where('type', '=', 'task.finished')
      .executeTakeFirst(),
  );
  return row && (JSON.parse(row.data) as TaskEvents['task.finished']);
}

/** These agents' sessions that have unfinished tasks. */
export async function sessionsWithTasks(db: Database, agents: readonly string[]): Promise<Head[]> {
  const mine = sql<boolean>`has_tasks and agent = any(${agents.map(toColumn)})`;
  return (await db.run((query) => query.selectFrom('heads').selectAll().where(mine).execute(), 0)).map(headOf);
}
