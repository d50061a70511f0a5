/** Part of the first migration. Amounts are whole billionths of a dollar. Locks go: session, hold, accounts by key. */
export const ledger = `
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
`;
