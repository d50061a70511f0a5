import { sql, type Kysely } from 'kysely';

// A space is one memory scope or one knowledge base. Its key is also a word of each of its rows, so the full-text
// index alone keeps a search inside it, and that word's count is the number of rows.
const tables = `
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
`;

// Every search reads the index's pending list, so that is kept short.
const searchable = (table: string): string => `
create index ${table}_words on rails.${table} using gin (words) with (gin_pending_list_limit = 256);
create trigger added after insert on rails.${table} referencing new table as changed
  for each statement execute function rails.count_words(1);
create trigger removed after delete on rails.${table} referencing old table as changed
  for each statement execute function rails.count_words('-1');
`;

export async function up(db: Kysely<unknown>): Promise<void> {
  await sql.raw(tables + searchable('memories') + searchable('chunks')).execute(db);
}
