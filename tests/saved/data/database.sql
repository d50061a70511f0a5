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
  created_at timestamptz not null default now(),
  updated_at timestamptz not null default now()
) with (fillfactor = 70);
create index heads_active on rails.heads (agent) where active;
create index heads_tasks on rails.heads (agent) where has_tasks;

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

create unlogged table rails.deltas (
  sid bigint not null,
  request integer not null,
  piece integer not null,
  text json not null,
  primary key (sid, request, piece)
);

-- Appends only if the log still ends at expected, so the events were decided on all that came before them.
-- Gives the log's end, or null if the session is gone. The token lets a caller who lost its connection try
-- again and learn that it had succeeded.
create function rails.commit(
  session bigint, expected integer, commit_token bigint, committed_at timestamptz,
  new_status text, is_active boolean, open_tasks boolean, wake boolean, total_cost double precision,
  types text[], turn_ids text[], causes text[], refs text[], spends json[], datas json[],
  kinds text[], keys text[], items bigint[], entry_values json[],
  out head integer, out committed boolean
) language plpgsql volatile as $$
begin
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

-- Postgres cannot look inside JSON that holds NUL or a lone surrogate, so the views show U+FFFD for those.
create function rails.readable(data json) returns json language sql immutable parallel safe
return case when strpos(data::text, E'\\u') = 0 then data else
  regexp_replace(data::text, $re$(?<!\\)((?:\\\\)*)\\u(?:0000|d[89a-f][0-9a-f]{2})$re$, $to$\1\\ufffd$to$, 'g')::json end;

create view rails.sessions as
select id as session_id, agent, status, seq, cost_usd, created_at, updated_at from rails.heads;

create view rails.events as
select h.id as session_id, l.seq, l.type, l.at, l.turn_id, l.cause, rails.readable(l.data)::jsonb as data, l.data as raw
  from rails.log l join rails.heads h using (sid);

create view rails.messages as
select session_id, seq, at, turn_id,
       case type when 'model.replied' then 'assistant' when 'tool.finished' then 'tool'
                 else data #>> '{message,role}' end as role,
       case type when 'model.replied' then data ->> 'text'
                 when 'tool.finished' then coalesce(rails.readable(raw) ->> 'output', 'null')
                 else data #>> '{message,content}' end as content,
       data #>> '{message,rule}' as rule, data -> 'toolCalls' as tool_calls, data ->> 'callId' as tool_call_id,
       (data -> 'isError')::boolean as is_error
  from rails.events where type in ('message.added', 'model.replied', 'tool.finished');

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
select h.id as session_id, h.agent, l.seq, l.at, l.turn_id, l.spend ->> 0 as model,
       (l.spend ->> 1)::bigint as input_tokens, (l.spend ->> 2)::bigint as output_tokens,
       (l.spend ->> 3)::bigint as cache_read_tokens, (l.spend ->> 4)::bigint as cache_write_tokens,
       (l.spend ->> 5)::double precision as cost_usd
  from rails.log l join rails.heads h using (sid) where l.spend is not null;

-- Rows go in table by table, so foreign keys are not checked.
set session_replication_role = replica;
truncate rails.definitions, rails.deltas, rails.entries, rails.heads, rails.installation, rails.log, rails.migrations, rails.routes, rails.snapshots;
insert into rails.definitions (hash,data) overriding system value values
('50e30cf2d474ef5e4d052e59a6d69c29','{"name":"cancelled","description":"","instructions":"","model":{"id":"scripted:script","idleTimeout":120000,"timeout":3600000,"retries":5,"partial":true},"tools":[{"name":"count","description":"count","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"take","description":"take","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"flaky","description":"flaky","inputSchema":{"type":"object"},"timeout":300000,"retries":1,"repeatable":true},{"name":"wait","description":"wait","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true}],"rules":[],"queues":{},"maxSteps":100,"context":{},"middleware":[],"lifecycle":["tidy"]}'),
('32e871028b40cda4aadc9b122df1d741','{"name":"continued","description":"","instructions":"","model":{"id":"scripted:script","idleTimeout":120000,"timeout":3600000,"retries":5,"partial":true},"tools":[{"name":"count","description":"count","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"take","description":"take","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"flaky","description":"flaky","inputSchema":{"type":"object"},"timeout":300000,"retries":1,"repeatable":true},{"name":"wait","description":"wait","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true}],"rules":[],"queues":{},"maxSteps":100,"context":{},"middleware":[],"lifecycle":[]}'),
('696001ed132116a41fc5e554085570b3','{"name":"in-flight","description":"","instructions":"","model":{"id":"scripted:script","idleTimeout":120000,"timeout":3600000,"retries":5,"partial":true},"tools":[{"name":"count","description":"count","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"take","description":"take","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"flaky","description":"flaky","inputSchema":{"type":"object"},"timeout":300000,"retries":1,"repeatable":true},{"name":"wait","description":"wait","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true}],"rules":[],"queues":{},"maxSteps":100,"context":{},"middleware":[],"lifecycle":[]}'),
('df96bd245a1dce68dd7433bb4655b589','{"name":"provider-faults","description":"","instructions":"","model":{"id":"scripted:script","idleTimeout":120000,"timeout":3600000,"retries":5,"partial":true},"tools":[{"name":"count","description":"count","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"take","description":"take","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"flaky","description":"flaky","inputSchema":{"type":"object"},"timeout":300000,"retries":1,"repeatable":true},{"name":"wait","description":"wait","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true}],"rules":[],"queues":{},"maxSteps":100,"context":{},"middleware":[],"lifecycle":[]}'),
('c4cb08fcc58d92e977498b873ca702c0','{"name":"rules","description":"","instructions":"","model":{"id":"scripted:script","idleTimeout":120000,"timeout":3600000,"retries":5,"partial":true},"tools":[{"name":"count","description":"count","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"take","description":"take","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"flaky","description":"flaky","inputSchema":{"type":"object"},"timeout":300000,"retries":1,"repeatable":true},{"name":"wait","description":"wait","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true}],"rules":[{"name":"guide","when":{"type":"counter","key":"count","op":"gte","value":1},"do":[{"type":"system","text":"Carry on."}],"priority":0,"fire":"rising","cooldown":0},{"name":"edit","when":{"type":"counter","key":"count","op":"eq","value":2},"do":[{"type":"prepend","message":{"role":"user","content":"Be brief."}}],"priority":0,"fire":"always","cooldown":0},{"name":"gate","when":{"type":"always"},"do":[{"type":"blockTool","tool":"take"}],"priority":0,"fire":"always","cooldown":0}],"queues":{},"maxSteps":100,"context":{},"middleware":[],"lifecycle":[]}'),
('40bcb546dd781fa4bd55b1b0dd5c6779','{"name":"steered","description":"","instructions":"","model":{"id":"scripted:script","idleTimeout":120000,"timeout":3600000,"retries":5,"partial":true},"tools":[{"name":"count","description":"count","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"take","description":"take","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"flaky","description":"flaky","inputSchema":{"type":"object"},"timeout":300000,"retries":1,"repeatable":true},{"name":"wait","description":"wait","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true}],"rules":[],"queues":{},"maxSteps":100,"context":{},"middleware":[],"lifecycle":[]}'),
('8a630bc5e9a4d36d439f8f23f426f728','{"name":"store","description":"","instructions":"","model":{"id":"scripted:script","idleTimeout":120000,"timeout":3600000,"retries":5,"partial":true},"tools":[{"name":"count","description":"count","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"take","description":"take","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"flaky","description":"flaky","inputSchema":{"type":"object"},"timeout":300000,"retries":1,"repeatable":true},{"name":"wait","description":"wait","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true}],"rules":[],"queues":{"recent":{"maxSize":1}},"maxSteps":100,"context":{},"middleware":[],"lifecycle":[]}'),
('46919009e348ee9a6ee77f46d111704a','{"name":"tasks","description":"","instructions":"","model":{"id":"scripted:script","idleTimeout":120000,"timeout":3600000,"retries":5,"partial":true},"tools":[{"name":"count","description":"count","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"take","description":"take","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"flaky","description":"flaky","inputSchema":{"type":"object"},"timeout":300000,"retries":1,"repeatable":true},{"name":"wait","description":"wait","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true}],"rules":[],"queues":{},"maxSteps":100,"context":{},"middleware":[],"lifecycle":[]}'),
('7933d5fbd62080994b60be53b3924e24','{"name":"tools","description":"","instructions":"","model":{"id":"scripted:script","idleTimeout":120000,"timeout":3600000,"retries":5,"partial":true},"tools":[{"name":"count","description":"count","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"take","description":"take","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true},{"name":"flaky","description":"flaky","inputSchema":{"type":"object"},"timeout":300000,"retries":1,"repeatable":true},{"name":"wait","description":"wait","inputSchema":{"type":"object"},"timeout":300000,"retries":0,"repeatable":true}],"rules":[],"queues":{},"maxSteps":100,"context":{},"middleware":[],"lifecycle":[]}');
insert into rails.entries (sid,kind,key,item,value) overriding system value values
('4','queue','jobs','3','"c"'),
('9','counter','tallied','0','2'),
('6','counter','waited','0','1'),
('2','counter','count','0','2'),
('4','state','odd text','0',E'"a\\u0000\\ud800\\\\''\\"é"'),
('8','counter','tidied','0','2'),
('3','counter','count','0','3'),
('5','counter','count','0','4'),
('1','counter','waited','0','1'),
('1','counter','count','0','1');
insert into rails.heads (sid,id,agent,seq,status,active,unsignalled,has_tasks,cost_usd,created_at,updated_at) overriding system value values
('5','saved-tools','tools','29','idle','false','false','false','0','2026-12-20 02:38:08.174403+00','2026-12-20 02:38:14.759418+00'),
('4','saved-store','store','270','idle','false','false','false','0','2026-12-20 02:38:08.169696+00','2026-12-20 02:38:13.750199+00'),
('6','saved-steered','steered','20','idle','false','false','false','0','2026-12-20 02:38:08.204986+00','2026-12-20 02:38:13.81416+00'),
('7','saved-provider-faults','provider-faults','14','idle','false','false','false','0','2026-12-20 02:38:08.206147+00','2026-12-20 02:38:13.828387+00'),
('8','saved-cancelled','cancelled','20','idle','false','false','false','0','2026-12-20 02:38:08.382263+00','2026-12-20 02:38:13.946242+00'),
('2','saved-in-flight','in-flight','17','running','true','false','true','0','2026-12-20 02:38:07.908772+00','2026-12-20 02:38:13.064591+00'),
('3','saved-rules','rules','34','idle','false','false','false','0','2026-12-20 02:38:08.168994+00','2026-12-20 02:38:14.178214+00'),
('9','saved-tasks','tasks','8','idle','false','false','false','0','2026-12-20 02:38:08.391933+00','2026-12-20 02:38:11.560986+00'),
('1','saved-continued','continued','16','idle','false','false','false','0','2026-12-20 02:38:07.877603+00','2026-12-20 02:38:29.116724+00');
insert into rails.installation (id,only_row) overriding system value values
('7ff49780266e','true');
insert into rails.log (sid,at,token,seq,type,turn_id,cause,ref,spend,data) overriding system value values
('1','2026-12-20 02:38:07.932+00','135883744808879','1','turn.requested','4ed121cd2b07ee98','client',NULL,NULL,'{"input":"Go"}'),
('2','2026-12-20 02:38:07.965+00','264602216618834','1','turn.requested','5c38c091a4158ad2','client',NULL,NULL,'{"input":"Go"}'),
('6','2026-12-20 02:38:08.268+00','178448381228243','1','turn.requested','b0348006909c71e8','client',NULL,NULL,'{"input":"Go"}'),
('7','2026-12-20 02:38:08.287+00','169509721140910','1','turn.requested','c37321645e0abd92','client',NULL,NULL,'{"input":"Go"}'),
('4','2026-12-20 02:38:08.236+00','96657260630978','1','queue.pushed',NULL,'client',NULL,NULL,'{"key":"jobs","value":"a","item":1}'),
('4','2026-12-20 02:38:08.236+00',NULL,'2','queue.pushed',NULL,'client',NULL,NULL,'{"key":"jobs","value":"b","item":2}'),
('4','2026-12-20 02:38:08.236+00',NULL,'3','queue.pushed',NULL,'client',NULL,NULL,'{"key":"jobs","value":"c","item":3}'),
('3','2026-12-20 02:38:08.266+00','104301053188268','1','rule.added',NULL,'client',NULL,NULL,'{"rule":"halt","definition":{"name":"halt","when":{"type":"counter","key":"count","op":"gte","value":3},"do":[{"type":"stop","reason":"enough"}],"priority":0,"fire":"always","cooldown":0}}'),
('5','2026-12-20 02:38:08.387+00','227373183844262','1','turn.requested','58b84eaec347e85a','client',NULL,NULL,'{"input":"Go"}'),
('2','2026-12-20 02:38:08.41+00','61478578129081','2','turn.requested','72ea9c63f59731e8','client',NULL,NULL,'{"input":"Queued"}'),
('8','2026-12-20 02:38:08.653+00','239361575933095','1','turn.requested','a5fe4fd125d09d7e','client',NULL,NULL,'{"input":"Go"}'),
('9','2026-12-20 02:38:08.705+00','78968162043818','1','task.requested',NULL,'client','5be3849a48d7cdf9.1',NULL,'{"taskId":"5be3849a48d7cdf9.1","task":"tally","args":{},"group":{"id":"5be3849a48d7cdf9","kind":"pipeline","concurrency":1}}'),
('9','2026-12-20 02:38:08.705+00',NULL,'2','task.requested',NULL,'client','5be3849a48d7cdf9.2',NULL,'{"taskId":"5be3849a48d7cdf9.2","task":"tally","args":{},"group":{"id":"5be3849a48d7cdf9","kind":"pipeline","concurrency":1}}'),
('3','2026-12-20 02:38:08.878+00','179180013595580','2','rule.disabled',NULL,'client',NULL,NULL,'{"rule":"halt"}'),
('4','2026-12-20 02:38:08.879+00','184023333518905','4','turn.requested','8576192615c654cf','client',NULL,NULL,'{"input":"Go"}'),
('2','2026-12-20 02:38:09.127+00','273566787292578','3','task.requested',NULL,'client','f61a5b0413e2103a',NULL,'{"taskId":"f61a5b0413e2103a","task":"linger","args":"saved-in-flight"}'),
('3','2026-12-20 02:38:09.154+00','280116460722914','3','rule.enabled',NULL,'client',NULL,NULL,'{"rule":"halt"}'),
('3','2026-12-20 02:38:09.335+00','38399434535432','4','turn.requested','3372b9325fa566e5','client',NULL,NULL,'{"input":"Go"}'),
('1','2026-12-20 02:38:10.096+00','162837545467671','2','turn.started','4ed121cd2b07ee98','engine',NULL,NULL,'{"definition":"32e871028b40cda4aadc9b122df1d741"}'),
('1','2026-12-20 02:38:10.096+00',NULL,'3','message.added','4ed121cd2b07ee98','client',NULL,NULL,'{"message":{"role":"user","content":"Go"}}'),
('9','2026-12-20 02:38:10.106+00','62304504158298','3','task.started',NULL,'engine',NULL,NULL,'{"taskId":"5be3849a48d7cdf9.1","task":"tally","attempt":1}'),
('2','2026-12-20 02:38:10.117+00','126853522648004','4','turn.started','5c38c091a4158ad2','engine',NULL,NULL,'{"definition":"696001ed132116a41fc5e554085570b3"}'),
('2','2026-12-20 02:38:10.117+00',NULL,'5','message.added','5c38c091a4158ad2','client',NULL,NULL,'{"message":{"role":"user","content":"Go"}}'),
('7','2026-12-20 02:38:10.126+00','137305757332852','2','turn.started','c37321645e0abd92','engine',NULL,NULL,'{"definition":"df96bd245a1dce68dd7433bb4655b589"}'),
('7','2026-12-20 02:38:10.126+00',NULL,'3','message.added','c37321645e0abd92','client',NULL,NULL,'{"message":{"role":"user","content":"Go"}}'),
('6','2026-12-20 02:38:10.13+00','241916286619007','2','turn.started','b0348006909c71e8','engine',NULL,NULL,'{"definition":"40bcb546dd781fa4bd55b1b0dd5c6779"}'),
('6','2026-12-20 02:38:10.13+00',NULL,'3','message.added','b0348006909c71e8','client',NULL,NULL,'{"message":{"role":"user","content":"Go"}}'),
('5','2026-12-20 02:38:10.132+00','267644346787176','2','turn.started','58b84eaec347e85a','engine',NULL,NULL,'{"definition":"7933d5fbd62080994b60be53b3924e24"}'),
('5','2026-12-20 02:38:10.132+00',NULL,'3','message.added','58b84eaec347e85a','client',NULL,NULL,'{"message":{"role":"user","content":"Go"}}'),
('8','2026-12-20 02:38:10.15+00','20058930817276','2','turn.started','a5fe4fd125d09d7e','engine',NULL,NULL,'{"definition":"50e30cf2d474ef5e4d052e59a6d69c29"}'),
('8','2026-12-20 02:38:10.15+00',NULL,'3','message.added','a5fe4fd125d09d7e','client',NULL,NULL,'{"message":{"role":"user","content":"Go"}}'),
('3','2026-12-20 02:38:10.156+00','18646996519014','5','turn.started','3372b9325fa566e5','engine',NULL,NULL,'{"definition":"c4cb08fcc58d92e977498b873ca702c0"}'),
('3','2026-12-20 02:38:10.156+00',NULL,'6','message.added','3372b9325fa566e5','client',NULL,NULL,'{"message":{"role":"user","content":"Go"}}'),
('4','2026-12-20 02:38:10.151+00','280516886122237','5','turn.started','8576192615c654cf','engine',NULL,NULL,'{"definition":"8a630bc5e9a4d36d439f8f23f426f728"}'),
('4','2026-12-20 02:38:10.151+00',NULL,'6','message.added','8576192615c654cf','client',NULL,NULL,'{"message":{"role":"user","content":"Go"}}'),
('9','2026-12-20 02:38:10.212+00','41591939139755','4','counter.changed',NULL,'task:tally',NULL,NULL,'{"key":"tallied","value":1,"previous":0}'),
('9','2026-12-20 02:38:10.212+00',NULL,'5','task.finished',NULL,'task:tally','5be3849a48d7cdf9.1',NULL,'{"taskId":"5be3849a48d7cdf9.1","task":"tally","status":"completed","result":1}'),
('2','2026-12-20 02:38:10.213+00','41062264793037','6','task.started','5c38c091a4158ad2','engine',NULL,NULL,'{"taskId":"f61a5b0413e2103a","task":"linger","attempt":1}'),
('2','2026-12-20 02:38:10.734+00','235410139295396','7','model.requested','5c38c091a4158ad2','engine',NULL,NULL,'{"model":"scripted:script","step":1,"attempt":1}'),
('1','2026-12-20 02:38:10.76+00','54725351811830','4','model.requested','4ed121cd2b07ee98','engine',NULL,NULL,'{"model":"scripted:script","step":1,"attempt":1}'),
('6','2026-12-20 02:38:10.78+00','199571747871785','4','model.requested','b0348006909c71e8','engine',NULL,NULL,'{"model":"scripted:script","step":1,"attempt":1}'),
('8','2026-12-20 02:38:10.824+00','74763161122471','4','lifecycle.started','a5fe4fd125d09d7e','engine',NULL,NULL,'{"names":["tidy"]}'),
('4','2026-12-20 02:38:10.873+00','137800867540992','7','model.requested','8576192615c654cf','engine',NULL,NULL,'{"model":"scripted:script","step":1,"attempt":1}'),
('5','2026-12-20 02:38:10.914+00','267889513028819','4','model.requested','58b84eaec347e85a','engine',NULL,NULL,'{"model":"scripted:script","step":1,"attempt":1}'),
('7','2026-12-20 02:38:10.931+00','98939234872487','4','model.requested','c37321645e0abd92','engine',NULL,NULL,'{"model":"scripted:script","step":1,"attempt":1}'),
('8','2026-12-20 02:38:11.091+00','110104674944028','5','model.requested','a5fe4fd125d09d7e','engine',NULL,NULL,'{"model":"scripted:script","step":1,"attempt":1}'),
('3','2026-12-20 02:38:11.111+00','168371034253847','7','model.requested','3372b9325fa566e5','engine',NULL,NULL,'{"model":"scripted:script","step":1,"attempt":1}'),
('2','2026-12-20 02:38:11.198+00','29542740894925','8','model.replied','5c38c091a4158ad2','model',NULL,'["scripted:script",141,19,0,0,0]','{"request":7,"model":"scripted:script","usage":{"input":141,"output":19,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"","toolCalls":[{"id":"call_0_0","name":"count","input":{}}],"stop":"tool_calls"}'),
('1','2026-12-20 02:38:11.21+00','51629065632682','5','model.replied','4ed121cd2b07ee98','model',NULL,'["scripted:script",141,19,0,0,0]','{"request":4,"model":"scripted:script","usage":{"input":141,"output":19,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"","toolCalls":[{"id":"call_0_0","name":"wait","input":{}}],"stop":"tool_calls"}'),
('6','2026-12-20 02:38:11.212+00','208471577594377','5','model.replied','b0348006909c71e8','model',NULL,'["scripted:script",141,19,0,0,0]','{"request":4,"model":"scripted:script","usage":{"input":141,"output":19,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"","toolCalls":[{"id":"call_0_0","name":"wait","input":{}}],"stop":"tool_calls"}'),
('9','2026-12-20 02:38:11.483+00','219787135398463','6','task.started',NULL,'engine',NULL,NULL,'{"taskId":"5be3849a48d7cdf9.2","task":"tally","attempt":1}'),
('3','2026-12-20 02:38:11.236+00','92087877399852','8','model.replied','3372b9325fa566e5','model',NULL,'["scripted:script",141,19,0,0,0]','{"request":7,"model":"scripted:script","usage":{"input":141,"output":19,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"","toolCalls":[{"id":"call_0_0","name":"count","input":{}}],"stop":"tool_calls"}'),
('2','2026-12-20 02:38:12.144+00','132437557972820','12','model.requested','5c38c091a4158ad2','engine',NULL,NULL,'{"model":"scripted:script","step":2,"attempt":1}'),
('8','2026-12-20 02:38:13.033+00','92734623174826','11','turn.started','fcfcc4c755e8a873','engine',NULL,NULL,'{"definition":"50e30cf2d474ef5e4d052e59a6d69c29"}'),
('8','2026-12-20 02:38:13.033+00',NULL,'12','message.added','fcfcc4c755e8a873','client',NULL,NULL,'{"message":{"role":"user","content":"Again"}}'),
('8','2026-12-20 02:38:13.101+00','181736364267071','13','lifecycle.started','fcfcc4c755e8a873','engine',NULL,NULL,'{"names":["tidy"]}'),
('8','2026-12-20 02:38:13.17+00','78001365398655','14','model.requested','fcfcc4c755e8a873','engine',NULL,NULL,'{"model":"scripted:script","step":1,"attempt":1}'),
('8','2026-12-20 02:38:13.199+00','9681881359900','15','model.replied','fcfcc4c755e8a873','model',NULL,'["scripted:script",152,19,0,0,0]','{"request":14,"model":"scripted:script","usage":{"input":152,"output":19,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"","toolCalls":[{"id":"call_1_0","name":"wait","input":{}}],"stop":"tool_calls"}'),
('4','2026-12-20 02:38:11.362+00','1447110588872','8','model.replied','8576192615c654cf','model',NULL,'["scripted:script",141,33,0,0,0]','{"request":7,"model":"scripted:script","usage":{"input":141,"output":33,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"","toolCalls":[{"id":"call_0_0","name":"take","input":{}},{"id":"call_0_1","name":"take","input":{}}],"stop":"tool_calls"}'),
('5','2026-12-20 02:38:12.333+00','178758066599949','7','counter.changed','58b84eaec347e85a','tool:count',NULL,NULL,'{"key":"count","value":1,"previous":0}'),
('5','2026-12-20 02:38:12.333+00',NULL,'8','tool.finished','58b84eaec347e85a','tool:count',NULL,NULL,'{"call":0,"callId":"call_0_0","name":"count","output":1,"isError":false,"outcome":"ok"}'),
('3','2026-12-20 02:38:13.697+00','215644310345077','23','rules.evaluated','3372b9325fa566e5','engine',NULL,NULL,'{"at":22,"before":"model","flipped":[{"rule":"edit","holds":true}]}'),
('3','2026-12-20 02:38:13.697+00',NULL,'24','rule.fired','3372b9325fa566e5','rule:edit',NULL,NULL,'{"rule":"edit","actions":["prepend"]}'),
('3','2026-12-20 02:38:13.697+00',NULL,'25','request.edited','3372b9325fa566e5','engine',NULL,NULL,'{"shape":[{"role":"user","content":"Be brief.","rule":"edit"},[0,7]]}'),
('3','2026-12-20 02:38:13.697+00',NULL,'26','model.requested','3372b9325fa566e5','engine',NULL,NULL,'{"model":"scripted:script","step":3,"attempt":1}'),
('3','2026-12-20 02:38:13.822+00','175556490259061','27','model.replied','3372b9325fa566e5','model',NULL,'["scripted:script",229,19,0,0,0]','{"request":26,"model":"scripted:script","usage":{"input":229,"output":19,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"","toolCalls":[{"id":"call_2_0","name":"count","input":{}}],"stop":"tool_calls"}'),
('3','2026-12-20 02:38:13.873+00','100622676768908','28','tool.started','3372b9325fa566e5','engine',NULL,NULL,'{"call":0,"callId":"call_2_0","name":"count","attempt":1}'),
('3','2026-12-20 02:38:13.966+00','217719000092186','29','counter.changed','3372b9325fa566e5','tool:count',NULL,NULL,'{"key":"count","value":3,"previous":2}'),
('3','2026-12-20 02:38:13.966+00',NULL,'30','tool.finished','3372b9325fa566e5','tool:count',NULL,NULL,'{"call":0,"callId":"call_2_0","name":"count","output":3,"isError":false,"outcome":"ok"}'),
('5','2026-12-20 02:38:14.674+00','214419646233112','25','tool.started','58b84eaec347e85a','engine',NULL,NULL,'{"call":1,"callId":"call_2_1","name":"flaky","attempt":2}'),
('5','2026-12-20 02:38:14.704+00','111455552574533','26','tool.finished','58b84eaec347e85a','tool:flaky',NULL,NULL,'{"call":1,"callId":"call_2_1","name":"flaky","output":"ok","isError":false,"outcome":"ok"}'),
('5','2026-12-20 02:38:14.732+00','275786705509126','27','model.requested','58b84eaec347e85a','engine',NULL,NULL,'{"model":"scripted:script","step":4,"attempt":1}'),
('5','2026-12-20 02:38:14.758+00','144191999419161','28','model.replied','58b84eaec347e85a','model',NULL,'["scripted:script",284,6,0,0,0]','{"request":27,"model":"scripted:script","usage":{"input":284,"output":6,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"Done.","toolCalls":[],"stop":"end"}'),
('5','2026-12-20 02:38:14.758+00',NULL,'29','turn.finished','58b84eaec347e85a','engine',NULL,NULL,'{"status":"completed","text":"Done.","usage":{"input":776,"output":108,"cacheRead":0,"cacheWrite":0},"costUsd":0}'),
('5','2026-12-20 02:38:11.375+00','185905995683623','5','model.replied','58b84eaec347e85a','model',NULL,'["scripted:script",141,19,0,0,0]','{"request":4,"model":"scripted:script","usage":{"input":141,"output":19,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"","toolCalls":[{"id":"call_0_0","name":"count","input":{}}],"stop":"tool_calls"}'),
('7','2026-12-20 02:38:12.166+00','70725379116487','6','model.requested','c37321645e0abd92','engine',NULL,NULL,'{"model":"scripted:script","step":1,"attempt":2}'),
('2','2026-12-20 02:38:12.341+00','172430351395801','13','model.replied','5c38c091a4158ad2','model',NULL,'["scripted:script",164,34,0,0,0]','{"request":12,"model":"scripted:script","usage":{"input":164,"output":34,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"","toolCalls":[{"id":"call_1_0","name":"count","input":{}},{"id":"call_1_1","name":"wait","input":{}}],"stop":"tool_calls"}'),
('7','2026-12-20 02:38:13.329+00','35308516101035','10','turn.started','9c851e052b6ddda7','engine',NULL,NULL,'{"definition":"df96bd245a1dce68dd7433bb4655b589"}'),
('7','2026-12-20 02:38:13.329+00',NULL,'11','message.added','9c851e052b6ddda7','client',NULL,NULL,'{"message":{"role":"user","content":"Again"}}'),
('8','2026-12-20 02:38:13.632+00','128165316254112','16','tool.started','fcfcc4c755e8a873','engine',NULL,NULL,'{"call":0,"callId":"call_1_0","name":"wait","attempt":1}'),
('8','2026-12-20 02:38:13.856+00','81206953351223','17','tool.finished','fcfcc4c755e8a873','client',NULL,NULL,'{"call":0,"callId":"call_1_0","name":"wait","output":"Cancelled: the turn ended while this call was running, so it may or may not have had its effect.","isError":true,"outcome":"cancelled"}'),
('8','2026-12-20 02:38:13.856+00',NULL,'18','turn.finished','fcfcc4c755e8a873','client',NULL,NULL,'{"status":"cancelled","reason":"cancelled","text":"","usage":{"input":152,"output":19,"cacheRead":0,"cacheWrite":0},"costUsd":0}'),
('3','2026-12-20 02:38:14.101+00','88978194164461','31','rules.evaluated','3372b9325fa566e5','engine',NULL,NULL,'{"at":30,"before":"model","flipped":[{"rule":"edit","holds":false},{"rule":"halt","holds":true}]}'),
('3','2026-12-20 02:38:14.101+00',NULL,'32','rule.fired','3372b9325fa566e5','rule:halt',NULL,NULL,'{"rule":"halt","actions":["stop"]}'),
('3','2026-12-20 02:38:14.101+00',NULL,'33','turn.finished','3372b9325fa566e5','rule:halt',NULL,NULL,'{"status":"stopped","reason":"enough","text":"","usage":{"input":540,"output":72,"cacheRead":0,"cacheWrite":0},"costUsd":0}'),
('5','2026-12-20 02:38:14.192+00','267752269240461','16','tool.started','58b84eaec347e85a','engine',NULL,NULL,'{"call":0,"callId":"call_2_0","name":"count","attempt":1}'),
('5','2026-12-20 02:38:14.24+00','194244123373572','17','tool.started','58b84eaec347e85a','engine',NULL,NULL,'{"call":1,"callId":"call_2_1","name":"flaky","attempt":1}'),
('5','2026-12-20 02:38:14.28+00','234937442382837','18','tool.started','58b84eaec347e85a','engine',NULL,NULL,'{"call":2,"callId":"call_2_2","name":"count","attempt":1}'),
('5','2026-12-20 02:38:14.301+00','149502729174266','19','counter.changed','58b84eaec347e85a','tool:count',NULL,NULL,'{"key":"count","value":3,"previous":2}'),
('5','2026-12-20 02:38:14.301+00',NULL,'20','tool.finished','58b84eaec347e85a','tool:count',NULL,NULL,'{"call":0,"callId":"call_2_0","name":"count","output":3,"isError":false,"outcome":"ok"}'),
('5','2026-12-20 02:38:14.351+00','172731628929389','21','tool.retried','58b84eaec347e85a','tool:flaky',NULL,NULL,'{"call":1,"callId":"call_2_1","name":"flaky","error":"Not yet.","delayMs":171}'),
('5','2026-12-20 02:38:14.39+00','200283829133345','22','counter.changed','58b84eaec347e85a','tool:count',NULL,NULL,'{"key":"count","value":4,"previous":3}'),
('5','2026-12-20 02:38:14.39+00',NULL,'23','tool.finished','58b84eaec347e85a','tool:count',NULL,NULL,'{"call":2,"callId":"call_2_2","name":"count","output":3,"isError":false,"outcome":"ok"}'),
('5','2026-12-20 02:38:14.409+00','51742198690957','24','tool.finished','58b84eaec347e85a','engine',NULL,NULL,E'{"call":3,"callId":"call_2_3","name":"missing","output":"There is no tool \\"missing\\". The tools are: count, take, flaky, wait.","isError":true,"outcome":"invalid"}'),
('7','2026-12-20 02:38:11.383+00','10918180744233','5','model.retried','c37321645e0abd92','model',NULL,'["scripted:script",5,1,0,0,0]','{"request":4,"model":"scripted:script","usage":{"input":5,"output":1,"cacheRead":0,"cacheWrite":0},"costUsd":0,"error":{"code":"provider_error","message":"Overloaded."},"delayMs":1}'),
('6','2026-12-20 02:38:12.033+00','243534046036418','8','turn.requested','a8eea636c7827555','client',NULL,NULL,'{"input":"And then this"}'),
('5','2026-12-20 02:38:12.476+00','226363422635355','9','model.requested','58b84eaec347e85a','engine',NULL,NULL,'{"model":"scripted:script","step":2,"attempt":1}'),
('5','2026-12-20 02:38:12.639+00','87286801888896','10','model.replied','58b84eaec347e85a','model',NULL,'["scripted:script",164,19,0,0,0]','{"request":9,"model":"scripted:script","usage":{"input":164,"output":19,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"","toolCalls":[{"id":"call_1_0","name":"count","input":{}}],"stop":"tool_calls"}'),
('5','2026-12-20 02:38:12.718+00','26318083011388','11','tool.started','58b84eaec347e85a','engine',NULL,NULL,'{"call":0,"callId":"call_1_0","name":"count","attempt":1}'),
('5','2026-12-20 02:38:12.824+00','44610012049755','12','counter.changed','58b84eaec347e85a','tool:count',NULL,NULL,'{"key":"count","value":2,"previous":1}'),
('5','2026-12-20 02:38:12.824+00',NULL,'13','tool.finished','58b84eaec347e85a','tool:count',NULL,NULL,'{"call":0,"callId":"call_1_0","name":"count","output":2,"isError":false,"outcome":"ok"}'),
('8','2026-12-20 02:38:11.416+00','112389944254823','6','model.replied','a5fe4fd125d09d7e','model',NULL,'["scripted:script",141,6,0,0,0]','{"request":5,"model":"scripted:script","usage":{"input":141,"output":6,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"First.","toolCalls":[],"stop":"end"}'),
('8','2026-12-20 02:38:11.416+00',NULL,'7','turn.ending','a5fe4fd125d09d7e','engine',NULL,NULL,'{"status":"completed"}'),
('6','2026-12-20 02:38:11.74+00','149831549187310','6','tool.started','b0348006909c71e8','engine',NULL,NULL,'{"call":0,"callId":"call_0_0","name":"wait","attempt":1}'),
('6','2026-12-20 02:38:11.817+00','33612527296514','7','turn.requested','6dfb6cc7a00172ed','client',NULL,NULL,'{"input":"Also this","steer":true}'),
('8','2026-12-20 02:38:12.676+00','1699618413967','10','turn.requested','fcfcc4c755e8a873','client',NULL,NULL,'{"input":"Again"}'),
('3','2026-12-20 02:38:12.904+00','114538764966068','17','rules.evaluated','3372b9325fa566e5','engine',NULL,NULL,'{"at":16,"before":"tools","flipped":[{"rule":"gate","holds":true}]}'),
('3','2026-12-20 02:38:12.904+00',NULL,'18','rule.fired','3372b9325fa566e5','rule:gate',NULL,NULL,'{"rule":"gate","actions":["blockTool"]}'),
('3','2026-12-20 02:38:12.904+00',NULL,'19','tool.finished','3372b9325fa566e5','rule:gate',NULL,NULL,E'{"call":1,"callId":"call_1_1","name":"take","output":"Blocked: rule \\"gate\\" does not allow this call.","isError":true,"outcome":"blocked"}'),
('3','2026-12-20 02:38:12.904+00',NULL,'20','tool.started','3372b9325fa566e5','engine',NULL,NULL,'{"call":0,"callId":"call_1_0","name":"count","attempt":1}'),
('3','2026-12-20 02:38:13.072+00','51151034411417','21','counter.changed','3372b9325fa566e5','tool:count',NULL,NULL,'{"key":"count","value":2,"previous":1}'),
('3','2026-12-20 02:38:13.072+00',NULL,'22','tool.finished','3372b9325fa566e5','tool:count',NULL,NULL,'{"call":0,"callId":"call_1_0","name":"count","output":2,"isError":false,"outcome":"ok"}'),
('7','2026-12-20 02:38:13.714+00','147871343075601','12','model.requested','9c851e052b6ddda7','engine',NULL,NULL,'{"model":"scripted:script","step":1,"attempt":1}'),
('7','2026-12-20 02:38:13.827+00','144102607705401','13','model.replied','9c851e052b6ddda7','model',NULL,'["scripted:script",146,6,0,0,0]','{"request":12,"model":"scripted:script","usage":{"input":146,"output":6,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"Done.","toolCalls":[],"stop":"end"}'),
('7','2026-12-20 02:38:13.827+00',NULL,'14','turn.finished','9c851e052b6ddda7','engine',NULL,NULL,'{"status":"completed","text":"Done.","usage":{"input":146,"output":6,"cacheRead":0,"cacheWrite":0},"costUsd":0}'),
('9','2026-12-20 02:38:11.56+00','104669912431656','7','counter.changed',NULL,'task:tally',NULL,NULL,'{"key":"tallied","value":2,"previous":1}'),
('9','2026-12-20 02:38:11.56+00',NULL,'8','task.finished',NULL,'task:tally','5be3849a48d7cdf9.2',NULL,'{"taskId":"5be3849a48d7cdf9.2","task":"tally","status":"completed","result":2}'),
('6','2026-12-20 02:38:13.28+00','31533793961973','13','model.requested','b0348006909c71e8','engine',NULL,NULL,'{"model":"scripted:script","step":2,"attempt":1}'),
('6','2026-12-20 02:38:13.499+00','15812785909575','14','model.replied','b0348006909c71e8','model',NULL,'["scripted:script",170,6,0,0,0]','{"request":13,"model":"scripted:script","usage":{"input":170,"output":6,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"Done.","toolCalls":[],"stop":"end"}'),
('6','2026-12-20 02:38:13.499+00',NULL,'15','turn.finished','b0348006909c71e8','engine',NULL,NULL,'{"status":"completed","text":"Done.","usage":{"input":311,"output":25,"cacheRead":0,"cacheWrite":0},"costUsd":0}'),
('6','2026-12-20 02:38:13.586+00','274427642118602','16','turn.started','a8eea636c7827555','engine',NULL,NULL,'{"definition":"40bcb546dd781fa4bd55b1b0dd5c6779"}'),
('6','2026-12-20 02:38:13.586+00',NULL,'17','message.added','a8eea636c7827555','client',NULL,NULL,'{"message":{"role":"user","content":"And then this"}}'),
('6','2026-12-20 02:38:13.643+00','119370148932903','18','model.requested','a8eea636c7827555','engine',NULL,NULL,'{"model":"scripted:script","step":1,"attempt":1}'),
('6','2026-12-20 02:38:13.811+00','231808885731307','19','model.replied','a8eea636c7827555','model',NULL,'["scripted:script",182,6,0,0,0]','{"request":18,"model":"scripted:script","usage":{"input":182,"output":6,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"Done.","toolCalls":[],"stop":"end"}'),
('6','2026-12-20 02:38:13.811+00',NULL,'20','turn.finished','a8eea636c7827555','engine',NULL,NULL,'{"status":"completed","text":"Done.","usage":{"input":182,"output":6,"cacheRead":0,"cacheWrite":0},"costUsd":0}'),
('1','2026-12-20 02:38:11.748+00','210696189351989','6','tool.started','4ed121cd2b07ee98','engine',NULL,NULL,'{"call":0,"callId":"call_0_0","name":"wait","attempt":1}'),
('2','2026-12-20 02:38:11.811+00','61879134946250','9','tool.started','5c38c091a4158ad2','engine',NULL,NULL,'{"call":0,"callId":"call_0_0","name":"count","attempt":1}'),
('2','2026-12-20 02:38:11.839+00','79032872012937','10','counter.changed','5c38c091a4158ad2','tool:count',NULL,NULL,'{"key":"count","value":1,"previous":0}'),
('2','2026-12-20 02:38:11.839+00',NULL,'11','tool.finished','5c38c091a4158ad2','tool:count',NULL,NULL,'{"call":0,"callId":"call_0_0","name":"count","output":1,"isError":false,"outcome":"ok"}'),
('3','2026-12-20 02:38:11.975+00','253490297206469','9','tool.started','3372b9325fa566e5','engine',NULL,NULL,'{"call":0,"callId":"call_0_0","name":"count","attempt":1}'),
('3','2026-12-20 02:38:12.011+00','70024241548141','10','counter.changed','3372b9325fa566e5','tool:count',NULL,NULL,'{"key":"count","value":1,"previous":0}'),
('3','2026-12-20 02:38:12.011+00',NULL,'11','tool.finished','3372b9325fa566e5','tool:count',NULL,NULL,'{"call":0,"callId":"call_0_0","name":"count","output":1,"isError":false,"outcome":"ok"}'),
('8','2026-12-20 02:38:13.934+00','209017434322323','19','counter.changed',NULL,'lifecycle:cleanup',NULL,NULL,'{"key":"tidied","value":2,"previous":1}'),
('8','2026-12-20 02:38:13.934+00',NULL,'20','lifecycle.finished','fcfcc4c755e8a873','engine',NULL,NULL,'{}'),
('4','2026-12-20 02:38:12.037+00','277403902754964','9','tool.started','8576192615c654cf','engine',NULL,NULL,'{"call":0,"callId":"call_0_0","name":"take","attempt":1}'),
('4','2026-12-20 02:38:12.226+00','100989392843169','10','tool.started','8576192615c654cf','engine',NULL,NULL,'{"call":1,"callId":"call_0_1","name":"take","attempt":1}'),
('4','2026-12-20 02:38:12.27+00','140434225577557','11','queue.leased','8576192615c654cf','tool:take',NULL,NULL,'{"key":"jobs","value":"a","item":1,"call":0}'),
('7','2026-12-20 02:38:12.367+00','117414609612797','7','model.discarded','c37321645e0abd92','model',NULL,'["scripted:script",5,1,0,0,0]','{"request":6,"model":"scripted:script","usage":{"input":5,"output":1,"cacheRead":0,"cacheWrite":0},"costUsd":0}'),
('7','2026-12-20 02:38:12.367+00',NULL,'8','turn.finished','c37321645e0abd92','engine',NULL,NULL,'{"status":"failed","error":{"code":"provider_error","message":"Overloaded."},"text":"","usage":{"input":10,"output":2,"cacheRead":0,"cacheWrite":0},"costUsd":0}'),
('7','2026-12-20 02:38:12.739+00','279925328328939','9','turn.requested','9c851e052b6ddda7','client',NULL,NULL,'{"input":"Again"}'),
('2','2026-12-20 02:38:12.848+00','131797923559471','14','tool.started','5c38c091a4158ad2','engine',NULL,NULL,'{"call":0,"callId":"call_1_0","name":"count","attempt":1}'),
('2','2026-12-20 02:38:13.003+00','136221307699956','15','tool.started','5c38c091a4158ad2','engine',NULL,NULL,'{"call":1,"callId":"call_1_1","name":"wait","attempt":1}'),
('2','2026-12-20 02:38:13.063+00','194339989048017','16','counter.changed','5c38c091a4158ad2','tool:count',NULL,NULL,'{"key":"count","value":2,"previous":1}'),
('2','2026-12-20 02:38:13.063+00',NULL,'17','tool.finished','5c38c091a4158ad2','tool:count',NULL,NULL,'{"call":0,"callId":"call_1_0","name":"count","output":2,"isError":false,"outcome":"ok"}'),
('5','2026-12-20 02:38:13.613+00','183805947537475','14','model.requested','58b84eaec347e85a','engine',NULL,NULL,'{"model":"scripted:script","step":3,"attempt":1}'),
('5','2026-12-20 02:38:13.752+00','257785587871709','15','model.replied','58b84eaec347e85a','model',NULL,'["scripted:script",187,64,0,0,0]','{"request":14,"model":"scripted:script","usage":{"input":187,"output":64,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"","toolCalls":[{"id":"call_2_0","name":"count","input":{}},{"id":"call_2_1","name":"flaky","input":{}},{"id":"call_2_2","name":"count","input":{}},{"id":"call_2_3","name":"missing","input":{}}],"stop":"tool_calls"}'),
('5','2026-12-20 02:38:12.131+00','85707603931025','6','tool.started','58b84eaec347e85a','engine',NULL,NULL,'{"call":0,"callId":"call_0_0","name":"count","attempt":1}'),
('6','2026-12-20 02:38:12.288+00','82104065745649','9','counter.changed','b0348006909c71e8','tool:wait',NULL,NULL,'{"key":"waited","value":1,"previous":0}'),
('6','2026-12-20 02:38:12.288+00',NULL,'10','tool.finished','b0348006909c71e8','tool:wait',NULL,NULL,'{"call":0,"callId":"call_0_0","name":"wait","output":1,"isError":false,"outcome":"ok"}'),
('3','2026-12-20 02:38:12.41+00','47443182362723','12','rules.evaluated','3372b9325fa566e5','engine',NULL,NULL,'{"at":11,"before":"model","flipped":[{"rule":"guide","holds":true}]}'),
('3','2026-12-20 02:38:12.41+00',NULL,'13','rule.fired','3372b9325fa566e5','rule:guide',NULL,NULL,'{"rule":"guide","actions":["system"]}'),
('3','2026-12-20 02:38:12.41+00',NULL,'14','message.added','3372b9325fa566e5','rule:guide',NULL,NULL,'{"message":{"role":"system","content":"Carry on.","rule":"guide"}}'),
('3','2026-12-20 02:38:12.41+00',NULL,'15','model.requested','3372b9325fa566e5','engine',NULL,NULL,'{"model":"scripted:script","step":2,"attempt":1}'),
('3','2026-12-20 02:38:12.604+00','62954534517979','16','model.replied','3372b9325fa566e5','model',NULL,'["scripted:script",170,34,0,0,0]','{"request":15,"model":"scripted:script","usage":{"input":170,"output":34,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"","toolCalls":[{"id":"call_1_0","name":"count","input":{}},{"id":"call_1_1","name":"take","input":{}}],"stop":"tool_calls"}'),
('4','2026-12-20 02:38:13.153+00','64350062006072','17','model.requested','8576192615c654cf','engine',NULL,NULL,'{"model":"scripted:script","step":2,"attempt":1}'),
('4','2026-12-20 02:38:13.205+00','117254394412500','18','model.replied','8576192615c654cf','model',NULL,'["scripted:script",182,6,0,0,0]','{"request":17,"model":"scripted:script","usage":{"input":182,"output":6,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"Done.","toolCalls":[],"stop":"end"}'),
('4','2026-12-20 02:38:13.205+00',NULL,'19','turn.finished','8576192615c654cf','engine',NULL,NULL,'{"status":"completed","text":"Done.","usage":{"input":323,"output":39,"cacheRead":0,"cacheWrite":0},"costUsd":0}'),
('4','2026-12-20 02:38:13.409+00','193835429580826','20','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":0,"item":4}'),
('4','2026-12-20 02:38:13.409+00',NULL,'21','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":0,"item":4}'),
('4','2026-12-20 02:38:13.409+00',NULL,'22','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":1,"item":5}'),
('4','2026-12-20 02:38:13.409+00',NULL,'23','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":1,"item":5}'),
('4','2026-12-20 02:38:13.409+00',NULL,'24','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":2,"item":6}'),
('4','2026-12-20 02:38:13.409+00',NULL,'25','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":2,"item":6}'),
('4','2026-12-20 02:38:13.409+00',NULL,'26','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":3,"item":7}'),
('4','2026-12-20 02:38:13.409+00',NULL,'27','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":3,"item":7}'),
('4','2026-12-20 02:38:13.409+00',NULL,'28','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":4,"item":8}'),
('4','2026-12-20 02:38:13.409+00',NULL,'29','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":4,"item":8}'),
('4','2026-12-20 02:38:13.409+00',NULL,'30','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":5,"item":9}'),
('4','2026-12-20 02:38:13.409+00',NULL,'31','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":5,"item":9}'),
('4','2026-12-20 02:38:13.409+00',NULL,'32','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":6,"item":10}'),
('4','2026-12-20 02:38:13.409+00',NULL,'33','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":6,"item":10}'),
('4','2026-12-20 02:38:13.409+00',NULL,'34','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":7,"item":11}'),
('4','2026-12-20 02:38:13.409+00',NULL,'35','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":7,"item":11}'),
('4','2026-12-20 02:38:13.409+00',NULL,'36','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":8,"item":12}'),
('4','2026-12-20 02:38:13.409+00',NULL,'37','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":8,"item":12}'),
('4','2026-12-20 02:38:13.409+00',NULL,'38','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":9,"item":13}'),
('4','2026-12-20 02:38:13.409+00',NULL,'39','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":9,"item":13}'),
('4','2026-12-20 02:38:13.409+00',NULL,'40','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":10,"item":14}'),
('4','2026-12-20 02:38:13.409+00',NULL,'41','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":10,"item":14}'),
('4','2026-12-20 02:38:13.409+00',NULL,'42','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":11,"item":15}'),
('4','2026-12-20 02:38:13.409+00',NULL,'43','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":11,"item":15}'),
('4','2026-12-20 02:38:13.409+00',NULL,'44','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":12,"item":16}'),
('4','2026-12-20 02:38:13.409+00',NULL,'45','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":12,"item":16}'),
('4','2026-12-20 02:38:13.409+00',NULL,'46','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":13,"item":17}'),
('4','2026-12-20 02:38:13.409+00',NULL,'47','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":13,"item":17}'),
('4','2026-12-20 02:38:13.409+00',NULL,'48','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":14,"item":18}'),
('4','2026-12-20 02:38:13.409+00',NULL,'49','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":14,"item":18}'),
('4','2026-12-20 02:38:13.409+00',NULL,'50','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":15,"item":19}'),
('4','2026-12-20 02:38:13.409+00',NULL,'51','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":15,"item":19}'),
('4','2026-12-20 02:38:13.409+00',NULL,'52','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":16,"item":20}'),
('4','2026-12-20 02:38:13.409+00',NULL,'53','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":16,"item":20}'),
('4','2026-12-20 02:38:13.409+00',NULL,'54','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":17,"item":21}'),
('4','2026-12-20 02:38:13.409+00',NULL,'55','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":17,"item":21}'),
('4','2026-12-20 02:38:13.409+00',NULL,'56','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":18,"item":22}'),
('4','2026-12-20 02:38:13.409+00',NULL,'57','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":18,"item":22}'),
('4','2026-12-20 02:38:13.409+00',NULL,'58','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":19,"item":23}'),
('4','2026-12-20 02:38:13.409+00',NULL,'59','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":19,"item":23}'),
('4','2026-12-20 02:38:13.409+00',NULL,'60','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":20,"item":24}'),
('4','2026-12-20 02:38:13.409+00',NULL,'61','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":20,"item":24}'),
('4','2026-12-20 02:38:13.409+00',NULL,'62','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":21,"item":25}'),
('4','2026-12-20 02:38:13.409+00',NULL,'63','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":21,"item":25}'),
('4','2026-12-20 02:38:13.409+00',NULL,'64','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":22,"item":26}'),
('4','2026-12-20 02:38:13.409+00',NULL,'65','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":22,"item":26}'),
('4','2026-12-20 02:38:13.409+00',NULL,'66','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":23,"item":27}'),
('4','2026-12-20 02:38:13.409+00',NULL,'67','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":23,"item":27}'),
('4','2026-12-20 02:38:13.409+00',NULL,'68','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":24,"item":28}'),
('4','2026-12-20 02:38:13.409+00',NULL,'69','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":24,"item":28}'),
('4','2026-12-20 02:38:13.409+00',NULL,'70','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":25,"item":29}'),
('8','2026-12-20 02:38:12.164+00','158213453388776','8','counter.changed','a5fe4fd125d09d7e','lifecycle:cleanup',NULL,NULL,'{"key":"tidied","value":1,"previous":0}'),
('8','2026-12-20 02:38:12.164+00',NULL,'9','turn.finished','a5fe4fd125d09d7e','engine',NULL,NULL,'{"status":"completed","text":"First.","usage":{"input":141,"output":6,"cacheRead":0,"cacheWrite":0},"costUsd":0}'),
('4','2026-12-20 02:38:12.434+00','9675095226133','12','queue.leased','8576192615c654cf','tool:take',NULL,NULL,'{"key":"jobs","value":"b","item":2,"call":1}'),
('4','2026-12-20 02:38:12.619+00','268853063501926','13','queue.popped','8576192615c654cf','tool:take',NULL,NULL,'{"key":"jobs","value":"a","item":1}'),
('4','2026-12-20 02:38:12.619+00',NULL,'14','tool.finished','8576192615c654cf','tool:take',NULL,NULL,'{"call":0,"callId":"call_0_0","name":"take","output":"a","isError":false,"outcome":"ok"}'),
('4','2026-12-20 02:38:12.691+00','17004477851270','15','queue.popped','8576192615c654cf','tool:take',NULL,NULL,'{"key":"jobs","value":"b","item":2}'),
('4','2026-12-20 02:38:12.691+00',NULL,'16','tool.finished','8576192615c654cf','tool:take',NULL,NULL,'{"call":1,"callId":"call_0_1","name":"take","output":"b","isError":false,"outcome":"ok"}'),
('6','2026-12-20 02:38:12.845+00','44967332226148','11','turn.joined','6dfb6cc7a00172ed','engine',NULL,NULL,'{"into":"b0348006909c71e8"}'),
('6','2026-12-20 02:38:12.845+00',NULL,'12','message.added','b0348006909c71e8','client',NULL,NULL,'{"message":{"role":"user","content":"Also this"}}'),
('3','2026-12-20 02:38:14.175+00','133321274847565','34','rule.removed',NULL,'client',NULL,NULL,'{"rule":"halt"}'),
('1','2026-12-20 02:38:28.687+00','24229309449143','7','counter.changed','4ed121cd2b07ee98','tool:wait',NULL,NULL,'{"key":"waited","value":1,"previous":0}'),
('1','2026-12-20 02:38:28.687+00',NULL,'8','tool.finished','4ed121cd2b07ee98','tool:wait',NULL,NULL,'{"call":0,"callId":"call_0_0","name":"wait","output":1,"isError":false,"outcome":"ok"}'),
('1','2026-12-20 02:38:29.04+00','27247211052413','9','model.requested','4ed121cd2b07ee98','engine',NULL,NULL,'{"model":"scripted:script","step":2,"attempt":1}'),
('1','2026-12-20 02:38:29.043+00','36403047797104','10','model.replied','4ed121cd2b07ee98','model',NULL,'["scripted:script",164,19,0,0,0]','{"request":9,"model":"scripted:script","usage":{"input":164,"output":19,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"","toolCalls":[{"id":"call_1_0","name":"count","input":{}}],"stop":"tool_calls"}'),
('1','2026-12-20 02:38:29.101+00','65601834404766','11','tool.started','4ed121cd2b07ee98','engine',NULL,NULL,'{"call":0,"callId":"call_1_0","name":"count","attempt":1}'),
('1','2026-12-20 02:38:29.107+00','4231055143510','12','counter.changed','4ed121cd2b07ee98','tool:count',NULL,NULL,'{"key":"count","value":1,"previous":0}'),
('1','2026-12-20 02:38:29.107+00',NULL,'13','tool.finished','4ed121cd2b07ee98','tool:count',NULL,NULL,'{"call":0,"callId":"call_1_0","name":"count","output":1,"isError":false,"outcome":"ok"}'),
('1','2026-12-20 02:38:29.11+00','215270794037012','14','model.requested','4ed121cd2b07ee98','engine',NULL,NULL,'{"model":"scripted:script","step":3,"attempt":1}'),
('1','2026-12-20 02:38:29.116+00','272806896150732','15','model.replied','4ed121cd2b07ee98','model',NULL,'["scripted:script",187,6,0,0,0]','{"request":14,"model":"scripted:script","usage":{"input":187,"output":6,"cacheRead":0,"cacheWrite":0},"costUsd":0,"text":"Done.","toolCalls":[],"stop":"end"}'),
('1','2026-12-20 02:38:29.116+00',NULL,'16','turn.finished','4ed121cd2b07ee98','engine',NULL,NULL,'{"status":"completed","text":"Done.","usage":{"input":492,"output":44,"cacheRead":0,"cacheWrite":0},"costUsd":0}'),
('4','2026-12-20 02:38:13.409+00',NULL,'71','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":25,"item":29}'),
('4','2026-12-20 02:38:13.409+00',NULL,'72','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":26,"item":30}'),
('4','2026-12-20 02:38:13.409+00',NULL,'73','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":26,"item":30}'),
('4','2026-12-20 02:38:13.409+00',NULL,'74','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":27,"item":31}'),
('4','2026-12-20 02:38:13.409+00',NULL,'75','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":27,"item":31}'),
('4','2026-12-20 02:38:13.409+00',NULL,'76','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":28,"item":32}'),
('4','2026-12-20 02:38:13.409+00',NULL,'77','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":28,"item":32}'),
('4','2026-12-20 02:38:13.409+00',NULL,'78','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":29,"item":33}'),
('4','2026-12-20 02:38:13.409+00',NULL,'79','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":29,"item":33}'),
('4','2026-12-20 02:38:13.409+00',NULL,'80','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":30,"item":34}'),
('4','2026-12-20 02:38:13.409+00',NULL,'81','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":30,"item":34}'),
('4','2026-12-20 02:38:13.409+00',NULL,'82','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":31,"item":35}'),
('4','2026-12-20 02:38:13.409+00',NULL,'83','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":31,"item":35}'),
('4','2026-12-20 02:38:13.409+00',NULL,'84','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":32,"item":36}'),
('4','2026-12-20 02:38:13.409+00',NULL,'85','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":32,"item":36}'),
('4','2026-12-20 02:38:13.409+00',NULL,'86','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":33,"item":37}'),
('4','2026-12-20 02:38:13.409+00',NULL,'87','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":33,"item":37}'),
('4','2026-12-20 02:38:13.409+00',NULL,'88','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":34,"item":38}'),
('4','2026-12-20 02:38:13.409+00',NULL,'89','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":34,"item":38}'),
('4','2026-12-20 02:38:13.409+00',NULL,'90','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":35,"item":39}'),
('4','2026-12-20 02:38:13.409+00',NULL,'91','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":35,"item":39}'),
('4','2026-12-20 02:38:13.409+00',NULL,'92','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":36,"item":40}'),
('4','2026-12-20 02:38:13.409+00',NULL,'93','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":36,"item":40}'),
('4','2026-12-20 02:38:13.409+00',NULL,'94','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":37,"item":41}'),
('4','2026-12-20 02:38:13.409+00',NULL,'95','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":37,"item":41}'),
('4','2026-12-20 02:38:13.409+00',NULL,'96','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":38,"item":42}'),
('4','2026-12-20 02:38:13.409+00',NULL,'97','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":38,"item":42}'),
('4','2026-12-20 02:38:13.409+00',NULL,'98','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":39,"item":43}'),
('4','2026-12-20 02:38:13.409+00',NULL,'99','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":39,"item":43}'),
('4','2026-12-20 02:38:13.409+00',NULL,'100','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":40,"item":44}'),
('4','2026-12-20 02:38:13.409+00',NULL,'101','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":40,"item":44}'),
('4','2026-12-20 02:38:13.409+00',NULL,'102','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":41,"item":45}'),
('4','2026-12-20 02:38:13.409+00',NULL,'103','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":41,"item":45}'),
('4','2026-12-20 02:38:13.409+00',NULL,'104','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":42,"item":46}'),
('4','2026-12-20 02:38:13.409+00',NULL,'105','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":42,"item":46}'),
('4','2026-12-20 02:38:13.409+00',NULL,'106','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":43,"item":47}'),
('4','2026-12-20 02:38:13.409+00',NULL,'107','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":43,"item":47}'),
('4','2026-12-20 02:38:13.409+00',NULL,'108','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":44,"item":48}'),
('4','2026-12-20 02:38:13.409+00',NULL,'109','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":44,"item":48}'),
('4','2026-12-20 02:38:13.409+00',NULL,'110','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":45,"item":49}'),
('4','2026-12-20 02:38:13.409+00',NULL,'111','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":45,"item":49}'),
('4','2026-12-20 02:38:13.409+00',NULL,'112','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":46,"item":50}'),
('4','2026-12-20 02:38:13.409+00',NULL,'113','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":46,"item":50}'),
('4','2026-12-20 02:38:13.409+00',NULL,'114','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":47,"item":51}'),
('4','2026-12-20 02:38:13.409+00',NULL,'115','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":47,"item":51}'),
('4','2026-12-20 02:38:13.409+00',NULL,'116','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":48,"item":52}'),
('4','2026-12-20 02:38:13.409+00',NULL,'117','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":48,"item":52}'),
('4','2026-12-20 02:38:13.409+00',NULL,'118','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":49,"item":53}'),
('4','2026-12-20 02:38:13.409+00',NULL,'119','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":49,"item":53}'),
('4','2026-12-20 02:38:13.409+00',NULL,'120','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":50,"item":54}'),
('4','2026-12-20 02:38:13.409+00',NULL,'121','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":50,"item":54}'),
('4','2026-12-20 02:38:13.409+00',NULL,'122','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":51,"item":55}'),
('4','2026-12-20 02:38:13.409+00',NULL,'123','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":51,"item":55}'),
('4','2026-12-20 02:38:13.409+00',NULL,'124','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":52,"item":56}'),
('4','2026-12-20 02:38:13.409+00',NULL,'125','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":52,"item":56}'),
('4','2026-12-20 02:38:13.409+00',NULL,'126','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":53,"item":57}'),
('4','2026-12-20 02:38:13.409+00',NULL,'127','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":53,"item":57}'),
('4','2026-12-20 02:38:13.409+00',NULL,'128','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":54,"item":58}'),
('4','2026-12-20 02:38:13.409+00',NULL,'129','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":54,"item":58}'),
('4','2026-12-20 02:38:13.409+00',NULL,'130','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":55,"item":59}'),
('4','2026-12-20 02:38:13.409+00',NULL,'131','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":55,"item":59}'),
('4','2026-12-20 02:38:13.409+00',NULL,'132','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":56,"item":60}'),
('4','2026-12-20 02:38:13.409+00',NULL,'133','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":56,"item":60}'),
('4','2026-12-20 02:38:13.409+00',NULL,'134','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":57,"item":61}'),
('4','2026-12-20 02:38:13.409+00',NULL,'135','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":57,"item":61}'),
('4','2026-12-20 02:38:13.409+00',NULL,'136','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":58,"item":62}'),
('4','2026-12-20 02:38:13.409+00',NULL,'137','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":58,"item":62}'),
('4','2026-12-20 02:38:13.409+00',NULL,'138','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":59,"item":63}'),
('4','2026-12-20 02:38:13.409+00',NULL,'139','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":59,"item":63}'),
('4','2026-12-20 02:38:13.409+00',NULL,'140','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":60,"item":64}'),
('4','2026-12-20 02:38:13.409+00',NULL,'141','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":60,"item":64}'),
('4','2026-12-20 02:38:13.409+00',NULL,'142','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":61,"item":65}'),
('4','2026-12-20 02:38:13.409+00',NULL,'143','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":61,"item":65}'),
('4','2026-12-20 02:38:13.409+00',NULL,'144','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":62,"item":66}'),
('4','2026-12-20 02:38:13.409+00',NULL,'145','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":62,"item":66}'),
('4','2026-12-20 02:38:13.409+00',NULL,'146','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":63,"item":67}'),
('4','2026-12-20 02:38:13.409+00',NULL,'147','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":63,"item":67}'),
('4','2026-12-20 02:38:13.409+00',NULL,'148','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":64,"item":68}'),
('4','2026-12-20 02:38:13.409+00',NULL,'149','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":64,"item":68}'),
('4','2026-12-20 02:38:13.409+00',NULL,'150','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":65,"item":69}'),
('4','2026-12-20 02:38:13.409+00',NULL,'151','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":65,"item":69}'),
('4','2026-12-20 02:38:13.409+00',NULL,'152','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":66,"item":70}'),
('4','2026-12-20 02:38:13.409+00',NULL,'153','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":66,"item":70}'),
('4','2026-12-20 02:38:13.409+00',NULL,'154','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":67,"item":71}'),
('4','2026-12-20 02:38:13.409+00',NULL,'155','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":67,"item":71}'),
('4','2026-12-20 02:38:13.409+00',NULL,'156','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":68,"item":72}'),
('4','2026-12-20 02:38:13.409+00',NULL,'157','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":68,"item":72}'),
('4','2026-12-20 02:38:13.409+00',NULL,'158','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":69,"item":73}'),
('4','2026-12-20 02:38:13.409+00',NULL,'159','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":69,"item":73}'),
('4','2026-12-20 02:38:13.409+00',NULL,'160','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":70,"item":74}'),
('4','2026-12-20 02:38:13.409+00',NULL,'161','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":70,"item":74}'),
('4','2026-12-20 02:38:13.409+00',NULL,'162','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":71,"item":75}'),
('4','2026-12-20 02:38:13.409+00',NULL,'163','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":71,"item":75}'),
('4','2026-12-20 02:38:13.409+00',NULL,'164','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":72,"item":76}'),
('4','2026-12-20 02:38:13.409+00',NULL,'165','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":72,"item":76}'),
('4','2026-12-20 02:38:13.409+00',NULL,'166','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":73,"item":77}'),
('4','2026-12-20 02:38:13.409+00',NULL,'167','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":73,"item":77}'),
('4','2026-12-20 02:38:13.409+00',NULL,'168','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":74,"item":78}'),
('4','2026-12-20 02:38:13.409+00',NULL,'169','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":74,"item":78}'),
('4','2026-12-20 02:38:13.409+00',NULL,'170','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":75,"item":79}'),
('4','2026-12-20 02:38:13.409+00',NULL,'171','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":75,"item":79}'),
('4','2026-12-20 02:38:13.409+00',NULL,'172','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":76,"item":80}'),
('4','2026-12-20 02:38:13.409+00',NULL,'173','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":76,"item":80}'),
('4','2026-12-20 02:38:13.409+00',NULL,'174','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":77,"item":81}'),
('4','2026-12-20 02:38:13.409+00',NULL,'175','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":77,"item":81}'),
('4','2026-12-20 02:38:13.409+00',NULL,'176','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":78,"item":82}'),
('4','2026-12-20 02:38:13.409+00',NULL,'177','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":78,"item":82}'),
('4','2026-12-20 02:38:13.409+00',NULL,'178','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":79,"item":83}'),
('4','2026-12-20 02:38:13.409+00',NULL,'179','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":79,"item":83}'),
('4','2026-12-20 02:38:13.409+00',NULL,'180','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":80,"item":84}'),
('4','2026-12-20 02:38:13.409+00',NULL,'181','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":80,"item":84}'),
('4','2026-12-20 02:38:13.409+00',NULL,'182','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":81,"item":85}'),
('4','2026-12-20 02:38:13.409+00',NULL,'183','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":81,"item":85}'),
('4','2026-12-20 02:38:13.409+00',NULL,'184','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":82,"item":86}'),
('4','2026-12-20 02:38:13.409+00',NULL,'185','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":82,"item":86}'),
('4','2026-12-20 02:38:13.409+00',NULL,'186','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":83,"item":87}'),
('4','2026-12-20 02:38:13.409+00',NULL,'187','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":83,"item":87}'),
('4','2026-12-20 02:38:13.409+00',NULL,'188','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":84,"item":88}'),
('4','2026-12-20 02:38:13.409+00',NULL,'189','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":84,"item":88}'),
('4','2026-12-20 02:38:13.409+00',NULL,'190','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":85,"item":89}'),
('4','2026-12-20 02:38:13.409+00',NULL,'191','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":85,"item":89}'),
('4','2026-12-20 02:38:13.409+00',NULL,'192','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":86,"item":90}'),
('4','2026-12-20 02:38:13.409+00',NULL,'193','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":86,"item":90}'),
('4','2026-12-20 02:38:13.409+00',NULL,'194','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":87,"item":91}'),
('4','2026-12-20 02:38:13.409+00',NULL,'195','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":87,"item":91}'),
('4','2026-12-20 02:38:13.409+00',NULL,'196','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":88,"item":92}'),
('4','2026-12-20 02:38:13.409+00',NULL,'197','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":88,"item":92}'),
('4','2026-12-20 02:38:13.409+00',NULL,'198','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":89,"item":93}'),
('4','2026-12-20 02:38:13.409+00',NULL,'199','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":89,"item":93}'),
('4','2026-12-20 02:38:13.409+00',NULL,'200','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":90,"item":94}'),
('4','2026-12-20 02:38:13.409+00',NULL,'201','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":90,"item":94}'),
('4','2026-12-20 02:38:13.409+00',NULL,'202','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":91,"item":95}'),
('4','2026-12-20 02:38:13.409+00',NULL,'203','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":91,"item":95}'),
('4','2026-12-20 02:38:13.409+00',NULL,'204','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":92,"item":96}'),
('4','2026-12-20 02:38:13.409+00',NULL,'205','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":92,"item":96}'),
('4','2026-12-20 02:38:13.409+00',NULL,'206','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":93,"item":97}'),
('4','2026-12-20 02:38:13.409+00',NULL,'207','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":93,"item":97}'),
('4','2026-12-20 02:38:13.409+00',NULL,'208','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":94,"item":98}'),
('4','2026-12-20 02:38:13.409+00',NULL,'209','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":94,"item":98}'),
('4','2026-12-20 02:38:13.409+00',NULL,'210','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":95,"item":99}'),
('4','2026-12-20 02:38:13.409+00',NULL,'211','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":95,"item":99}'),
('4','2026-12-20 02:38:13.409+00',NULL,'212','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":96,"item":100}'),
('4','2026-12-20 02:38:13.409+00',NULL,'213','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":96,"item":100}'),
('4','2026-12-20 02:38:13.409+00',NULL,'214','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":97,"item":101}'),
('4','2026-12-20 02:38:13.409+00',NULL,'215','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":97,"item":101}'),
('4','2026-12-20 02:38:13.409+00',NULL,'216','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":98,"item":102}'),
('4','2026-12-20 02:38:13.409+00',NULL,'217','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":98,"item":102}'),
('4','2026-12-20 02:38:13.409+00',NULL,'218','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":99,"item":103}'),
('4','2026-12-20 02:38:13.409+00',NULL,'219','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":99,"item":103}'),
('4','2026-12-20 02:38:13.409+00',NULL,'220','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":100,"item":104}'),
('4','2026-12-20 02:38:13.409+00',NULL,'221','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":100,"item":104}'),
('4','2026-12-20 02:38:13.409+00',NULL,'222','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":101,"item":105}'),
('4','2026-12-20 02:38:13.409+00',NULL,'223','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":101,"item":105}'),
('4','2026-12-20 02:38:13.409+00',NULL,'224','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":102,"item":106}'),
('4','2026-12-20 02:38:13.409+00',NULL,'225','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":102,"item":106}'),
('4','2026-12-20 02:38:13.409+00',NULL,'226','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":103,"item":107}'),
('4','2026-12-20 02:38:13.409+00',NULL,'227','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":103,"item":107}'),
('4','2026-12-20 02:38:13.409+00',NULL,'228','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":104,"item":108}'),
('4','2026-12-20 02:38:13.409+00',NULL,'229','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":104,"item":108}'),
('4','2026-12-20 02:38:13.409+00',NULL,'230','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":105,"item":109}'),
('4','2026-12-20 02:38:13.409+00',NULL,'231','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":105,"item":109}'),
('4','2026-12-20 02:38:13.409+00',NULL,'232','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":106,"item":110}'),
('4','2026-12-20 02:38:13.409+00',NULL,'233','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":106,"item":110}'),
('4','2026-12-20 02:38:13.409+00',NULL,'234','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":107,"item":111}'),
('4','2026-12-20 02:38:13.409+00',NULL,'235','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":107,"item":111}'),
('4','2026-12-20 02:38:13.409+00',NULL,'236','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":108,"item":112}'),
('4','2026-12-20 02:38:13.409+00',NULL,'237','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":108,"item":112}'),
('4','2026-12-20 02:38:13.409+00',NULL,'238','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":109,"item":113}'),
('4','2026-12-20 02:38:13.409+00',NULL,'239','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":109,"item":113}'),
('4','2026-12-20 02:38:13.409+00',NULL,'240','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":110,"item":114}'),
('4','2026-12-20 02:38:13.409+00',NULL,'241','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":110,"item":114}'),
('4','2026-12-20 02:38:13.409+00',NULL,'242','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":111,"item":115}'),
('4','2026-12-20 02:38:13.409+00',NULL,'243','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":111,"item":115}'),
('4','2026-12-20 02:38:13.409+00',NULL,'244','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":112,"item":116}'),
('4','2026-12-20 02:38:13.409+00',NULL,'245','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":112,"item":116}'),
('4','2026-12-20 02:38:13.409+00',NULL,'246','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":113,"item":117}'),
('4','2026-12-20 02:38:13.409+00',NULL,'247','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":113,"item":117}'),
('4','2026-12-20 02:38:13.409+00',NULL,'248','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":114,"item":118}'),
('4','2026-12-20 02:38:13.409+00',NULL,'249','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":114,"item":118}'),
('4','2026-12-20 02:38:13.409+00',NULL,'250','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":115,"item":119}'),
('4','2026-12-20 02:38:13.409+00',NULL,'251','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":115,"item":119}'),
('4','2026-12-20 02:38:13.409+00',NULL,'252','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":116,"item":120}'),
('4','2026-12-20 02:38:13.409+00',NULL,'253','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":116,"item":120}'),
('4','2026-12-20 02:38:13.409+00',NULL,'254','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":117,"item":121}'),
('4','2026-12-20 02:38:13.409+00',NULL,'255','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":117,"item":121}'),
('4','2026-12-20 02:38:13.409+00',NULL,'256','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":118,"item":122}'),
('4','2026-12-20 02:38:13.409+00',NULL,'257','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":118,"item":122}'),
('4','2026-12-20 02:38:13.409+00',NULL,'258','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":119,"item":123}'),
('4','2026-12-20 02:38:13.409+00',NULL,'259','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":119,"item":123}'),
('4','2026-12-20 02:38:13.409+00',NULL,'260','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":120,"item":124}'),
('4','2026-12-20 02:38:13.409+00',NULL,'261','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":120,"item":124}'),
('4','2026-12-20 02:38:13.409+00',NULL,'262','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":121,"item":125}'),
('4','2026-12-20 02:38:13.409+00',NULL,'263','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":121,"item":125}'),
('4','2026-12-20 02:38:13.409+00',NULL,'264','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":122,"item":126}'),
('4','2026-12-20 02:38:13.409+00',NULL,'265','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":122,"item":126}'),
('4','2026-12-20 02:38:13.409+00',NULL,'266','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":123,"item":127}'),
('4','2026-12-20 02:38:13.409+00',NULL,'267','queue.evicted',NULL,'client',NULL,NULL,'{"key":"recent","value":123,"item":127}'),
('4','2026-12-20 02:38:13.409+00',NULL,'268','queue.pushed',NULL,'client',NULL,NULL,'{"key":"recent","value":124,"item":128}'),
('4','2026-12-20 02:38:13.747+00','146960138388247','269','state.changed',NULL,'client',NULL,NULL,E'{"key":"odd text","value":"a\\u0000\\ud800\\\\''\\"é","previous":null}'),
('4','2026-12-20 02:38:13.747+00',NULL,'270','queue.cleared',NULL,'client',NULL,NULL,'{"key":"recent","value":[124]}');
insert into rails.migrations (name,at) overriding system value values
('0001-log','2026-12-20 02:37:58.508935+00');
insert into rails.routes (agent,queue,definition,registered_at,seen_at) overriding system value values
('cancelled','rails-7ff49780266e-b2d43f53c8c6','50e30cf2d474ef5e4d052e59a6d69c29','2026-12-20 02:38:03.902523+00','2026-12-20 02:38:28.834839+00'),
('continued','rails-7ff49780266e-b2d43f53c8c6','32e871028b40cda4aadc9b122df1d741','2026-12-20 02:38:03.902523+00','2026-12-20 02:38:28.834839+00'),
('in-flight','rails-7ff49780266e-b2d43f53c8c6','696001ed132116a41fc5e554085570b3','2026-12-20 02:38:03.902523+00','2026-12-20 02:38:28.834839+00'),
('provider-faults','rails-7ff49780266e-b2d43f53c8c6','df96bd245a1dce68dd7433bb4655b589','2026-12-20 02:38:03.902523+00','2026-12-20 02:38:28.834839+00'),
('rules','rails-7ff49780266e-b2d43f53c8c6','c4cb08fcc58d92e977498b873ca702c0','2026-12-20 02:38:03.902523+00','2026-12-20 02:38:28.834839+00'),
('steered','rails-7ff49780266e-b2d43f53c8c6','40bcb546dd781fa4bd55b1b0dd5c6779','2026-12-20 02:38:03.902523+00','2026-12-20 02:38:28.834839+00'),
('store','rails-7ff49780266e-b2d43f53c8c6','8a630bc5e9a4d36d439f8f23f426f728','2026-12-20 02:38:03.902523+00','2026-12-20 02:38:28.834839+00'),
('tasks','rails-7ff49780266e-b2d43f53c8c6','46919009e348ee9a6ee77f46d111704a','2026-12-20 02:38:03.902523+00','2026-12-20 02:38:28.834839+00'),
('tools','rails-7ff49780266e-b2d43f53c8c6','7933d5fbd62080994b60be53b3924e24','2026-12-20 02:38:03.902523+00','2026-12-20 02:38:28.834839+00');
insert into rails.snapshots (sid,version,seq,state) overriding system value values
('4','1','268','{"seq":268,"store":{"counters":[],"state":[],"queues":[["jobs",[{"id":3,"value":"c"}]],["recent",[{"id":128,"value":124}]]],"leases":[],"nextItem":129},"stats":{"turns":1,"messages":5,"tokens":362,"costUsd":0,"toolCalls":2,"toolErrors":0,"steps":2,"consecutiveErrors":0,"repeatedCalls":0},"rules":{"overlay":{"revision":0,"added":[],"removed":[],"disabled":[]},"memory":{},"passes":2},"transcript":{"ranges":[{"after":0}]},"inbox":[],"replies":2,"tasks":[],"definition":"8a630bc5e9a4d36d439f8f23f426f728"}');
select setval('rails.heads_sid_seq', 9);
