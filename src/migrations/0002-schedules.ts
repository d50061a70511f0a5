import { sql, type Kysely } from 'kysely';

const tables = `
-- The record from which Temporal's schedules are made, and made again. key changes whenever the settings do.
create table rails.schedules (
  id text primary key,
  key text not null unique,
  agent text not null,
  settings json not null,
  paused boolean not null default false,
  last_run json
);
`;

export async function up(db: Kysely<unknown>): Promise<void> {
  await sql.raw(tables).execute(db);
}
