import { sql, type Kysely } from 'kysely';

const tables = `
-- Calls that no session made, such as an ingest's to an embedding model. spend is as in the log.
create table rails.client_spend (
  id uuid primary key,
  at timestamptz not null default now(),
  spend json not null
);
create index on rails.client_spend (at);

create or replace view rails.usage as
select session_id, coalesce(spend ->> 8, agent) as agent, seq, at, turn_id, spend ->> 0 as model,
  (spend ->> 1)::bigint as input_tokens, (spend ->> 2)::bigint as output_tokens,
  (spend ->> 3)::bigint as cache_read_tokens, (spend ->> 4)::bigint as cache_write_tokens,
  (spend ->> 5)::double precision as cost_usd, (spend ->> 6)::boolean as estimated, spend ->> 7 as user_id
from (
  select h.id as session_id, h.agent, l.seq, l.at, l.turn_id, l.spend
  from rails.log l join rails.heads h using (sid) where l.spend is not null
  union all
  select null, null, null, at, null, spend from rails.client_spend) calls;
`;

export async function up(db: Kysely<unknown>): Promise<void> {
  await sql.raw(tables).execute(db);
}
