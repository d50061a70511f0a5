import { sql, type Kysely } from 'kysely';
import { commit } from './commit';
import { ledger } from './ledger';
import { views } from './views';

const tables = `
create table rails.installation (
  id text primary key default left(md5(gen_random_uuid()::text), 12),
  only_row boolean not null unique default true check (only_row)
);
insert into rails.installation default values;

-- One row a session, locked by each commit. A session that is deleted and made again gets a new sid.
create table rails.heads (
  sid bigint generated always as identity primary key,
  id text not null unique,
  agent text not null,
  -- The session that asked a sub-agent's for work. The key keeps one from being made after its parent has gone.
  parent text,
  parent_sid bigint references rails.heads,
  seq integer not null default 0,
  status text not null default 'idle',
  active boolean not null default false,
  unsignalled boolean not null default false,
  has_tasks boolean not null default false,
  cost_usd double precision not null default 0,
  -- A fork's log begins with the rows of each of these sids, up to the seq in the same place of source_ends.
  sources bigint[] not null default '{}',
  source_ends integer[] not null default '{}',
  created_at timestamptz not null default now(),
  updated_at timestamptz not null default now()
) with (fillfactor = 70);
create index heads_active on rails.heads (agent) where active;
create index heads_tasks on rails.heads (agent) where has_tasks;
create index heads_forks on rails.heads using gin (sources) where sources <> '{}';
create index heads_children on rails.heads (parent, sid) where parent is not null;
create index heads_tree on rails.heads (parent_sid) where parent_sid is not null;
create index heads_prefix on rails.heads (id text_pattern_ops);
create index heads_open on rails.heads (sid) where status <> 'idle';

-- json, not jsonb, which refuses NUL and lone surrogates and sorts keys.
create table rails.log (
  sid bigint not null,
  at timestamptz not null,
  token bigint,
  seq integer not null,
  type text not null,
  turn_id text,
  cause text not null,
  ref text,
  spend json,
  data json not null,
  primary key (sid, seq)
);
create unique index log_turns on rails.log (sid, turn_id, type)
  where type in ('turn.requested', 'turn.joined', 'turn.finished');
create unique index log_refs on rails.log (sid, ref, type) where ref is not null;
create index log_runs on rails.log (at) where type = 'turn.started';
create index log_checkpoints on rails.log (sid, seq) where type = 'checkpoint.saved';
-- Only a name's start, since a whole one may be too long for an index.
create index log_checkpoint_names on rails.log (left(data::text, 100), sid) where type = 'checkpoint.saved';
create index log_spend on rails.log (at) where spend is not null;

-- Calls that no session made, such as an ingest's to an embedding model. spend is as in the log.
create table rails.client_spend (
  id uuid primary key,
  at timestamptz not null default now(),
  spend json not null
);
create index on rails.client_spend (at);

-- The store as it is now, for SQL. item orders a queue, and is 0 elsewhere.
create table rails.entries (
  sid bigint not null references rails.heads on delete cascade,
  kind text not null,
  key text not null,
  item bigint not null,
  value json not null,
  primary key (sid, kind, key, item)
) with (fillfactor = 80);

create table rails.snapshots (
  sid bigint not null references rails.heads on delete cascade,
  version integer not null,
  seq integer not null,
  state text not null,
  primary key (sid, version, seq)
);

create table rails.definitions (
  hash text primary key,
  data json not null
);

create table rails.routes (
  agent text not null,
  queue text not null,
  definition text not null references rails.definitions,
  registered_at timestamptz not null default now(),
  seen_at timestamptz not null default now(),
  primary key (agent, queue)
);

-- A circuit breaker has a row from its first failure until its next success.
create table rails.breakers (
  key text primary key,
  failures bigint not null,
  open_until timestamptz
);

create unlogged table rails.deltas (
  sid bigint not null,
  request integer not null,
  piece integer not null,
  text json not null,
  primary key (sid, request, piece)
);
`;

const policies = `
create table rails.tool_cache (
  key text primary key,
  expires_at timestamptz not null,
  output json not null
);
create index tool_cache_expiry on rails.tool_cache (expires_at);

-- What the log still owes to sinks. A fork copies no rows of the log, so it owes nothing of its source's.
create table rails.outbox (
  sid bigint not null references rails.heads on delete cascade,
  seq integer not null,
  agent text not null,
  timeout_ms bigint not null,
  attempts integer not null default 0,
  due_at timestamptz not null default now(),
  primary key (sid, seq)
);
create index outbox_due on rails.outbox (due_at);

create function rails.track_delivery() returns trigger language plpgsql as $$
begin
  if new.type = 'sink.queued' then
    insert into rails.outbox (sid, seq, agent, timeout_ms)
    values (new.sid, new.seq, substr(new.cause, length('agent:') + 1), (rails.readable(new.data) ->> 'timeout')::bigint);
  else
    delete from rails.outbox o where (o.sid, o.seq) = (new.sid, new.ref::integer);
  end if;
  return null;
end $$;
create trigger track_delivery after insert on rails.log for each row
  when (new.type in ('sink.queued', 'sink.finished')) execute function rails.track_delivery();
`;

export async function up(db: Kysely<unknown>): Promise<void> {
  await sql.raw(tables + ledger + commit + policies + views).execute(db);
}
