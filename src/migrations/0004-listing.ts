import { sql, type Kysely } from 'kysely';

const changes = `
-- The id of the session that first asked a sub-agent's session for work.
alter table rails.heads add parent text;
create index heads_children on rails.heads (parent, sid) where parent is not null;
create index heads_prefix on rails.heads (id text_pattern_ops);
create index heads_open on rails.heads (sid) where status <> 'idle';
-- Only a name's start, since a whole one may be too long for an index.
create index log_checkpoint_names on rails.log (left(data::text, 100), sid) where type = 'checkpoint.saved';
`;

export async function up(db: Kysely<unknown>): Promise<void> {
  await sql.raw(changes).execute(db);
}
