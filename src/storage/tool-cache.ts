import { sql } from 'kysely';
import type { Json } from '../core/json';
import type { Database } from './database';

/** Expiry goes by the database's clock, which all workers share. */
export async function readCached(db: Database, key: string): Promise<{ output: Json } | undefined> {
  const { rows } = await db.run((query) =>
    sql<{ output: string }>`select output from rails.tool_cache where key = ${key} and expires_at > now()`.execute(
      query,
    ),
  );
  return rows[0] && { output: JSON.parse(rows[0].output) as Json };
}

export async function writeCached(db: Database, key: string, output: Json, ttlMs: number): Promise<void> {
  await db.run(
    (query) =>
      sql`insert into rails.tool_cache values (${key}, now() + ${ttlMs} * interval '1 millisecond', ${JSON.stringify(output)})
          on conflict (key) do update set expires_at = excluded.expires_at, output = excluded.output`.execute(query),
    0,
  );
}

export async function dropExpiredResults(db: Database): Promise<void> {
  await db.run((query) => sql`delete from rails.tool_cache where expires_at <= now()`.execute(query));
}
