/** Part of the first migration: what users read in SQL. */
export const views = String.raw`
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
select session_id, coalesce(spend ->> 8, agent) as agent, seq, at, turn_id, spend ->> 0 as model,
       (spend ->> 1)::bigint as input_tokens, (spend ->> 2)::bigint as output_tokens,
       (spend ->> 3)::bigint as cache_read_tokens, (spend ->> 4)::bigint as cache_write_tokens,
       (spend ->> 5)::double precision as cost_usd, (spend ->> 6)::boolean as estimated, spend ->> 7 as user_id,
       coalesce((spend ->> 9)::double precision, 0) as cache_saved_usd
  from (select h.id as session_id, h.agent, l.seq, l.at, l.turn_id, l.spend
          from rails.log l join rails.heads h using (sid) where l.spend is not null
        union all
        select null, null, null, at, null, spend from rails.client_spend) calls;
`;
