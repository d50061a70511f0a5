import { Migrator, sql } from 'kysely';
import { describeError, RailsError } from '../core/errors';
import { migrations } from '../migrations';
import type { Database, Query } from './database';

/** Brings the schema up to date, and gives the names of the migrations that it ran. Any number may run at once. */
export async function migrate(db: Database): Promise<string[]> {
  const server = await db.run(inspect, 1000).catch((error: unknown) => {
    throw error instanceof RailsError ? error : db.unreachable(error);
  });
  if (server.version < 150_000 || server.encoding !== 'UTF8') {
    throw new RailsError(
      'database_error',
      `The database at ${db.place} must be Postgres 15 or later, with the UTF8 encoding.`,
    );
  }
  if (server.prepared && (await db.run(isCurrent))) return [];
  const { error, results = [] } = await new Migrator({
    db: db.root,
    provider: { getMigrations: () => Promise.resolve(migrations) },
    migrationTableSchema: 'rails',
    migrationTableName: 'migrations',
    migrationLockTableName: 'migrations_lock',
  }).migrateToLatest();
  if (!error) return results.map(({ migrationName }) => migrationName);
  const message = `Could not set up the schema "rails" at ${db.place}: ${describeError(error)}`;
  throw new RailsError('database_error', message, { cause: error });
}

async function inspect(query: Query): Promise<{ version: number; encoding: string; prepared: boolean }> {
  return query
    .selectNoFrom([
      sql<number>`current_setting('server_version_num')::int`.as('version'),
      sql<string>`current_setting('server_encoding')`.as('encoding'),
      sql<boolean>`to_regclass('rails.migrations') is not null`.as('prepared'),
    ])
    .executeTakeFirstOrThrow();
}

/** Migrations from a later release do not count against it, so old workers keep running through a deploy. */
async function isCurrent(query: Query): Promise<boolean> {
  const { rows } = await sql<{ name: string }>`select name from rails.migrations`.execute(query);
  return Object.keys(migrations).every((known) => rows.some(({ name }) => name === known));
}
