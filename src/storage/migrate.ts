import { sql, type Migration } from 'kysely';
import { describeError, RailsError } from '../core/errors';
import { migrations } from '../migrations';
import type { Database, Query } from './database';
import { inTransaction } from './transaction';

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
  if (server.prepared && (await db.run(missing)).length === 0) return [];
  try {
    return await db.run(() => inTransaction(db.root, runMissing));
  } catch (error) {
    const message = `Could not set up the schema "rails" at ${db.place}: ${describeError(error)}`;
    throw new RailsError('database_error', message, { cause: error });
  }
}

/** Kysely's own migrator locks for the session, and behind a transaction pooler that lock would never be freed. */
async function runMissing(transaction: Query): Promise<string[]> {
  await sql`select pg_advisory_xact_lock(hashtext('durable-rails migrations'))`.execute(transaction);
  // "if not exists" would need the right to create schemas even where an administrator has made this one.
  const { rows } = await sql`select from pg_namespace where nspname = 'rails'`.execute(transaction);
  if (rows.length === 0) await sql`create schema rails`.execute(transaction);
  await sql`create table if not exists rails.migrations (name text primary key, at timestamptz not null default now())`.execute(
    transaction,
  );
  const pending = await missing(transaction);
  for (const [name, migration] of pending) {
    await migration.up(transaction);
    await sql`insert into rails.migrations (name) values (${name})`.execute(transaction);
  }
  return pending.map(([name]) => name);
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

/** Migrations from a later release are passed over, so old workers keep running through a deploy. */
async function missing(query: Query): Promise<[string, Migration][]> {
  const { rows } = await sql<{ name: string }>`select name from rails.migrations`.execute(query);
  return Object.entries(migrations).filter(([known]) => !rows.some(({ name }) => name === known));
}
