import { sql, type Selectable } from 'kysely';
import type { Schedule, ScheduleRun, ScheduleSettings } from '../core/schedule';
import type { Database } from './database';
import type { Tables } from './tables';
import { fromColumn, toColumn } from './text';

export interface StoredSchedule extends Schedule {
  /** Names its schedule in Temporal. */
  readonly key: string;
}

function scheduleOf({ id, key, settings, paused, last_run: last }: Selectable<Tables['schedules']>): StoredSchedule {
  const lastRun = last === null ? undefined : (JSON.parse(last) as ScheduleRun);
  return { id: fromColumn(id), key, ...(JSON.parse(settings) as ScheduleSettings), paused, lastRun };
}

export async function findSchedules(
  db: Database,
  { id, key, agents }: { id?: string; key?: string; agents?: readonly string[] } = {},
): Promise<StoredSchedule[]> {
  const rows = await db.run((query) => {
    let select = query.selectFrom('schedules').selectAll();
    if (id !== undefined) select = select.where('id', '=', toColumn(id));
    if (key !== undefined) select = select.where('key', '=', key);
    if (agents) select = select.where(sql<boolean>`agent = any(${agents.map(toColumn)})`);
    return select.orderBy('id').execute();
  });
  return rows.map(scheduleOf);
}

/** Replacing a schedule's settings keeps its pause and its last run. */
export async function saveSchedule(db: Database, id: string, key: string, settings: ScheduleSettings): Promise<void> {
  const row = { key, agent: toColumn(settings.agent), settings: JSON.stringify(settings) };
  await db.run((query) =>
    query
      .insertInto('schedules')
      .values({ id: toColumn(id), ...row })
      .onConflict((conflict) => conflict.column('id').doUpdateSet(row))
      .execute(),
  );
}

export async function changeSchedule(
  db: Database,
  key: string,
  { paused, lastRun }: Partial<Pick<Schedule, 'paused' | 'lastRun'>>,
): Promise<void> {
  await db.run((query) =>
    query
      .updateTable('schedules')
      .set({ paused, last_run: lastRun && JSON.stringify(lastRun) })
      .where('key', '=', key)
      .execute(),
  );
}

export async function deleteSchedule(db: Database, id: string): Promise<void> {
  await db.run((query) => query.deleteFrom('schedules').where('id', '=', toColumn(id)).execute());
}
