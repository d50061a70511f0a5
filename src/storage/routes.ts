import { sql } from 'kysely';
import type { Database } from './database';
import { fromColumn, toColumn } from './text';

/** A queue that no worker has vouched for in this long has lost its workers. */
export const routeLifeMs = 6000;

export interface Route {
  readonly agent: string;
  readonly queue: string;
  readonly definition: string;
  readonly live: boolean;
}

const live = sql<boolean>`seen_at > now() - ${routeLifeMs} * interval '1 millisecond'`;

export async function registerRoutes(
  db: Database,
  queue: string,
  definitions: ReadonlyMap<string, string>,
): Promise<void> {
  const rows = [...definitions].map(([agent, definition]) => ({ agent: toColumn(agent), queue, definition }));
  await db.run((query) =>
    query
      .insertInto('routes')
      .values(rows)
      .onConflict((conflict) =>
        conflict
          .columns(['agent', 'queue'])
          .doUpdateSet({ definition: sql`excluded.definition`, registered_at: sql`now()`, seen_at: sql`now()` }),
      )
      .execute(),
  );
}

export async function keepRoutesAlive(db: Database, queue: string): Promise<void> {
  await db.run(
    (query) =>
      query
        .updateTable('routes')
        .set({ seen_at: sql`now()` })
        .where('queue', '=', queue)
        .execute(),
    0,
  );
}

/** The best route for each agent, or for one: live before dead, and then the latest deploy. */
export async function bestRoutes(db: Database, agent?: string): Promise<Route[]> {
  const rows = await db.run((query) =>
    query
      .selectFrom('routes')
      .distinctOn('agent')
      .select(['agent', 'queue', 'definition', live.as('live')])
      .$if(agent !== undefined, (select) => select.where('agent', '=', toColumn(agent ?? '')))
      .orderBy('agent')
      .orderBy('live', 'desc')
      .orderBy('registered_at', 'desc')
      .execute(),
  );
  return rows.map((row) => ({ ...row, agent: fromColumn(row.agent) }));
}

export async function queueIsLive(db: Database, queue: string): Promise<boolean> {
  return Boolean(
    await db.run((query) =>
      query.selectFrom('routes').select('queue').where('queue', '=', queue).where(live).limit(1).executeTakeFirst(),
    ),
  );
}
