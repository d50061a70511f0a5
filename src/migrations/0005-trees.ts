import { sql, type Kysely } from 'kysely';

const tables = `
-- Unlike an id, a sid is never used again. The key keeps a sub-agent's session from being made after its parent has gone.
alter table rails.heads add parent_sid bigint references rails.heads;
create index heads_tree on rails.heads (parent_sid) where parent_sid is not null;
`;

export async function up(db: Kysely<unknown>): Promise<void> {
  await sql.raw(tables).execute(db);
}
