import { sql, type Kysely } from 'kysely';
import { commit } from './commit';
import { ledger } from './ledger';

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
create index log_spend on rails.log (at) where spend is not null;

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

const views = String.raw`
-- Postgres cannot look inside JSON that holds NUL or a lone surrogate, so the views show U+FFFD for those.
create function rails.readable(data json) returns json language sql immutable parallel safe
return case when strpos(data::text, E'\\u') = 0 then data else
  regexp_replace(data::text, $re$(?<!\\)((?:\\\\)*)\\u(?:0000|d[89a-f][0-9a-f]{2})$re$, $to$\1\\ufffd$to$, 'g')::json end;

create view rails.sessions as
select id as session_id, agent, status, seq, cost_usd, created_at, updated_at from rails.heads;

create view rails.events as
select h.id as session_id, l.seq, l.type, l.at, l.turn_id, l.cause, rails.readable(l.data)::jsonb as data, l.data as raw
  from (select id, sid, 2147483647 as through from rails.heads
        union all
        select id, s.sid, s.through from rails.heads, unnest(sources, source_ends) s(sid, through) where sources <> '{}') h
  join rails.log l on l.sid = h.sid and l.seq <= h.through;

create view rails.messages as
select session_id, seq, at, turn_id,
       case type when 'model.replied' then 'assistant' when 'tool.finished' then 'tool'
                 else data #>> '{message,role}' end as role,
       case type when 'model.replied' then data ->> 'text'
                 when 'tool.finished' then coalesce(rails.readable(raw) ->> 'output', 'null')
                 else data #>> '{message,content}' end as content,
       data #>> '{message,rule}' as rule, coalesce(data -> 'toolCalls', data #> '{message,toolCalls}') as tool_calls,
       data ->> 'callId' as tool_call_id,
       (data -> 'isError')::boolean as is_error
  from rails.events
  left join (select h.id as session_id, (e.value #>> '{}')::int4multirange as ranges
               from rails.entries e join rails.heads h using (sid) where e.kind = 'transcript') t using (session_id)
 where type in ('message.added', 'model.replied', 'tool.finished') and (ranges is null or seq <@ ranges);

create view rails.counters as
select h.id as session_id, e.key, e.value::text::double precision as value
  from rails.entries e join rails.heads h using (sid) where e.kind = 'counter';

create view rails.state as
select h.id as session_id, e.key, rails.readable(e.value)::jsonb as value
  from rails.entries e join rails.heads h using (sid) where e.kind = 'state';

create view rails.queue_items as
select h.id as session_id, e.key, e.item as position, rails.readable(e.value)::jsonb as value
  from rails.entries e join rails.heads h using (sid) where e.kind = 'queue';

create view rails.usage as
select h.id as session_id, coalesce(l.spend ->> 8, h.agent) as agent, l.seq, l.at, l.turn_id, l.spend ->> 0 as model,
       (l.spend ->> 1)::bigint as input_tokens, (l.spend ->> 2)::bigint as output_tokens,
       (l.spend ->> 3)::bigint as cache_read_tokens, (l.spend ->> 4)::bigint as cache_write_tokens,
       (l.spend ->> 5)::double precision as cost_usd, (l.spend ->> 6)::boolean as estimated,
       l.spend ->> 7 as user_id
  from rails.log l join rails.heads h using (sid) where l.spend is not null;
`;

export async function up(db: Kysely<unknown>): Promise<void> {
  await sql.raw(tables + ledger + commit + policies + views).execute(db);
}
