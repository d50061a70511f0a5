-- Made by npm run saved:refresh.
create schema rails;

create table if not exists rails.migrations (name text primary key, at timestamptz not null default now());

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

-- A turn's or a session's account has that session as its owner. A pool's has none, and outlives all sessions.
create table rails.accounts (
  key text collate "C" primary key,
  owner bigint,
  spent numeric not null,
  held numeric not null,
  announced text[] not null default '{}'
) with (fillfactor = 50);
create index accounts_owner on rails.accounts (owner) where owner is not null;

-- The reservation of a session's attempt in flight. Whoever deletes the row settles it, so that happens once.
create table rails.holds (
  sid bigint primary key,
  amount numeric not null,
  accounts text[] not null,
  expires timestamptz not null
);

create function rails.balances(keys text[]) returns json language sql stable
return (select json_agg(json_build_object('key', key, 'spent', spent, 'held', held, 'announced', announced))
          from rails.accounts where key = any(keys));

-- Changes the accounts unless the commit was mistaken about one. Either way it gives them as they then are.
create function rails.post(session bigint, posting jsonb, out posted boolean, out balances json)
language plpgsql volatile as $$
declare
  line record;
  a rails.accounts;
  seen json[] := '{}';
  reserving text[] := '{}';
  amount numeric;
  holding integer := 0;
begin
  if (posting -> 'settles')::boolean then
    delete from rails.holds h where h.sid = session;
    get diagnostics holding = row_count;
  end if;
  for line in
    select * from jsonb_to_recordset(posting -> 'lines') l(
      account text, owner bigint, known numeric, released numeric, settled numeric, charged numeric,
      reserved numeric, ceiling numeric, announcing text[], marks jsonb)
    order by l.account collate "C"
  loop
    insert into rails.accounts as old (key, owner, spent, held)
    values (line.account, line.owner, line.known + line.settled * holding + line.charged, coalesce(line.reserved, 0))
    on conflict (key) do update
      set spent = greatest(old.spent, line.known) + line.settled * holding + line.charged,
          held = old.held - line.released * holding + excluded.held
    returning * into a;
    if a.spent + a.held > line.ceiling or a.announced && line.announcing then
      raise sqlstate 'RA001';
    end if;
    if line.announcing <> '{}' then
      update rails.accounts set announced = announced || line.announcing where key = a.key returning * into a;
    end if;
    if line.marks - a.announced <> '{}' then
      if exists (select from jsonb_each(line.marks - a.announced) m where m.value::numeric <= a.spent) then
        raise sqlstate 'RA001';
      end if;
    end if;
    if line.reserved is not null then
      reserving := reserving || a.key;
      amount := line.reserved;
    end if;
    seen := seen || row_to_json(a);
  end loop;
  if amount is not null then
    insert into rails.holds
    values (session, amount, reserving, now() + (posting ->> 'lasts')::double precision * interval '1 millisecond');
  end if;
  posted := true;
  balances := array_to_json(seen);
exception when sqlstate 'RA001' then
  posted := false;
  balances := rails.balances(array(select jsonb_array_elements(posting -> 'lines') ->> 'account'));
end $$;

-- Turns these sessions' reservations into spend, where their own logs cannot.
create function rails.forfeit(sessions bigint[]) returns void language plpgsql volatile as $$
declare
  lost record;
begin
  for lost in
    with gone as (delete from rails.holds where sid = any(sessions) returning *)
    select account, sum(amount) as amount from gone, unnest(accounts) account
     group by account order by account collate "C"
  loop
    update rails.accounts set spent = spent + lost.amount, held = held - lost.amount where key = lost.account;
  end loop;
end $$;

create view rails.pools as
select substring(key from '^pool/[^/]*/[^/]*/(.*)$') collate "default" as key,
       nullif(split_part(key, '/', 2), '') as per, nullif(split_part(key, '/', 3), '')::timestamptz as period_start,
       trim_scale(spent * 1e-9) as spent_usd, trim_scale(held * 1e-9) as reserved_usd
  from rails.accounts where owner is null;

-- Appends only if the log still ends at expected, so the events were decided on all that came before them.
-- Gives the log's end, or null if the session is gone. The token lets a caller who lost its connection try
-- again and learn that it had succeeded. If the ledger refuses the posting, nothing is written and the end is expected.
create function rails.commit(
  session bigint, expected integer, commit_token bigint, committed_at timestamptz,
  new_status text, is_active boolean, open_tasks boolean, wake boolean, total_cost double precision,
  types text[], turn_ids text[], causes text[], refs text[], spends json[], datas json[],
  kinds text[], keys text[], items bigint[], entry_values json[], posting jsonb,
  out head integer, out committed boolean, out balances json
) language plpgsql volatile as $$
begin
  if posting is not null then
    select h.seq into head from rails.heads h where h.sid = session and h.seq = expected for no key update;
    if found then
      select p.posted, p.balances into committed, balances from rails.post(session, posting) p;
      if not committed then
        return;
      end if;
    end if;
  end if;

  update rails.heads h
     set seq = expected + cardinality(types), status = new_status, active = is_active, cost_usd = total_cost,
         has_tasks = open_tasks, unsignalled = is_active and (wake or h.unsignalled), updated_at = now()
   where h.sid = session and h.seq = expected
  returning h.seq into head;
  committed := found;
  if not committed then
    select h.seq into head from rails.heads h where h.sid = session;
    committed := exists (
      select from rails.log l where l.sid = session and l.seq = expected + 1 and l.token = commit_token);
    return;
  end if;

  insert into rails.log (sid, at, token, seq, type, turn_id, cause, ref, spend, data)
  select session, committed_at, case when e.n = 1 then commit_token end, expected + e.n,
         e.type, e.turn_id, e.cause, e.ref, e.spend, e.data
    from unnest(types, turn_ids, causes, refs, spends, datas)
         with ordinality e(type, turn_id, cause, ref, spend, data, n);

  for i in 1 .. cardinality(kinds) loop
    if entry_values[i] is not null then
      insert into rails.entries values (session, kinds[i], keys[i], items[i], entry_values[i])
      on conflict (sid, kind, key, item) do update set value = excluded.value;
    elsif items[i] is not null then
      delete from rails.entries e where (e.sid, e.kind, e.key, e.item) = (session, kinds[i], keys[i], items[i]);
    else
      delete from rails.entries e where (e.sid, e.kind, e.key) = (session, kinds[i], keys[i]);
    end if;
  end loop;
end $$;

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

-- The record from which Temporal's schedules are made, and made again. key changes whenever the settings do.
create table rails.schedules (
  id text primary key,
  key text not null unique,
  agent text not null,
  settings json not null,
  paused boolean not null default false,
  last_run json
);

create table rails.word_counts (
  space text collate "C",
  word text collate "C",
  n integer not null,
  primary key (space, word)
) with (fillfactor = 70);

-- Every id that was ever remembered, so that a repeated write cannot bring back what was forgotten.
create table rails.memory_ids (id text primary key);

create table rails.memories (
  space text collate "C",
  seq bigint generated always as identity,
  id text not null unique,
  scope text not null,
  kind text not null,
  importance double precision not null,
  half_life_ms double precision,
  created_at timestamptz not null,
  words tsvector not null,
  text text not null,
  primary key (space, seq)
) with (toast_tuple_target = 8160);
create index on rails.memories (space, seq) where kind = 'core';

-- origins are the ingested sources that hold the document. model made its vectors.
create table rails.documents (
  id bigint generated always as identity primary key,
  space text collate "C" not null,
  source text not null,
  origins text[] not null,
  title text,
  version text not null,
  model text
);
create unique index on rails.documents (space, md5(source));

create table rails.chunks (
  space text collate "C",
  seq bigint generated always as identity,
  document bigint not null references rails.documents on delete cascade,
  place integer not null,
  page integer,
  section text,
  words tsvector not null,
  text text not null,
  primary key (space, seq),
  unique (document, place)
) with (toast_tuple_target = 8160);

-- Unit vectors of 32-bit floats, apart from the chunks so that full-text search never reads them.
create table rails.vectors (
  document bigint references rails.documents on delete cascade,
  place integer,
  vector bytea not null,
  primary key (document, place)
) with (toast_tuple_target = 8160);

create function rails.count_words() returns trigger language plpgsql set jit = off as $$
declare
  spaces text[];
  unused text[];
begin
  with counted as (
    insert into rails.word_counts as c (space, word, n)
    select space, word, count(*) * tg_argv[0]::int
    from (select space, unnest(tsvector_to_array(words)) collate "C" as word from changed) each_word
    group by 1, 2 order by 1, 2
    on conflict (space, word) do update set n = c.n + excluded.n
    returning space, word, n
  )
  select array_agg(space), array_agg(word) into spaces, unused from counted where n <= 0;
  if unused is not null then
    delete from rails.word_counts where (space, word) in (select * from unnest(spaces, unused));
  end if;
  return null;
end $$;

-- Ranks a bounded number of rows: all that hold one of the question's rarer words, some that hold the most of its
-- common words, and the newest. A word weighs by its rarity in the space, and its repeats count less and less.
create function rails.matches(passages regclass, in_space text, question text)
returns table (seq bigint, relevance double precision)
language plpgsql stable rows 10 set enable_seqscan = off set jit = off set work_mem = '32MB' as $$
declare
  holding constant text := format('select array(select seq from %s where words @@ $1::tsquery limit $2)', passages);
  inside constant text := quote_literal(in_space) || ' & ';
  total constant integer := (select n from rails.word_counts where space = in_space and word = in_space);
  asked constant text[] := tsvector_to_array(to_tsvector('english', question));
  terms text[];
  score text;
  rare integer;
  affordable integer;
  ranked bigint[] := '{}';
  more bigint[];
begin
  select array_agg(quote_literal(word) order by n, word), count(*) filter (where running <= 1500),
    count(*) filter (where running <= 100000),
    string_agg(format('%L::float8 * ts_rank(words, %L::tsquery)',
      ln(1 + (total - n + 0.5) / (n + 0.5))::float8, quote_literal(word)), ' + ' order by n, word)
  into terms, rare, affordable, score
  from (select word, n, sum(n) over (order by n, word) as running from rails.word_counts
        where space = in_space and word = any (asked) order by n, word limit 24) rarest;
  if terms is null then return; end if;

  if rare > 0 then
    execute holding into ranked using inside || '(' || array_to_string(terms[:rare], ' | ') || ')', 1500;
  end if;
  if rare < cardinality(terms) then
    -- The index reads the whole list of each word that it intersects, so their total length is bounded too.
    for width in reverse greatest(1, least(4, affordable - rare))..1 loop
      execute holding into more using inside || array_to_string(terms[rare + 1:rare + width], ' & '), 1000;
      ranked := ranked || more;
      exit when cardinality(more) >= 100;
    end loop;
    execute format('select array(select seq from %s where space = $1 order by seq desc limit 300)', passages)
      into more using in_space;
    ranked := ranked || more;
  end if;

  -- ts_rank gives about 0.06 for one occurrence. Longer rows count a little less.
  return query execute format(
    'select seq, (%s) / 0.06 / (1 + ln(length(words)) / 10) from %s
     where space = $1 and seq = any ($2) and ts_match_vq(words, $3::tsquery)', score, passages)
    using in_space, ranked, array_to_string(terms, ' | ');
end $$;

create index memories_words on rails.memories using gin (words) with (gin_pending_list_limit = 256);
create trigger added after insert on rails.memories referencing new table as changed
  for each statement execute function rails.count_words(1);
create trigger removed after delete on rails.memories referencing old table as changed
  for each statement execute function rails.count_words('-1');

create index chunks_words on rails.chunks using gin (words) with (gin_pending_list_limit = 256);
create trigger added after insert on rails.chunks referencing new table as changed
  for each statement execute function rails.count_words(1);
create trigger removed after delete on rails.chunks referencing old table as changed
  for each statement execute function rails.count_words('-1');

-- Rows go in table by table, so foreign keys are not checked.
set session_replication_role = replica;
truncate rails.accounts, rails.breakers, rails.chunks, rails.definitions, rails.deltas, rails.documents, rails.entries, rails.heads, rails.holds, rails.installation, rails.log, rails.memories, rails.memory_ids, rails.migrations, rails.outbox, rails.routes, rails.schedules, rails.snapshots, rails.tool_cache, rails.vectors, rails.word_counts;
insert into rails.definitions (hash,data) overriding system value values
('82299dfa5df6a74085f352440b840506','{"name":"cancelled","description":"","instructions":"","model":{"id":"scripted:script","idleTimeout":120000,"timeout":3600000,"retries":5,"partial":true},"tools":[{"name":"count","description":"count","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"take","description":"take","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"flaky","description":"flaky","inputSchema":{"type":"object"},"timeout":300000,"retries":1,"repeatable":true},{"name":"wait","description":"wait","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true}],"rules":[],"queues":{},"maxSteps":100,"context":{},"middleware":[],"lifecycle":["tidy"],"maxParallelAgents":10,"facts":{}}'),
('40877e128db01532bf2b8b87488d6e65','{"name":"continued","description":"","instructions":"","model":{"id":"scripted:script","idleTimeout":120000,"timeout":3600000,"retries":5,"partial":true},"tools":[{"name":"count","description":"count","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"take","description":"take","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"flaky","description":"flaky","inputSchema":{"type":"object"},"timeout":300000,"retries":1,"repeatable":true},{"name":"wait","description":"wait","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true}],"rules":[],"queues":{},"maxSteps":100,"context":{},"middleware":[],"lifecycle":[],"maxParallelAgents":10,"facts":{}}'),
('6f7db00bda1ed53e5a97062af7e8cc4c','{"name":"in-flight","description":"","instructions":"","model":{"id":"scripted:script","idleTimeout":120000,"timeout":3600000,"retries":5,"partial":true},"tools":[{"name":"count","description":"count","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"take","description":"take","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"flaky","description":"flaky","inputSchema":{"type":"object"},"timeout":300000,"retries":1,"repeatable":true},{"name":"wait","description":"wait","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true}],"rules":[],"queues":{},"maxSteps":100,"context":{},"middleware":[],"lifecycle":[],"maxParallelAgents":10,"facts":{}}'),
('cee2eb9714be9464c2390c2a8792e9bf','{"name":"provider-faults","description":"","instructions":"","model":{"id":"scripted:script","idleTimeout":120000,"timeout":3600000,"retries":5,"partial":true},"tools":[{"name":"count","description":"count","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"take","description":"take","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"flaky","description":"flaky","inputSchema":{"type":"object"},"timeout":300000,"retries":1,"repeatable":true},{"name":"wait","description":"wait","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true}],"rules":[],"queues":{},"maxSteps":100,"context":{},"middleware":[],"lifecycle":[],"maxParallelAgents":10,"facts":{}}'),
('aaed6ca6d6a289c00c6309d4b173dd08','{"name":"rules","description":"","instructions":"","model":{"id":"scripted:script","idleTimeout":120000,"timeout":3600000,"retries":5,"partial":true},"tools":[{"name":"count","description":"count","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"take","description":"take","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"flaky","description":"flaky","inputSchema":{"type":"object"},"timeout":300000,"retries":1,"repeatable":true},{"name":"wait","description":"wait","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true}],"rules":[{"name":"guide","when":{"type":"counter","key":"count","op":"gte","value":1},"do":[{"type":"system","text":"Carry on."}],"priority":0,"fire":"rising","cooldown":0},{"name":"edit","when":{"type":"counter","key":"count","op":"eq","value":2},"do":[{"type":"prepend","message":{"role":"user","content":"Be brief."}}],"priority":0,"fire":"always","cooldown":0},{"name":"gate","when":{"type":"always"},"do":[{"type":"blockTool","tool":"take"}],"priority":0,"fire":"always","cooldown":0}],"queues":{},"maxSteps":100,"context":{},"middleware":[],"lifecycle":[],"maxParallelAgents":10,"facts":{}}'),
('bf9a5d536eccf1de2aa3bc61ca456be5','{"name":"steered","description":"","instructions":"","model":{"id":"scripted:script","idleTimeout":120000,"timeout":3600000,"retries":5,"partial":true},"tools":[{"name":"count","description":"count","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"take","description":"take","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"flaky","description":"flaky","inputSchema":{"type":"object"},"timeout":300000,"retries":1,"repeatable":true},{"name":"wait","description":"wait","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true}],"rules":[],"queues":{},"maxSteps":100,"context":{},"middleware":[],"lifecycle":[],"maxParallelAgents":10,"facts":{}}'),
('8ce6f1491f0935a0ea3653ffc1e6bdd9','{"name":"store","description":"","instructions":"","model":{"id":"scripted:script","idleTimeout":120000,"timeout":3600000,"retries":5,"partial":true},"tools":[{"name":"count","description":"count","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"take","description":"take","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"flaky","description":"flaky","inputSchema":{"type":"object"},"timeout":300000,"retries":1,"repeatable":true},{"name":"wait","description":"wait","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true}],"rules":[],"queues":{"recent":{"maxSize":1}},"maxSteps":100,"context":{},"middleware":[],"lifecycle":[],"maxParallelAgents":10,"facts":{}}'),
('f66698b75ab4f8431552d67f2e140f25','{"name":"tasks","description":"","instructions":"","model":{"id":"scripted:script","idleTimeout":120000,"timeout":3600000,"retries":5,"partial":true},"tools":[{"name":"count","description":"count","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"take","description":"take","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"flaky","description":"flaky","inputSchema":{"type":"object"},"timeout":300000,"retries":1,"repeatable":true},{"name":"wait","description":"wait","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true}],"rules":[],"queues":{},"maxSteps":100,"context":{},"middleware":[],"lifecycle":[],"maxParallelAgents":10,"facts":{}}'),
('85fb2d8c714234cf537424cd2249457f','{"name":"tools","description":"","instructions":"","model":{"id":"scripted:script","idleTimeout":120000,"timeout":3600000,"retries":5,"partial":true},"tools":[{"name":"count","description":"count","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"take","description":"take","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"flaky","description":"flaky","inputSchema":{"type":"object"},"timeout":300000,"retries":1,"repeatable":true},{"name":"wait","description":"wait","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true}],"rules":[],"queues":{},"maxSteps":100,"context":{},"middleware":[],"lifecycle":[],"maxParallelAgents":10,"facts":{}}');
insert into rails.entries (sid,kind,key,item,value) overriding system value values
('9','queue','jobs','3','"c"'),
('4','counter','waited','0','1'),
('5','counter','tallied','0','2'),
('6','counter','count','0','4'),
('9','state','odd text','0',E'"a\\u0000\\ud800\\\\''\\"é"'),
('3','counter','count','0','2'),
('7','counter','tidied','0','2'),
('8','counter','count','0','3'),
('2','counter','waited','0','1'),
('2','counter','count','0','1');
insert into rails.heads (sid,id,agent,seq,status,active,unsignalled,has_tasks,cost_usd,sources,source_ends,created_at,updated_at) overriding system value values
('5','saved-tasks','tasks','8','idle','false','false','false','0','{}','{}','2026-12-20 03:32:17.6329+00','2026-12-20 03:32:19.236568+00'),
('1','saved-provider-faults','provider-faults','14','idle','false','false','false','0','{}','{}','2026-12-20 03:32:17.423204+00','2026-12-20 03:32:19.026175+00'),
('6','saved-tools','tools','29','idle','false','false','false','0','{}','{}','2026-12-20 03:32:17.635793+00','2026-12-20 03:32:20.165584+00'),
('8','saved-rules','rules','34','idle','false','false','false','0','{}','{}','2026-12-20 03:32:17.652373+00','2026-12-20 03:32:20.305083+00'),
('3','saved-in-flight','in-flight','17','running','true','false','true','0','{}','{}','2026-12-20 03:32:17.467064+00','2026-12-20 03:32:19.907617+00'),
('2','saved-continued','continued','16','idle','false','false','false','0','{}','{}','2026-12-20 03:32:17.453902+00','2026-12-20 03:32:27.978661+00'),
('9','saved-store','store','270','idle','false','false','false','0','{}','{}','2026-12-20 03:32:17.728881+00','2026-12-20 03:32:19.832522+00'),
('7','saved-cancelled','cancelled','20','idle','false','false','false','0','{}','{}','2026-12-20 03:32:17.650731+00','2026-12-20 03:32:19.989317+00'),
('4','saved-steered','steered','20','idle','false','false','false','0','{}','{}','2026-12-20 03:32:17.627824+00','2026-12-20 03:32:19.221048+00');
insert into rails.installation (id,only_row) overriding system value values
('c83f5e08c2ff','true');
insert into rails.log (sid,at,token,seq,type,turn_id,cause,ref,spend,data) overriding system value values
('1','2026-12-20 03:32:17.456+00','62633947091720','1','turn.requested','9c300e9f0d358f7f','client',NULL,NULL,'{"input":"Go"}'),
('2','2026-12-20 03:32:17.467+00','135445480047534','1','turn.requested','a39c58ddb89c073f','client',NULL,NULL,'{"input":"Go"}'),
('3','2026-12-20 03:32:17.478+00','148484206126497','1','turn.requested','3b2a45b41c5cb479','client',NULL,NULL,'{"input":"Go"}'),
('3','2026-12-20 03:32:17.64+00','66286211669385','2','turn.requested','acf5cb5c73fd802b','client',NULL,NULL,'{"input":"Queued"}'),
('8','2026-12-20 03:32:17.722+00','273630689979338','1','rule.added',NULL,'client',NULL,NULL,'{"rule":"halt","definition":{"name":"halt","when":{"type":"counter","key":"count","op":"gte","value":3},"do":[{"type":"stop","reason":"enough"}],"priority":0,"fire":"always","cooldown":0}}'),
('7','2026-12-20 03:32:17.725+00','99781018750091','1','turn.requested','cc3fe9e676a17d73','client',NULL,NULL,'{"input":"Go"}'),
('4','2026-12-20 03:32:17.733+00','61240269333039','1','turn.requested','56ea2c5b61bdb944','client',NULL,NULL,'{"input":"Go"}'),
('6','2026-12-20 03:32:17.748+00','139977208815682','1','turn.requested','46e9218675606d71','client',NULL,NULL,'{"input":"Go"}'),
('9','2026-12-20 03:32:17.82+00','193064151906386','1','queue.pushed',NULL,'client',NULL,NULL,'{"key":"jobs","value":"a","item":1}'),
('9','2026-12-20 03:32:17.82+00',NULL,'2','queue.pushed',NULL,'client',NULL,NULL,'{"key":"jobs","value":"b","item":2}'),
('9','2026-12-20 03:32:17.82+00',NULL,'3','queue.pushed',NULL,'client',NULL,NULL,'{"key":"jobs","value":"c","item":3}'),
('5','2026-12-20 03:32:17.838+00','127623492324147','1','task.requested',NULL,'client','883d137318c94291.1',NULL,'{"taskId":"883d137318c94291.1","task":"tally","args":{},"group":{"id":"883d137318c94291","kind":"pipeline","concurrency":1}}'),
('5','2026-12-20 03:32:17.838+00',NULL,'2','task.requested',NULL,'client','883d137318c94291.2',NULL,'{"taskId":"883d137318c94291.2","task":"tally","args":{},"group":{"id":"883d137318c94291","kind":"pipeline","concurrency":1}}'),
('8','2026-12-20 03:32:17.887+00','245651371008757','2','rule.disabled',NULL,'client',NULL,NULL,'{"rule":"halt"}'),
('9','2026-12-20 03:32:17.984+00','17510271905913','4','turn.requested','9d57e66020e5633d','client',NULL,NULL,'{"input":"Go"}'),
('3','2026-12-20 03:32:18.001+00','277952509351041','3','task.requested',NULL,'client','1013fbe295208c9f',NULL,'{"taskId":"1013fbe295208c9f","task":"linger","args":"saved-in-flight"}'),
('8','2026-12-20 03:32:18.012+00','183263746791340','3','rule.enabled',NULL,'client',NULL,NULL,'{"rule":"halt"}'),
('8','2026-12-20 03:32:18.104+00','246459499383055','4','turn.requested','74d73efc134f31ce','client',NULL,NULL,'{"input":"Go"}'),
('2','2026-12-20 03:32:18.396+00','225523309570158','2','turn.started','a39c58ddb89c073f','engine',NULL,NULL,'{"definition":"40877e128db01532bf2b8b87488d6e65"}'),
('2','2026-12-20 03:32:18.396+00',NULL,'3','message.added','a39c58ddb89c073f','client',NULL,NULL,'{"message":{"role":"user","content":"Go"}}'),
('9','2026-12-20 03:32:18.401+00','146818662394600','5','turn.started','9d57e66020e5633d','engine',NULL,NULL,'{"definition":"8ce6f1491f0935a0ea3653ffc1e6bdd9"}'),
('9','2026-12-20 03:32:18.401+00',NULL,'6','message.added','9d57e66020e5633d','client',NULL,NULL,'{"message":{"role":"user","content":"Go"}}'),
('1','2026-12-20 03:32:18.405+00','236437097620583','2','turn.started','9c300e9f0d358f7f','engine',NULL,NULL,'{"definition":"cee2eb9714be9464c2390c2a8792e9bf"}'),
('1','2026-12-20 03:32:18.405+00',NULL,'3','message.added','9c300e9f0d358f7f','client',NULL,NULL,'{"message":{"role":"user","content":"Go"}}'),
('3','2026-12-20 03:32:18.415+00','194860183480815','4','turn.started','3b2a45b41c5cb479','engine',NULL,NULL,'{"definition":"6f7db00bda1ed53e5a97062af7e8cc4c"}'),
('3','2026-12-20 03:32:18.415+00',NULL,'5','message.added','3b2a45b41c5cb479','client',NULL,NULL,'{"message":{"role":"user","content":"Go"}}'),
('2','2026-12-20 03:32:18.456+00','14876180633819','4','model.requested','a39c58ddb89c073f','engine',NULL,NULL,'{"model":"scripted:script","step":1,"attempt":1}'),
('9','2026-12-20 03:32:18.46+00','179905806033795','7','model.requested','9d57e66020e5633d','engine',NULL,NULL,'{"model":"scripted:script","step":1,"attempt":1}'),
('1','2026-12-20 03:32:18.462+00','8927136377504','4','model.requested','9c300e9f0d358f7f','engine',NULL,NULL,'{"model":"scripted:script","step":1,"attempt":1}'),
('4','2026-12-20 03:32:18.467+00','273809916462875','2','turn.started','56ea2c5b61bdb944','engine',NULL,NULL,'{"definition":"bf9a5d536eccf1de2aa3bc61ca456be5"}'),
('4','2026-12-20 03:32:18.467+00',NULL,'3','message.added','56ea2c5b61bdb944','client',NULL,NULL,'{"message":{"role":"user","content":"Go"}}'),
('3','2026-12-20 03:32:18.465+00','110867065497285','6','model.requested','3b2a45b41c5cb479','engine',NULL,NULL,'{"model":"scripted:script","step":1,"attempt":1}'),
('6','2026-12-20 03:32:18.47+00','271724267544349','2','turn.started','46e9218675606d71','engine',NULL,NULL,'{"definition":"85fb2d8c714234cf537424cd2249457f"}'),
('6','2026-12-20 03:32:18.47+00',NULL,'3','message.added','46e9218675606d71','client',NULL,NULL,'{"message":{"role":"user","content":"Go"}}'),
('5','2026-12-20 03:32:18.478+00','160978693445616','3','task.started',NULL,'engine',NULL,NULL,'{"taskId":"883d137318c94291.1","task":"tally","attempt":1}'),
('4','2026-12-20 03:32:18.495+00','54270043618855','4','model.requested','56ea2c5b61bdb944','engine',NULL,NULL,'{"model":"scripted:script","step":1,"attempt":1}'),
('7','2026-12-20 03:32:18.5+00','24375602876011','2','turn.started','cc3fe9e676a17d73','engine',NULL,NULL,'{"definition":"82299dfa5df6a74085f352440b840506"}'),
('7','2026-12-20 03:32:18.5+00',NULL,'3','message.added','cc3fe9e676a17d73','client',NULL,NULL,'{"message":{"role":"user","content":"Go"}}'),
('6','2026-12-20 03:32:18.498+00','15975401799352','4','model.requested','46e9218675606d71','engine',NULL,NULL,'{"model":"scripted:script","step":1,"attempt":1}'),
('8','2026-12-20 03:32:18.505+00','110892790135980','5','turn.started','74d73efc134f31ce','engine',NULL,NULL,'{"definition":"aaed6ca6d6a289c00c6309d4b173dd08"}'),
('8','2026-12-20 03:32:18.505+00',NULL,'6','message.added','74d73efc134f31ce','client',NULL,NULL,'{"message":{"role":"user","content":"Go"}}'),
('5','2026-12-20 03:32:18.539+00','144111421170553','4','counter.changed',NULL,'task:tally',NULL,NULL,'{"key":"tallied","value":1,"previous":0}'),
('5','2026-12-20 03:32:18.539+00',NULL,'5','task.finished',NULL,'task:tally','883d137318c94291.1',NULL,'{"taskId":"883d137318c94291.1","task":"tally","status":"completed","result":1}'),
('2','2026-12-20 03:32:18.551+00','232857401901514','5','model.replied','a39c58ddb89c073f','model',NULL,'["scripted:script",141,19,0,0,0,false,null,null]','{"request":4,"model":"scripted:script","usage":{"input":141,"output":19,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"","toolCalls":[{"id":"call_0_0","name":"wait","input":{}}],"stop":"tool_calls"}'),
('2','2026-12-20 03:32:18.551+00',NULL,'6','tool.started','a39c58ddb89c073f','engine',NULL,NULL,'{"call":0,"callId":"call_0_0","name":"wait","attempt":1}'),
('9','2026-12-20 03:32:18.564+00','67176648939276','8','model.replied','9d57e66020e5633d','model',NULL,'["scripted:script",141,33,0,0,0,false,null,null]','{"request":7,"model":"scripted:script","usage":{"input":141,"output":33,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"","toolCalls":[{"id":"call_0_0","name":"take","input":{}},{"id":"call_0_1","name":"take","input":{}}],"stop":"tool_calls"}'),
('1','2026-12-20 03:32:18.569+00','27147736533460','5','model.retried','9c300e9f0d358f7f','model',NULL,'["scripted:script",5,1,0,0,0,false,null,null]','{"request":4,"model":"scripted:script","usage":{"input":5,"output":1,"cacheRead":0,"cacheWrite":0},"costUsd":0,"error":{"code":"provider_error","message":"Overloaded."},"delayMs":1}'),
('3','2026-12-20 03:32:18.573+00','73485856897699','7','task.started','3b2a45b41c5cb479','engine',NULL,NULL,'{"taskId":"1013fbe295208c9f","task":"linger","attempt":1}'),
('7','2026-12-20 03:32:18.588+00','171890618872746','4','lifecycle.started','cc3fe9e676a17d73','engine',NULL,NULL,'{"names":["tidy"]}'),
('8','2026-12-20 03:32:18.593+00','243965659852772','7','model.requested','74d73efc134f31ce','engine',NULL,NULL,'{"model":"scripted:script","step":1,"attempt":1}'),
('1','2026-12-20 03:32:18.622+00','53095850158426','6','model.requested','9c300e9f0d358f7f','engine',NULL,NULL,'{"model":"scripted:script","step":1,"attempt":2}'),
('1','2026-12-20 03:32:18.668+00','66709795980472','7','model.discarded','9c300e9f0d358f7f','model',NULL,'["scripted:script",5,1,0,0,0,false,null,null]','{"request":6,"model":"scripted:script","usage":{"input":5,"output":1,"cacheRead":0,"cacheWrite":0},"costUsd":0}'),
('1','2026-12-20 03:32:18.668+00',NULL,'8','turn.finished','9c300e9f0d358f7f','engine',NULL,NULL,'{"status":"failed","error":{"code":"provider_error","message":"Overloaded."},"text":"","usage":{"input":10,"output":2,"cacheRead":0,"cacheWrite":0},"costUsd":0}'),
('1','2026-12-20 03:32:18.788+00','139547450222119','9','turn.requested','3ae829e8b4daf22c','client',NULL,NULL,'{"input":"Again"}'),
('8','2026-12-20 03:32:19.476+00','250846810080424','17','rules.evaluated','74d73efc134f31ce','engine',NULL,NULL,'{"at":16,"before":"tools","flipped":[{"rule":"gate","holds":true}]}'),
('8','2026-12-20 03:32:19.476+00',NULL,'18','rule.fired','74d73efc134f31ce','rule:gate',NULL,NULL,'{"rule":"gate","actions":["blockTool"]}'),
('8','2026-12-20 03:32:19.476+00',NULL,'19','tool.finished','74d73efc134f31ce','rule:gate',NULL,NULL,E'{"call":1,"callId":"call_1_1","name":"take","output":"Blocked: rule \\"gate\\" does not allow this call.","isError":true,"outcome":"blocked"}'),
('8','2026-12-20 03:32:19.476+00',NULL,'20','tool.started','74d73efc134f31ce','engine',NULL,NULL,'{"call":0,"callId":"call_1_0","name":"count","attempt":1}'),
('8','2026-12-20 03:32:19.631+00','230236346704454','21','counter.changed','74d73efc134f31ce','tool:count',NULL,NULL,'{"key":"count","value":2,"previous":1}'),
('8','2026-12-20 03:32:19.631+00',NULL,'22','tool.finished','74d73efc134f31ce','tool:count',NULL,NULL,'{"call":0,"callId":"call_1_0","name":"count","output":2,"isError":false,"outcome":"ok"}'),
('3','2026-12-20 03:32:18.628+00','236685607163447','8','model.replied','3b2a45b41c5cb479','model',NULL,'["scripted:script",141,19,0,0,0,false,null,null]','{"request":6,"model":"scripted:script","usage":{"input":141,"output":19,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"","toolCalls":[{"id":"call_0_0","name":"count","input":{}}],"stop":"tool_calls"}'),
('3','2026-12-20 03:32:18.672+00','276069832527090','9','tool.started','3b2a45b41c5cb479','engine',NULL,NULL,'{"call":0,"callId":"call_0_0","name":"count","attempt":1}'),
('3','2026-12-20 03:32:18.717+00','58939472648283','10','counter.changed','3b2a45b41c5cb479','tool:count',NULL,NULL,'{"key":"count","value":1,"previous":0}'),
('3','2026-12-20 03:32:18.717+00',NULL,'11','tool.finished','3b2a45b41c5cb479','tool:count',NULL,NULL,'{"call":0,"callId":"call_0_0","name":"count","output":1,"isError":false,"outcome":"ok"}'),
('3','2026-12-20 03:32:18.717+00',NULL,'12','model.requested','3b2a45b41c5cb479','engine',NULL,NULL,'{"model":"scripted:script","step":2,"attempt":1}'),
('3','2026-12-20 03:32:18.762+00','142798967928540','13','model.replied','3b2a45b41c5cb479','model',NULL,'["scripted:script",164,34,0,0,0,false,null,null]','{"request":12,"model":"scripted:script","usage":{"input":164,"output":34,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"","toolCalls":[{"id":"call_1_0","name":"count","input":{}},{"id":"call_1_1","name":"wait","input":{}}],"stop":"tool_calls"}'),
('4','2026-12-20 03:32:18.635+00','21605186881258','5','model.replied','56ea2c5b61bdb944','model',NULL,'["scripted:script",141,19,0,0,0,false,null,null]','{"request":4,"model":"scripted:script","usage":{"input":141,"output":19,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"","toolCalls":[{"id":"call_0_0","name":"wait","input":{}}],"stop":"tool_calls"}'),
('4','2026-12-20 03:32:18.635+00',NULL,'6','tool.started','56ea2c5b61bdb944','engine',NULL,NULL,'{"call":0,"callId":"call_0_0","name":"wait","attempt":1}'),
('6','2026-12-20 03:32:18.643+00','160875483174741','5','model.replied','46e9218675606d71','model',NULL,'["scripted:script",141,19,0,0,0,false,null,null]','{"request":4,"model":"scripted:script","usage":{"input":141,"output":19,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"","toolCalls":[{"id":"call_0_0","name":"count","input":{}}],"stop":"tool_calls"}'),
('6','2026-12-20 03:32:18.643+00',NULL,'6','tool.started','46e9218675606d71','engine',NULL,NULL,'{"call":0,"callId":"call_0_0","name":"count","attempt":1}'),
('6','2026-12-20 03:32:18.677+00','48632313970451','7','counter.changed','46e9218675606d71','tool:count',NULL,NULL,'{"key":"count","value":1,"previous":0}'),
('6','2026-12-20 03:32:18.677+00',NULL,'8','tool.finished','46e9218675606d71','tool:count',NULL,NULL,'{"call":0,"callId":"call_0_0","name":"count","output":1,"isError":false,"outcome":"ok"}'),
('6','2026-12-20 03:32:18.677+00',NULL,'9','model.requested','46e9218675606d71','engine',NULL,NULL,'{"model":"scripted:script","step":2,"attempt":1}'),
('6','2026-12-20 03:32:18.722+00','213697525970478','10','model.replied','46e9218675606d71','model',NULL,'["scripted:script",164,19,0,0,0,false,null,null]','{"request":9,"model":"scripted:script","usage":{"input":164,"output":19,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"","toolCalls":[{"id":"call_1_0","name":"count","input":{}}],"stop":"tool_calls"}'),
('6','2026-12-20 03:32:18.722+00',NULL,'11','tool.started','46e9218675606d71','engine',NULL,NULL,'{"call":0,"callId":"call_1_0","name":"count","attempt":1}'),
('6','2026-12-20 03:32:18.765+00','49222213429446','12','counter.changed','46e9218675606d71','tool:count',NULL,NULL,'{"key":"count","value":2,"previous":1}'),
('6','2026-12-20 03:32:18.765+00',NULL,'13','tool.finished','46e9218675606d71','tool:count',NULL,NULL,'{"call":0,"callId":"call_1_0","name":"count","output":2,"isError":false,"outcome":"ok"}'),
('6','2026-12-20 03:32:18.765+00',NULL,'14','model.requested','46e9218675606d71','engine',NULL,NULL,'{"model":"scripted:script","step":3,"attempt":1}'),
('6','2026-12-20 03:32:18.795+00','275087309234131','15','model.replied','46e9218675606d71','model',NULL,'["scripted:script",187,64,0,0,0,false,null,null]','{"request":14,"model":"scripted:script","usage":{"input":187,"output":64,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"","toolCalls":[{"id":"call_2_0","name":"count","input":{}},{"id":"call_2_1","name":"flaky","input":{}},{"id":"call_2_2","name":"count","input":{}},{"id":"call_2_3","name":"missing","input":{}}],"stop":"tool_calls"}'),
('6','2026-12-20 03:32:19.261+00','93632192657719','16','tool.started','46e9218675606d71','engine',NULL,NULL,'{"call":0,"callId":"call_2_0","name":"count","attempt":1}'),
('6','2026-12-20 03:32:19.347+00','165166666312385','17','tool.started','46e9218675606d71','engine',NULL,NULL,'{"call":1,"callId":"call_2_1","name":"flaky","attempt":1}'),
('6','2026-12-20 03:32:19.425+00','138936823040796','18','tool.started','46e9218675606d71','engine',NULL,NULL,'{"call":2,"callId":"call_2_2","name":"count","attempt":1}'),
('6','2026-12-20 03:32:19.497+00','153281756178365','19','tool.finished','46e9218675606d71','engine',NULL,NULL,E'{"call":3,"callId":"call_2_3","name":"missing","output":"There is no tool \\"missing\\". The tools are: count, take, flaky, wait.","isError":true,"outcome":"invalid"}'),
('6','2026-12-20 03:32:19.524+00','25457856508388','20','counter.changed','46e9218675606d71','tool:count',NULL,NULL,'{"key":"count","value":3,"previous":2}'),
('6','2026-12-20 03:32:19.524+00',NULL,'21','tool.finished','46e9218675606d71','tool:count',NULL,NULL,'{"call":0,"callId":"call_2_0","name":"count","output":3,"isError":false,"outcome":"ok"}'),
('6','2026-12-20 03:32:19.571+00','119207233486388','22','tool.retried','46e9218675606d71','tool:flaky',NULL,NULL,'{"call":1,"callId":"call_2_1","name":"flaky","error":"Not yet.","delayMs":196}'),
('6','2026-12-20 03:32:19.714+00','275416628327421','23','counter.changed','46e9218675606d71','tool:count',NULL,NULL,'{"key":"count","value":4,"previous":3}'),
('6','2026-12-20 03:32:19.714+00',NULL,'24','tool.finished','46e9218675606d71','tool:count',NULL,NULL,'{"call":2,"callId":"call_2_2","name":"count","output":3,"isError":false,"outcome":"ok"}'),
('7','2026-12-20 03:32:18.647+00','217625154279800','5','model.requested','cc3fe9e676a17d73','engine',NULL,NULL,'{"model":"scripted:script","step":1,"attempt":1}'),
('7','2026-12-20 03:32:18.73+00','95678192234414','6','model.replied','cc3fe9e676a17d73','model',NULL,'["scripted:script",141,6,0,0,0,false,null,null]','{"request":5,"model":"scripted:script","usage":{"input":141,"output":6,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"First.","toolCalls":[],"stop":"end"}'),
('7','2026-12-20 03:32:18.73+00',NULL,'7','turn.ending','cc3fe9e676a17d73','engine',NULL,NULL,'{"status":"completed"}'),
('7','2026-12-20 03:32:18.771+00','260962334833869','8','counter.changed','cc3fe9e676a17d73','lifecycle:cleanup',NULL,NULL,'{"key":"tidied","value":1,"previous":0}'),
('7','2026-12-20 03:32:18.771+00',NULL,'9','turn.finished','cc3fe9e676a17d73','engine',NULL,NULL,'{"status":"completed","text":"First.","usage":{"input":141,"output":6,"cacheRead":0,"cacheWrite":0},"costUsd":0}'),
('7','2026-12-20 03:32:18.841+00','111301140454370','10','turn.requested','8022fc47470f89d2','client',NULL,NULL,'{"input":"Again"}'),
('5','2026-12-20 03:32:19.219+00','159978871675334','6','task.started',NULL,'engine',NULL,NULL,'{"taskId":"883d137318c94291.2","task":"tally","attempt":1}'),
('5','2026-12-20 03:32:19.235+00','218381294453889','7','counter.changed',NULL,'task:tally',NULL,NULL,'{"key":"tallied","value":2,"previous":1}'),
('5','2026-12-20 03:32:19.235+00',NULL,'8','task.finished',NULL,'task:tally','883d137318c94291.2',NULL,'{"taskId":"883d137318c94291.2","task":"tally","status":"completed","result":2}'),
('4','2026-12-20 03:32:18.709+00','155479521267379','7','turn.requested','dff26096f3ef3a39','client',NULL,NULL,'{"input":"Also this","steer":true}'),
('7','2026-12-20 03:32:19.981+00','181084665502845','19','counter.changed',NULL,'lifecycle:cleanup',NULL,NULL,'{"key":"tidied","value":2,"previous":1}'),
('7','2026-12-20 03:32:19.981+00',NULL,'20','lifecycle.finished','8022fc47470f89d2','engine',NULL,NULL,'{}'),
('8','2026-12-20 03:32:18.736+00','248914108833765','8','model.replied','74d73efc134f31ce','model',NULL,'["scripted:script",141,19,0,0,0,false,null,null]','{"request":7,"model":"scripted:script","usage":{"input":141,"output":19,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"","toolCalls":[{"id":"call_0_0","name":"count","input":{}}],"stop":"tool_calls"}'),
('8','2026-12-20 03:32:18.736+00',NULL,'9','tool.started','74d73efc134f31ce','engine',NULL,NULL,'{"call":0,"callId":"call_0_0","name":"count","attempt":1}'),
('8','2026-12-20 03:32:18.775+00','231522559456683','10','counter.changed','74d73efc134f31ce','tool:count',NULL,NULL,'{"key":"count","value":1,"previous":0}'),
('8','2026-12-20 03:32:18.775+00',NULL,'11','tool.finished','74d73efc134f31ce','tool:count',NULL,NULL,'{"call":0,"callId":"call_0_0","name":"count","output":1,"isError":false,"outcome":"ok"}'),
('4','2026-12-20 03:32:18.865+00','139253792134671','8','turn.requested','643a3defa70c071b','client',NULL,NULL,'{"input":"And then this"}'),
('3','2026-12-20 03:32:19.798+00','87836479329619','14','tool.started','3b2a45b41c5cb479','engine',NULL,NULL,'{"call":0,"callId":"call_1_0","name":"count","attempt":1}'),
('3','2026-12-20 03:32:19.84+00','175341646833866','15','tool.started','3b2a45b41c5cb479','engine',NULL,NULL,'{"call":1,"callId":"call_1_1","name":"wait","attempt":1}'),
('3','2026-12-20 03:32:19.892+00','42577335589988','16','counter.changed','3b2a45b41c5cb479','tool:count',NULL,NULL,'{"key":"count","value":2,"previous":1}'),
('3','2026-12-20 03:32:19.892+00',NULL,'17','tool.finished','3b2a45b41c5cb479','tool:count',NULL,NULL,'{"call":0,"callId":"call_1_0","name":"count","output":2,"isError":false,"outcome":"ok"}'),
('9','2026-12-20 03:32:18.826+00','22859756502782','9','tool.started','9d57e66020e5633d','engine',NULL,NULL,'{"call":0,"callId":"call_0_0","name":"take","attempt":1}'),
('9','2026-12-20 03:32:18.844+00','28470014009753','10','tool.started','9d57e66020e5633d','engine',NULL,NULL,'{"call":1,"callId":"call_0_1","name":"take","attempt":1}'),
('9','2026-12-20 03:32:18.86+00','117527929233219','11','queue.leased','9d57e66020e5633d','tool:take',NULL,NULL,'{"key":"jobs","value":"a","item":1,"call":0}'),
('9','2026-12-20 03:32:18.871+00','59906960088741','12','queue.leased','9d57e66020e5633d','tool:take',NULL,NULL,'{"key":"jobs","value":"b","item":2,"call":1}'),
('9','2026-12-20 03:32:18.88+00','68900148822716','13','queue.popped','9d57e66020e5633d','tool:take',NULL,NULL,'{"key":"jobs","value":"a","item":1}'),
('9','2026-12-20 03:32:18.88+00',NULL,'14','tool.finished','9d57e66020e5633d','tool:take',NULL,NULL,'{"call":0,"callId":"call_0_0","name":"take","output":"a","isError":false,"outcome":"ok"}'),
('9','2026-12-20 03:32:18.897+00','114006561882541','15','queue.popped','9d57e66020e5633d','tool:take',NULL,NULL,'{"key":"jobs","value":"b","item":2}'),
('9','2026-12-20 03:32:18.897+00',NULL,'16','tool.finished','9d57e66020e5633d','tool:take',NULL,NULL,'{"call":1,"callId":"call_0_1","name":"take","output":"b","isError":false,"outcome":"ok"}'),
('1','2026-12-20 03:32:18.983+00','182528400244698','10','turn.started','3ae829e8b4daf22c','engine',NULL,NULL,'{"definition":"cee2eb9714be9464c2390c2a8792e9bf"}'),
('1','2026-12-20 03:32:18.983+00',NULL,'11','message.added','3ae829e8b4daf22c','client',NULL,NULL,'{"message":{"role":"user","content":"Again"}}'),
('1','2026-12-20 03:32:19.017+00','4550312402063','12','model.requested','3ae829e8b4daf22c','engine',NULL,NULL,'{"model":"scripted:script","step":1,"attempt":1}'),
('1','2026-12-20 03:32:19.024+00','117161586278055','13','model.replied','3ae829e8b4daf22c','model',NULL,'["scripted:script",146,6,0,0,0,false,null,null]','{"request":12,"model":"scripted:script","usage":{"input":146,"output":6,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"Done.","toolCalls":[],"stop":"end"}'),
('1','2026-12-20 03:32:19.024+00',NULL,'14','turn.finished','3ae829e8b4daf22c','engine',NULL,NULL,'{"status":"completed","text":"Done.","usage":{"input":146,"output":6,"cacheRead":0,"cacheWrite":0},"costUsd":0}'),
('4','2026-12-20 03:32:19.137+00','14896764226777','9','counter.changed','56ea2c5b61bdb944','tool:wait',NULL,NULL,'{"key":"waited","value":1,"previous":0}'),
('4','2026-12-20 03:32:19.137+00',NULL,'10','tool.finished','56ea2c5b61bdb944','tool:wait',NULL,NULL,'{"call":0,"callId":"call_0_0","name":"wait","output":1,"isError":false,"outcome":"ok"}'),
('4','2026-12-20 03:32:19.137+00',NULL,'11','turn.joined','dff26096f3ef3a39','engine',NULL,NULL,'{"into":"56ea2c5b61bdb944"}'),
('4','2026-12-20 03:32:19.137+00',NULL,'12','message.added','56ea2c5b61bdb944','client',NULL,NULL,'{"message":{"role":"user","content":"Also this"}}'),
('4','2026-12-20 03:32:19.151+00','269425395186215','13','model.requested','56ea2c5b61bdb944','engine',NULL,NULL,'{"model":"scripted:script","step":2,"attempt":1}'),
('4','2026-12-20 03:32:19.159+00','134408647182925','14','model.replied','56ea2c5b61bdb944','model',NULL,'["scripted:script",170,6,0,0,0,false,null,null]','{"request":13,"model":"scripted:script","usage":{"input":170,"output":6,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"Done.","toolCalls":[],"stop":"end"}'),
('4','2026-12-20 03:32:19.159+00',NULL,'15','turn.finished','56ea2c5b61bdb944','engine',NULL,NULL,'{"status":"completed","text":"Done.","usage":{"input":311,"output":25,"cacheRead":0,"cacheWrite":0},"costUsd":0}'),
('8','2026-12-20 03:32:19.197+00','73860784534712','12','rules.evaluated','74d73efc134f31ce','engine',NULL,NULL,'{"at":11,"before":"model","flipped":[{"rule":"guide","holds":true}]}'),
('8','2026-12-20 03:32:19.197+00',NULL,'13','rule.fired','74d73efc134f31ce','rule:guide',NULL,NULL,'{"rule":"guide","actions":["system"]}'),
('8','2026-12-20 03:32:19.197+00',NULL,'14','message.added','74d73efc134f31ce','rule:guide',NULL,NULL,'{"message":{"role":"system","content":"Carry on.","rule":"guide"}}'),
('8','2026-12-20 03:32:19.197+00',NULL,'15','model.requested','74d73efc134f31ce','engine',NULL,NULL,'{"model":"scripted:script","step":2,"attempt":1}'),
('8','2026-12-20 03:32:19.215+00','276583784574026','16','model.replied','74d73efc134f31ce','model',NULL,'["scripted:script",170,34,0,0,0,false,null,null]','{"request":15,"model":"scripted:script","usage":{"input":170,"output":34,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"","toolCalls":[{"id":"call_1_0","name":"count","input":{}},{"id":"call_1_1","name":"take","input":{}}],"stop":"tool_calls"}'),
('4','2026-12-20 03:32:19.172+00','239670796210979','16','turn.started','643a3defa70c071b','engine',NULL,NULL,'{"definition":"bf9a5d536eccf1de2aa3bc61ca456be5"}'),
('4','2026-12-20 03:32:19.172+00',NULL,'17','message.added','643a3defa70c071b','client',NULL,NULL,'{"message":{"role":"user","content":"And then this"}}'),
('4','2026-12-20 03:32:19.206+00','168880080063598','18','model.requested','643a3defa70c071b','engine',NULL,NULL,'{"model":"scripted:script","step":1,"attempt":1}'),
('4','2026-12-20 03:32:19.218+00','99646203238836','19','model.replied','643a3defa70c071b','model',NULL,'["scripted:script",182,6,0,0,0,false,null,null]','{"request":18,"model":"scripted:script","usage":{"input":182,"output":6,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"Done.","toolCalls":[],"stop":"end"}'),
('4','2026-12-20 03:32:19.218+00',NULL,'20','turn.finished','643a3defa70c071b','engine',NULL,NULL,'{"status":"completed","text":"Done.","usage":{"input":182,"output":6,"cacheRead":0,"cacheWrite":0},"costUsd":0}'),
('9','2026-12-20 03:32:19.333+00','122145275490863','17','model.requested','9d57e66020e5633d','engine',NULL,NULL,'{"model":"scripted:script","step":2,"attempt":1}'),
('9','2026-12-20 03:32:19.398+00','117495687731070','18','model.replied','9d57e66020e5633d','model',NULL,'["scripted:script",182,6,0,0,0,false,null,null]','{"request":17,"model":"scripted:script","usage":{"input":182,"output":6,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"Done.","toolCalls":[],"stop":"end"}'),
('9','2026-12-20 03:32:19.398+00',NULL,'19','turn.finished','9d57e66020e5633d','engine',NULL,NULL,'{"status":"completed","text":"Done.","usage":{"input":323,"output":39,"cacheRead":0,"cacheWrite":0},"costUsd":0}'),
('9','2026-12-20 03:32:19.551+00','40750461867618','20','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":0,"item":4}'),
('9','2026-12-20 03:32:19.551+00',NULL,'21','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":0,"item":4}'),
('9','2026-12-20 03:32:19.551+00',NULL,'22','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":1,"item":5}'),
('9','2026-12-20 03:32:19.551+00',NULL,'23','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":1,"item":5}'),
('9','2026-12-20 03:32:19.551+00',NULL,'24','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":2,"item":6}'),
('9','2026-12-20 03:32:19.551+00',NULL,'25','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":2,"item":6}'),
('9','2026-12-20 03:32:19.551+00',NULL,'26','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":3,"item":7}'),
('9','2026-12-20 03:32:19.551+00',NULL,'27','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":3,"item":7}'),
('9','2026-12-20 03:32:19.551+00',NULL,'28','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":4,"item":8}'),
('9','2026-12-20 03:32:19.551+00',NULL,'29','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":4,"item":8}'),
('9','2026-12-20 03:32:19.551+00',NULL,'30','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":5,"item":9}'),
('9','2026-12-20 03:32:19.551+00',NULL,'31','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":5,"item":9}'),
('9','2026-12-20 03:32:19.551+00',NULL,'32','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":6,"item":10}'),
('9','2026-12-20 03:32:19.551+00',NULL,'33','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":6,"item":10}'),
('9','2026-12-20 03:32:19.551+00',NULL,'34','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":7,"item":11}'),
('9','2026-12-20 03:32:19.551+00',NULL,'35','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":7,"item":11}'),
('9','2026-12-20 03:32:19.551+00',NULL,'36','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":8,"item":12}'),
('9','2026-12-20 03:32:19.551+00',NULL,'37','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":8,"item":12}'),
('9','2026-12-20 03:32:19.551+00',NULL,'38','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":9,"item":13}'),
('9','2026-12-20 03:32:19.551+00',NULL,'39','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":9,"item":13}'),
('9','2026-12-20 03:32:19.551+00',NULL,'40','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":10,"item":14}'),
('9','2026-12-20 03:32:19.551+00',NULL,'41','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":10,"item":14}'),
('9','2026-12-20 03:32:19.551+00',NULL,'42','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":11,"item":15}'),
('9','2026-12-20 03:32:19.551+00',NULL,'43','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":11,"item":15}'),
('9','2026-12-20 03:32:19.551+00',NULL,'44','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":12,"item":16}'),
('9','2026-12-20 03:32:19.551+00',NULL,'45','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":12,"item":16}'),
('9','2026-12-20 03:32:19.551+00',NULL,'46','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":13,"item":17}'),
('9','2026-12-20 03:32:19.551+00',NULL,'47','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":13,"item":17}'),
('9','2026-12-20 03:32:19.551+00',NULL,'48','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":14,"item":18}'),
('9','2026-12-20 03:32:19.551+00',NULL,'49','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":14,"item":18}'),
('9','2026-12-20 03:32:19.551+00',NULL,'50','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":15,"item":19}'),
('9','2026-12-20 03:32:19.551+00',NULL,'51','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":15,"item":19}'),
('9','2026-12-20 03:32:19.551+00',NULL,'52','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":16,"item":20}'),
('9','2026-12-20 03:32:19.551+00',NULL,'53','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":16,"item":20}'),
('9','2026-12-20 03:32:19.551+00',NULL,'54','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":17,"item":21}'),
('9','2026-12-20 03:32:19.551+00',NULL,'55','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":17,"item":21}'),
('9','2026-12-20 03:32:19.551+00',NULL,'56','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":18,"item":22}'),
('9','2026-12-20 03:32:19.551+00',NULL,'57','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":18,"item":22}'),
('9','2026-12-20 03:32:19.551+00',NULL,'58','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":19,"item":23}'),
('9','2026-12-20 03:32:19.551+00',NULL,'59','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":19,"item":23}'),
('9','2026-12-20 03:32:19.551+00',NULL,'60','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":20,"item":24}'),
('9','2026-12-20 03:32:19.551+00',NULL,'61','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":20,"item":24}'),
('9','2026-12-20 03:32:19.551+00',NULL,'62','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":21,"item":25}'),
('9','2026-12-20 03:32:19.551+00',NULL,'63','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":21,"item":25}'),
('9','2026-12-20 03:32:19.551+00',NULL,'64','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":22,"item":26}'),
('9','2026-12-20 03:32:19.551+00',NULL,'65','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":22,"item":26}'),
('9','2026-12-20 03:32:19.551+00',NULL,'66','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":23,"item":27}'),
('9','2026-12-20 03:32:19.551+00',NULL,'67','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":23,"item":27}'),
('9','2026-12-20 03:32:19.551+00',NULL,'68','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":24,"item":28}'),
('9','2026-12-20 03:32:19.551+00',NULL,'69','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":24,"item":28}'),
('9','2026-12-20 03:32:19.551+00',NULL,'70','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":25,"item":29}'),
('9','2026-12-20 03:32:19.551+00',NULL,'71','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":25,"item":29}'),
('9','2026-12-20 03:32:19.551+00',NULL,'72','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":26,"item":30}'),
('9','2026-12-20 03:32:19.551+00',NULL,'73','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":26,"item":30}'),
('9','2026-12-20 03:32:19.551+00',NULL,'74','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":27,"item":31}'),
('9','2026-12-20 03:32:19.551+00',NULL,'75','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":27,"item":31}'),
('9','2026-12-20 03:32:19.551+00',NULL,'76','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":28,"item":32}'),
('9','2026-12-20 03:32:19.551+00',NULL,'77','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":28,"item":32}'),
('9','2026-12-20 03:32:19.551+00',NULL,'78','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":29,"item":33}'),
('9','2026-12-20 03:32:19.551+00',NULL,'79','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":29,"item":33}'),
('9','2026-12-20 03:32:19.551+00',NULL,'80','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":30,"item":34}'),
('9','2026-12-20 03:32:19.551+00',NULL,'81','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":30,"item":34}'),
('9','2026-12-20 03:32:19.551+00',NULL,'82','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":31,"item":35}'),
('9','2026-12-20 03:32:19.551+00',NULL,'83','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":31,"item":35}'),
('9','2026-12-20 03:32:19.551+00',NULL,'84','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":32,"item":36}'),
('9','2026-12-20 03:32:19.551+00',NULL,'85','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":32,"item":36}'),
('9','2026-12-20 03:32:19.551+00',NULL,'86','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":33,"item":37}'),
('9','2026-12-20 03:32:19.551+00',NULL,'87','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":33,"item":37}'),
('9','2026-12-20 03:32:19.551+00',NULL,'88','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":34,"item":38}'),
('9','2026-12-20 03:32:19.551+00',NULL,'89','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":34,"item":38}'),
('9','2026-12-20 03:32:19.551+00',NULL,'90','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":35,"item":39}'),
('9','2026-12-20 03:32:19.551+00',NULL,'91','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":35,"item":39}'),
('9','2026-12-20 03:32:19.551+00',NULL,'92','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":36,"item":40}'),
('9','2026-12-20 03:32:19.551+00',NULL,'93','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":36,"item":40}'),
('9','2026-12-20 03:32:19.551+00',NULL,'94','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":37,"item":41}'),
('9','2026-12-20 03:32:19.551+00',NULL,'95','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":37,"item":41}'),
('9','2026-12-20 03:32:19.551+00',NULL,'96','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":38,"item":42}'),
('9','2026-12-20 03:32:19.551+00',NULL,'97','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":38,"item":42}'),
('9','2026-12-20 03:32:19.551+00',NULL,'98','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":39,"item":43}'),
('9','2026-12-20 03:32:19.551+00',NULL,'99','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":39,"item":43}'),
('9','2026-12-20 03:32:19.551+00',NULL,'100','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":40,"item":44}'),
('9','2026-12-20 03:32:19.551+00',NULL,'101','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":40,"item":44}'),
('9','2026-12-20 03:32:19.551+00',NULL,'102','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":41,"item":45}'),
('9','2026-12-20 03:32:19.551+00',NULL,'103','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":41,"item":45}'),
('9','2026-12-20 03:32:19.551+00',NULL,'104','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":42,"item":46}'),
('9','2026-12-20 03:32:19.551+00',NULL,'105','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":42,"item":46}'),
('9','2026-12-20 03:32:19.551+00',NULL,'106','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":43,"item":47}'),
('9','2026-12-20 03:32:19.551+00',NULL,'107','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":43,"item":47}'),
('9','2026-12-20 03:32:19.551+00',NULL,'108','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":44,"item":48}'),
('9','2026-12-20 03:32:19.551+00',NULL,'109','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":44,"item":48}'),
('9','2026-12-20 03:32:19.551+00',NULL,'110','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":45,"item":49}'),
('9','2026-12-20 03:32:19.551+00',NULL,'111','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":45,"item":49}'),
('9','2026-12-20 03:32:19.551+00',NULL,'112','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":46,"item":50}'),
('9','2026-12-20 03:32:19.551+00',NULL,'113','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":46,"item":50}'),
('9','2026-12-20 03:32:19.551+00',NULL,'114','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":47,"item":51}'),
('9','2026-12-20 03:32:19.551+00',NULL,'115','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":47,"item":51}'),
('9','2026-12-20 03:32:19.551+00',NULL,'116','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":48,"item":52}'),
('9','2026-12-20 03:32:19.551+00',NULL,'117','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":48,"item":52}'),
('9','2026-12-20 03:32:19.551+00',NULL,'118','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":49,"item":53}'),
('9','2026-12-20 03:32:19.551+00',NULL,'119','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":49,"item":53}'),
('9','2026-12-20 03:32:19.551+00',NULL,'120','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":50,"item":54}'),
('9','2026-12-20 03:32:19.551+00',NULL,'121','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":50,"item":54}'),
('9','2026-12-20 03:32:19.551+00',NULL,'122','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":51,"item":55}'),
('9','2026-12-20 03:32:19.551+00',NULL,'123','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":51,"item":55}'),
('9','2026-12-20 03:32:19.551+00',NULL,'124','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":52,"item":56}'),
('9','2026-12-20 03:32:19.551+00',NULL,'125','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":52,"item":56}'),
('9','2026-12-20 03:32:19.551+00',NULL,'126','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":53,"item":57}'),
('9','2026-12-20 03:32:19.551+00',NULL,'127','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":53,"item":57}'),
('9','2026-12-20 03:32:19.551+00',NULL,'128','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":54,"item":58}'),
('9','2026-12-20 03:32:19.551+00',NULL,'129','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":54,"item":58}'),
('9','2026-12-20 03:32:19.551+00',NULL,'130','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":55,"item":59}'),
('9','2026-12-20 03:32:19.551+00',NULL,'131','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":55,"item":59}'),
('9','2026-12-20 03:32:19.551+00',NULL,'132','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":56,"item":60}'),
('9','2026-12-20 03:32:19.551+00',NULL,'133','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":56,"item":60}'),
('9','2026-12-20 03:32:19.551+00',NULL,'134','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":57,"item":61}'),
('9','2026-12-20 03:32:19.551+00',NULL,'135','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":57,"item":61}'),
('9','2026-12-20 03:32:19.551+00',NULL,'136','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":58,"item":62}'),
('9','2026-12-20 03:32:19.551+00',NULL,'137','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":58,"item":62}'),
('9','2026-12-20 03:32:19.551+00',NULL,'138','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":59,"item":63}'),
('9','2026-12-20 03:32:19.551+00',NULL,'139','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":59,"item":63}'),
('9','2026-12-20 03:32:19.551+00',NULL,'140','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":60,"item":64}'),
('9','2026-12-20 03:32:19.551+00',NULL,'141','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":60,"item":64}'),
('9','2026-12-20 03:32:19.551+00',NULL,'142','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":61,"item":65}'),
('9','2026-12-20 03:32:19.551+00',NULL,'143','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":61,"item":65}'),
('9','2026-12-20 03:32:19.551+00',NULL,'144','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":62,"item":66}'),
('9','2026-12-20 03:32:19.551+00',NULL,'145','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":62,"item":66}'),
('9','2026-12-20 03:32:19.551+00',NULL,'146','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":63,"item":67}'),
('9','2026-12-20 03:32:19.551+00',NULL,'147','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":63,"item":67}'),
('9','2026-12-20 03:32:19.551+00',NULL,'148','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":64,"item":68}'),
('9','2026-12-20 03:32:19.551+00',NULL,'149','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":64,"item":68}'),
('9','2026-12-20 03:32:19.551+00',NULL,'150','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":65,"item":69}'),
('9','2026-12-20 03:32:19.551+00',NULL,'151','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":65,"item":69}'),
('9','2026-12-20 03:32:19.551+00',NULL,'152','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":66,"item":70}'),
('9','2026-12-20 03:32:19.551+00',NULL,'153','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":66,"item":70}'),
('9','2026-12-20 03:32:19.551+00',NULL,'154','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":67,"item":71}'),
('9','2026-12-20 03:32:19.551+00',NULL,'155','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":67,"item":71}'),
('9','2026-12-20 03:32:19.551+00',NULL,'156','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":68,"item":72}'),
('9','2026-12-20 03:32:19.551+00',NULL,'157','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":68,"item":72}'),
('9','2026-12-20 03:32:19.551+00',NULL,'158','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":69,"item":73}'),
('9','2026-12-20 03:32:19.551+00',NULL,'159','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":69,"item":73}'),
('9','2026-12-20 03:32:19.551+00',NULL,'160','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":70,"item":74}'),
('9','2026-12-20 03:32:19.551+00',NULL,'161','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":70,"item":74}'),
('9','2026-12-20 03:32:19.551+00',NULL,'162','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":71,"item":75}'),
('9','2026-12-20 03:32:19.551+00',NULL,'163','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":71,"item":75}'),
('9','2026-12-20 03:32:19.551+00',NULL,'164','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":72,"item":76}'),
('9','2026-12-20 03:32:19.551+00',NULL,'165','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":72,"item":76}'),
('9','2026-12-20 03:32:19.551+00',NULL,'166','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":73,"item":77}'),
('9','2026-12-20 03:32:19.551+00',NULL,'167','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":73,"item":77}'),
('9','2026-12-20 03:32:19.551+00',NULL,'168','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":74,"item":78}'),
('9','2026-12-20 03:32:19.551+00',NULL,'169','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":74,"item":78}'),
('9','2026-12-20 03:32:19.551+00',NULL,'170','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":75,"item":79}'),
('9','2026-12-20 03:32:19.551+00',NULL,'171','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":75,"item":79}'),
('9','2026-12-20 03:32:19.551+00',NULL,'172','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":76,"item":80}'),
('9','2026-12-20 03:32:19.551+00',NULL,'173','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":76,"item":80}'),
('9','2026-12-20 03:32:19.551+00',NULL,'174','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":77,"item":81}'),
('9','2026-12-20 03:32:19.551+00',NULL,'175','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":77,"item":81}'),
('9','2026-12-20 03:32:19.551+00',NULL,'176','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":78,"item":82}'),
('9','2026-12-20 03:32:19.551+00',NULL,'177','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":78,"item":82}'),
('9','2026-12-20 03:32:19.551+00',NULL,'178','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":79,"item":83}'),
('9','2026-12-20 03:32:19.551+00',NULL,'179','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":79,"item":83}'),
('9','2026-12-20 03:32:19.551+00',NULL,'180','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":80,"item":84}'),
('9','2026-12-20 03:32:19.551+00',NULL,'181','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":80,"item":84}'),
('9','2026-12-20 03:32:19.551+00',NULL,'182','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":81,"item":85}'),
('9','2026-12-20 03:32:19.551+00',NULL,'183','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":81,"item":85}'),
('9','2026-12-20 03:32:19.551+00',NULL,'184','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":82,"item":86}'),
('9','2026-12-20 03:32:19.551+00',NULL,'185','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":82,"item":86}'),
('9','2026-12-20 03:32:19.551+00',NULL,'186','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":83,"item":87}'),
('9','2026-12-20 03:32:19.551+00',NULL,'187','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":83,"item":87}'),
('9','2026-12-20 03:32:19.551+00',NULL,'188','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":84,"item":88}'),
('9','2026-12-20 03:32:19.551+00',NULL,'189','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":84,"item":88}'),
('9','2026-12-20 03:32:19.551+00',NULL,'190','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":85,"item":89}'),
('9','2026-12-20 03:32:19.551+00',NULL,'191','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":85,"item":89}'),
('9','2026-12-20 03:32:19.551+00',NULL,'192','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":86,"item":90}'),
('9','2026-12-20 03:32:19.551+00',NULL,'193','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":86,"item":90}'),
('9','2026-12-20 03:32:19.551+00',NULL,'194','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":87,"item":91}'),
('9','2026-12-20 03:32:19.551+00',NULL,'195','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":87,"item":91}'),
('9','2026-12-20 03:32:19.551+00',NULL,'196','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":88,"item":92}'),
('9','2026-12-20 03:32:19.551+00',NULL,'197','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":88,"item":92}'),
('9','2026-12-20 03:32:19.551+00',NULL,'198','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":89,"item":93}'),
('9','2026-12-20 03:32:19.551+00',NULL,'199','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":89,"item":93}'),
('9','2026-12-20 03:32:19.551+00',NULL,'200','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":90,"item":94}'),
('9','2026-12-20 03:32:19.551+00',NULL,'201','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":90,"item":94}'),
('9','2026-12-20 03:32:19.551+00',NULL,'202','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":91,"item":95}'),
('9','2026-12-20 03:32:19.551+00',NULL,'203','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":91,"item":95}'),
('9','2026-12-20 03:32:19.551+00',NULL,'204','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":92,"item":96}'),
('9','2026-12-20 03:32:19.551+00',NULL,'205','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":92,"item":96}'),
('9','2026-12-20 03:32:19.551+00',NULL,'206','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":93,"item":97}'),
('9','2026-12-20 03:32:19.551+00',NULL,'207','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":93,"item":97}'),
('9','2026-12-20 03:32:19.551+00',NULL,'208','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":94,"item":98}'),
('9','2026-12-20 03:32:19.551+00',NULL,'209','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":94,"item":98}'),
('9','2026-12-20 03:32:19.551+00',NULL,'210','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":95,"item":99}'),
('9','2026-12-20 03:32:19.551+00',NULL,'211','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":95,"item":99}'),
('9','2026-12-20 03:32:19.551+00',NULL,'212','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":96,"item":100}'),
('9','2026-12-20 03:32:19.551+00',NULL,'213','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":96,"item":100}'),
('9','2026-12-20 03:32:19.551+00',NULL,'214','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":97,"item":101}'),
('9','2026-12-20 03:32:19.551+00',NULL,'215','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":97,"item":101}'),
('9','2026-12-20 03:32:19.551+00',NULL,'216','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":98,"item":102}'),
('9','2026-12-20 03:32:19.551+00',NULL,'217','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":98,"item":102}'),
('9','2026-12-20 03:32:19.551+00',NULL,'218','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":99,"item":103}'),
('9','2026-12-20 03:32:19.551+00',NULL,'219','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":99,"item":103}'),
('9','2026-12-20 03:32:19.551+00',NULL,'220','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":100,"item":104}'),
('9','2026-12-20 03:32:19.551+00',NULL,'221','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":100,"item":104}'),
('9','2026-12-20 03:32:19.551+00',NULL,'222','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":101,"item":105}'),
('9','2026-12-20 03:32:19.551+00',NULL,'223','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":101,"item":105}'),
('9','2026-12-20 03:32:19.551+00',NULL,'224','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":102,"item":106}'),
('9','2026-12-20 03:32:19.551+00',NULL,'225','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":102,"item":106}'),
('9','2026-12-20 03:32:19.551+00',NULL,'226','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":103,"item":107}'),
('9','2026-12-20 03:32:19.551+00',NULL,'227','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":103,"item":107}'),
('9','2026-12-20 03:32:19.551+00',NULL,'228','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":104,"item":108}'),
('9','2026-12-20 03:32:19.551+00',NULL,'229','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":104,"item":108}'),
('9','2026-12-20 03:32:19.551+00',NULL,'230','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":105,"item":109}'),
('9','2026-12-20 03:32:19.551+00',NULL,'231','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":105,"item":109}'),
('9','2026-12-20 03:32:19.551+00',NULL,'232','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":106,"item":110}'),
('9','2026-12-20 03:32:19.551+00',NULL,'233','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":106,"item":110}'),
('9','2026-12-20 03:32:19.551+00',NULL,'234','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":107,"item":111}'),
('9','2026-12-20 03:32:19.551+00',NULL,'235','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":107,"item":111}'),
('9','2026-12-20 03:32:19.551+00',NULL,'236','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":108,"item":112}'),
('9','2026-12-20 03:32:19.551+00',NULL,'237','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":108,"item":112}'),
('9','2026-12-20 03:32:19.551+00',NULL,'238','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":109,"item":113}'),
('9','2026-12-20 03:32:19.551+00',NULL,'239','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":109,"item":113}'),
('9','2026-12-20 03:32:19.551+00',NULL,'240','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":110,"item":114}'),
('9','2026-12-20 03:32:19.551+00',NULL,'241','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":110,"item":114}'),
('9','2026-12-20 03:32:19.551+00',NULL,'242','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":111,"item":115}'),
('9','2026-12-20 03:32:19.551+00',NULL,'243','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":111,"item":115}'),
('9','2026-12-20 03:32:19.551+00',NULL,'244','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":112,"item":116}'),
('9','2026-12-20 03:32:19.551+00',NULL,'245','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":112,"item":116}'),
('9','2026-12-20 03:32:19.551+00',NULL,'246','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":113,"item":117}'),
('9','2026-12-20 03:32:19.551+00',NULL,'247','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":113,"item":117}'),
('9','2026-12-20 03:32:19.551+00',NULL,'248','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":114,"item":118}'),
('9','2026-12-20 03:32:19.551+00',NULL,'249','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":114,"item":118}'),
('9','2026-12-20 03:32:19.551+00',NULL,'250','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":115,"item":119}'),
('9','2026-12-20 03:32:19.551+00',NULL,'251','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":115,"item":119}'),
('9','2026-12-20 03:32:19.551+00',NULL,'252','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":116,"item":120}'),
('9','2026-12-20 03:32:19.551+00',NULL,'253','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":116,"item":120}'),
('9','2026-12-20 03:32:19.551+00',NULL,'254','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":117,"item":121}'),
('9','2026-12-20 03:32:19.551+00',NULL,'255','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":117,"item":121}'),
('9','2026-12-20 03:32:19.551+00',NULL,'256','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":118,"item":122}'),
('9','2026-12-20 03:32:19.551+00',NULL,'257','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":118,"item":122}'),
('9','2026-12-20 03:32:19.551+00',NULL,'258','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":119,"item":123}'),
('9','2026-12-20 03:32:19.551+00',NULL,'259','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":119,"item":123}'),
('9','2026-12-20 03:32:19.551+00',NULL,'260','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":120,"item":124}'),
('9','2026-12-20 03:32:19.551+00',NULL,'261','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":120,"item":124}'),
('9','2026-12-20 03:32:19.551+00',NULL,'262','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":121,"item":125}'),
('9','2026-12-20 03:32:19.551+00',NULL,'263','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":121,"item":125}'),
('9','2026-12-20 03:32:19.551+00',NULL,'264','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":122,"item":126}'),
('9','2026-12-20 03:32:19.551+00',NULL,'265','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":122,"item":126}'),
('9','2026-12-20 03:32:19.551+00',NULL,'266','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":123,"item":127}'),
('9','2026-12-20 03:32:19.551+00',NULL,'267','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":123,"item":127}'),
('9','2026-12-20 03:32:19.551+00',NULL,'268','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":124,"item":128}'),
('9','2026-12-20 03:32:19.828+00','236114575642969','269','state.changed',NULL,'client',NULL,NULL,E'{"key":"odd text","value":"a\\u0000\\ud800\\\\''\\"é","previous":null}'),
('9','2026-12-20 03:32:19.828+00',NULL,'270','queue.cleared',NULL,'client',NULL,NULL,'{"key":"recent","value":[124]}'),
('7','2026-12-20 03:32:19.955+00','194091978198331','17','tool.finished','8022fc47470f89d2','client',NULL,NULL,'{"call":0,"callId":"call_1_0","name":"wait","output":"Cancelled: the turn ended while this call was running, so it may or may not have had its effect.","isError":true,"outcome":"cancelled"}'),
('7','2026-12-20 03:32:19.955+00',NULL,'18','turn.finished','8022fc47470f89d2','client',NULL,NULL,'{"status":"cancelled","reason":"cancelled","text":"","usage":{"input":152,"output":19,"cacheRead":0,"cacheWrite":0},"costUsd":0}'),
('6','2026-12-20 03:32:20.091+00','252846212065537','25','tool.started','46e9218675606d71','engine',NULL,NULL,'{"call":1,"callId":"call_2_1","name":"flaky","attempt":2}'),
('6','2026-12-20 03:32:20.124+00','124915374747262','26','tool.finished','46e9218675606d71','tool:flaky',NULL,NULL,'{"call":1,"callId":"call_2_1","name":"flaky","output":"ok","isError":false,"outcome":"ok"}'),
('6','2026-12-20 03:32:20.124+00',NULL,'27','model.requested','46e9218675606d71','engine',NULL,NULL,'{"model":"scripted:script","step":4,"attempt":1}'),
('6','2026-12-20 03:32:20.159+00','209177216394622','28','model.replied','46e9218675606d71','model',NULL,'["scripted:script",284,6,0,0,0,false,null,null]','{"request":27,"model":"scripted:script","usage":{"input":284,"output":6,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"Done.","toolCalls":[],"stop":"end"}'),
('7','2026-12-20 03:32:19.72+00','243319111338457','11','turn.started','8022fc47470f89d2','engine',NULL,NULL,'{"definition":"82299dfa5df6a74085f352440b840506"}'),
('7','2026-12-20 03:32:19.72+00',NULL,'12','message.added','8022fc47470f89d2','client',NULL,NULL,'{"message":{"role":"user","content":"Again"}}'),
('7','2026-12-20 03:32:19.761+00','7673080526138','13','lifecycle.started','8022fc47470f89d2','engine',NULL,NULL,'{"names":["tidy"]}'),
('7','2026-12-20 03:32:19.823+00','129321346179510','14','model.requested','8022fc47470f89d2','engine',NULL,NULL,'{"model":"scripted:script","step":1,"attempt":1}'),
('7','2026-12-20 03:32:19.856+00','77589692937672','15','model.replied','8022fc47470f89d2','model',NULL,'["scripted:script",152,19,0,0,0,false,null,null]','{"request":14,"model":"scripted:script","usage":{"input":152,"output":19,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"","toolCalls":[{"id":"call_1_0","name":"wait","input":{}}],"stop":"tool_calls"}'),
('7','2026-12-20 03:32:19.856+00',NULL,'16','tool.started','8022fc47470f89d2','engine',NULL,NULL,'{"call":0,"callId":"call_1_0","name":"wait","attempt":1}'),
('8','2026-12-20 03:32:20.057+00','187992000368178','23','rules.evaluated','74d73efc134f31ce','engine',NULL,NULL,'{"at":22,"before":"model","flipped":[{"rule":"edit","holds":true}]}'),
('8','2026-12-20 03:32:20.057+00',NULL,'24','rule.fired','74d73efc134f31ce','rule:edit',NULL,NULL,'{"rule":"edit","actions":["prepend"]}'),
('8','2026-12-20 03:32:20.057+00',NULL,'25','request.edited','74d73efc134f31ce','engine',NULL,NULL,'{"shape":[{"role":"user","content":"Be brief.","rule":"edit"},[0,7]]}'),
('8','2026-12-20 03:32:20.057+00',NULL,'26','model.requested','74d73efc134f31ce','engine',NULL,NULL,'{"model":"scripted:script","step":3,"attempt":1}'),
('8','2026-12-20 03:32:20.08+00','179014810388500','27','model.replied','74d73efc134f31ce','model',NULL,'["scripted:script",229,19,0,0,0,false,null,null]','{"request":26,"model":"scripted:script","usage":{"input":229,"output":19,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"","toolCalls":[{"id":"call_2_0","name":"count","input":{}}],"stop":"tool_calls"}'),
('8','2026-12-20 03:32:20.08+00',NULL,'28','tool.started','74d73efc134f31ce','engine',NULL,NULL,'{"call":0,"callId":"call_2_0","name":"count","attempt":1}'),
('8','2026-12-20 03:32:20.121+00','110952575310675','29','counter.changed','74d73efc134f31ce','tool:count',NULL,NULL,'{"key":"count","value":3,"previous":2}'),
('8','2026-12-20 03:32:20.121+00',NULL,'30','tool.finished','74d73efc134f31ce','tool:count',NULL,NULL,'{"call":0,"callId":"call_2_0","name":"count","output":3,"isError":false,"outcome":"ok"}'),
('6','2026-12-20 03:32:20.159+00',NULL,'29','turn.finished','46e9218675606d71','engine',NULL,NULL,'{"status":"completed","text":"Done.","usage":{"input":776,"output":108,"cacheRead":0,"cacheWrite":0},"costUsd":0}'),
('8','2026-12-20 03:32:20.247+00','162361811212403','31','rules.evaluated','74d73efc134f31ce','engine',NULL,NULL,'{"at":30,"before":"model","flipped":[{"rule":"edit","holds":false},{"rule":"halt","holds":true}]}'),
('8','2026-12-20 03:32:20.247+00',NULL,'32','rule.fired','74d73efc134f31ce','rule:halt',NULL,NULL,'{"rule":"halt","actions":["stop"]}'),
('8','2026-12-20 03:32:20.247+00',NULL,'33','turn.finished','74d73efc134f31ce','rule:halt',NULL,NULL,'{"status":"stopped","reason":"enough","text":"","usage":{"input":540,"output":72,"cacheRead":0,"cacheWrite":0},"costUsd":0}'),
('8','2026-12-20 03:32:20.304+00','7317596566906','34','rule.removed',NULL,'client',NULL,NULL,'{"rule":"halt"}'),
('2','2026-12-20 03:32:27.85+00','146612753626680','7','counter.changed','a39c58ddb89c073f','tool:wait',NULL,NULL,'{"key":"waited","value":1,"previous":0}'),
('2','2026-12-20 03:32:27.85+00',NULL,'8','tool.finished','a39c58ddb89c073f','tool:wait',NULL,NULL,'{"call":0,"callId":"call_0_0","name":"wait","output":1,"isError":false,"outcome":"ok"}'),
('2','2026-12-20 03:32:27.958+00','180817570467393','9','model.requested','a39c58ddb89c073f','engine',NULL,NULL,'{"model":"scripted:script","step":2,"attempt":1}'),
('2','2026-12-20 03:32:27.963+00','104259721352360','10','model.replied','a39c58ddb89c073f','model',NULL,'["scripted:script",164,19,0,0,0,false,null,null]','{"request":9,"model":"scripted:script","usage":{"input":164,"output":19,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"","toolCalls":[{"id":"call_1_0","name":"count","input":{}}],"stop":"tool_calls"}'),
('2','2026-12-20 03:32:27.963+00',NULL,'11','tool.started','a39c58ddb89c073f','engine',NULL,NULL,'{"call":0,"callId":"call_1_0","name":"count","attempt":1}'),
('2','2026-12-20 03:32:27.969+00','9181876370920','12','counter.changed','a39c58ddb89c073f','tool:count',NULL,NULL,'{"key":"count","value":1,"previous":0}'),
('2','2026-12-20 03:32:27.969+00',NULL,'13','tool.finished','a39c58ddb89c073f','tool:count',NULL,NULL,'{"call":0,"callId":"call_1_0","name":"count","output":1,"isError":false,"outcome":"ok"}'),
('2','2026-12-20 03:32:27.969+00',NULL,'14','model.requested','a39c58ddb89c073f','engine',NULL,NULL,'{"model":"scripted:script","step":3,"attempt":1}'),
('2','2026-12-20 03:32:27.977+00','133125371573420','15','model.replied','a39c58ddb89c073f','model',NULL,'["scripted:script",187,6,0,0,0,false,null,null]','{"request":14,"model":"scripted:script","usage":{"input":187,"output":6,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"Done.","toolCalls":[],"stop":"end"}'),
('2','2026-12-20 03:32:27.977+00',NULL,'16','turn.finished','a39c58ddb89c073f','engine',NULL,NULL,'{"status":"completed","text":"Done.","usage":{"input":492,"output":44,"cacheRead":0,"cacheWrite":0},"costUsd":0}');
insert into rails.migrations (name,at) overriding system value values
('0001-log','2026-12-20 03:32:15.43631+00'),
('0002-schedules','2026-12-20 03:32:15.43631+00'),
('0003-search','2026-12-20 03:32:15.43631+00');
insert into rails.routes (agent,queue,definition,registered_at,seen_at) overriding system value values
('cancelled','rails-c83f5e08c2ff-b2d43f53c8c6','82299dfa5df6a74085f352440b840506','2026-12-20 03:32:16.524046+00','2026-12-20 03:32:27.915175+00'),
('continued','rails-c83f5e08c2ff-b2d43f53c8c6','40877e128db01532bf2b8b87488d6e65','2026-12-20 03:32:16.524046+00','2026-12-20 03:32:27.915175+00'),
('in-flight','rails-c83f5e08c2ff-b2d43f53c8c6','6f7db00bda1ed53e5a97062af7e8cc4c','2026-12-20 03:32:16.524046+00','2026-12-20 03:32:27.915175+00'),
('provider-faults','rails-c83f5e08c2ff-b2d43f53c8c6','cee2eb9714be9464c2390c2a8792e9bf','2026-12-20 03:32:16.524046+00','2026-12-20 03:32:27.915175+00'),
('rules','rails-c83f5e08c2ff-b2d43f53c8c6','aaed6ca6d6a289c00c6309d4b173dd08','2026-12-20 03:32:16.524046+00','2026-12-20 03:32:27.915175+00'),
('steered','rails-c83f5e08c2ff-b2d43f53c8c6','bf9a5d536eccf1de2aa3bc61ca456be5','2026-12-20 03:32:16.524046+00','2026-12-20 03:32:27.915175+00'),
('store','rails-c83f5e08c2ff-b2d43f53c8c6','8ce6f1491f0935a0ea3653ffc1e6bdd9','2026-12-20 03:32:16.524046+00','2026-12-20 03:32:27.915175+00'),
('tasks','rails-c83f5e08c2ff-b2d43f53c8c6','f66698b75ab4f8431552d67f2e140f25','2026-12-20 03:32:16.524046+00','2026-12-20 03:32:27.915175+00'),
('tools','rails-c83f5e08c2ff-b2d43f53c8c6','85fb2d8c714234cf537424cd2249457f','2026-12-20 03:32:16.524046+00','2026-12-20 03:32:27.915175+00');
insert into rails.snapshots (sid,version,seq,state) overriding system value values
('9','4','268','{"seq":268,"store":{"counters":[],"state":[],"queues":[["jobs",[{"id":3,"value":"c"}]],["recent",[{"id":128,"value":124}]]],"leases":[],"nextItem":129,"triggers":[]},"stats":{"turns":1,"messages":5,"tokens":362,"costUsd":0,"toolCalls":2,"toolErrors":0,"steps":2,"consecutiveErrors":0,"repeatedCalls":0},"rules":{"overlay":{"revision":0,"added":[],"removed":[],"disabled":[]},"memory":{},"passes":2},"transcript":{"ranges":[{"after":0}]},"context":{"summaries":0,"measured":{"seq":18,"tokens":182}},"inheritedUsd":0,"inbox":[],"replies":2,"tasks":[],"children":[],"reports":[],"facts":{},"modes":[],"flows":{"added":{"nodes":[],"edges":[]},"members":[],"kept":[]},"definition":"8ce6f1491f0935a0ea3653ffc1e6bdd9"}');
select setval('rails.heads_sid_seq', 9);
