/** Part of the first migration. */
export const commit = `
-- Appends only if the log still ends at expected, so the events were decided on all that came before them.
-- Gives the log's end, or null if the session is gone. The token lets a caller who lost its connection try
-- again and learn that it had succeeded. If the ledger refuses the posting, nothing is written and the end is expected.
create function rails.commit(
  session bigint, expected integer, commit_token bigint, committed_at timestamptz,
  new_status text, is_active boolean, open_tasks boolean, wake boolean, total_cost double precision, posting jsonb,
  types text[], turn_ids text[], causes text[], refs text[], spends json[], datas json[],
  kinds text[], keys text[], items bigint[], entry_values json[],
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
         has_tasks = open_tasks, updated_at = now(),
         -- A workflow that starts a turn has seen all input so far.
         unsignalled = is_active and (wake or h.unsignalled and 'turn.started' <> all(types))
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

-- Several commits, with each one's events and entries following the last one's. It passes over a session that is
-- locked, and takes the ledger's locks beforehand, in their usual order.
create function rails.commit_all(
  sessions bigint[], expected integer[], tokens bigint[], times timestamptz[],
  statuses text[], actives boolean[], open_tasks boolean[], wakes boolean[], costs double precision[], postings jsonb[],
  types text[], turn_ids text[], causes text[], refs text[], spends json[], datas json[],
  kinds text[], keys text[], items bigint[], entry_values json[], event_counts integer[], entry_counts integer[]
) returns table (place integer, head integer, committed boolean, balances json) language plpgsql volatile as $$
declare
  free bigint[] := array(select h.sid from rails.heads h where h.sid = any(sessions) for no key update skip locked);
  first_event integer;
  last_event integer := 0;
  first_entry integer;
  last_entry integer := 0;
begin
  if array_remove(postings, null) <> '{}' then
    perform from rails.holds h where h.sid = any(free) for update;
    perform from rails.accounts a
      where a.key = any(array(select jsonb_array_elements(p -> 'lines') ->> 'account' from unnest(postings) p))
      order by a.key for no key update;
  end if;
  for i in 1 .. cardinality(sessions) loop
    first_event := last_event + 1;
    last_event := last_event + event_counts[i];
    first_entry := last_entry + 1;
    last_entry := last_entry + entry_counts[i];
    continue when sessions[i] <> all(free);
    return query select i, c.* from rails.commit(
      sessions[i], expected[i], tokens[i], times[i],
      statuses[i], actives[i], open_tasks[i], wakes[i], costs[i], postings[i],
      types[first_event:last_event], turn_ids[first_event:last_event], causes[first_event:last_event],
      refs[first_event:last_event], spends[first_event:last_event], datas[first_event:last_event],
      kinds[first_entry:last_entry], keys[first_entry:last_entry], items[first_entry:last_entry],
      entry_values[first_entry:last_entry]) c;
  end loop;
end $$;
`;
