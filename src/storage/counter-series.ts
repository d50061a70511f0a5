import { sql } from 'kysely';
import type { Database } from './database';
import type { Head } from './heads';
import { rowsOf } from './lineage';

export type CounterSeries = Record<string, [seq: number, value: number][]>;

/** A session with a counter for each thing that it has seen would otherwise give a series for each. */
const mostKeys = 100;

/** A counter with too many changes gives the lowest, the highest and the last of each stretch, so no peak is lost. */
export async function counterSeries(db: Database, head: Head, points: number): Promise<CounterSeries> {
  const statement = sql<{ key: string; points: string }>`
    with changes as materialized (
      select seq, c.key collate "C" as key, c.value,
             row_number() over each_key - 1 as place, count(*) over (partition by c.key collate "C") as total
        from rails.log, json_to_record(rails.readable(data)) c(key text, value double precision)
       where ${rowsOf(head)} and type = 'counter.changed'
      window each_key as (partition by c.key collate "C" order by seq)),
    busiest as (select key from changes where place = 0 order by total desc, key limit ${mostKeys}),
    stretches as (
      select key, min(array[value, seq]) as low, max(array[value, seq]) as high, max(array[seq, value]) as last
        from changes where key in (select key from busiest)
       group by key, case when total <= ${points} then place else place * ${Math.floor(points / 3)} / total end),
    kept as (
      select distinct key, p.seq, p.value
        from stretches, lateral (values (low[2], low[1]), (high[2], high[1]), (last[1], last[2])) p(seq, value))
    select key, json_agg(array[seq, value] order by seq) as points from kept group by key order by key`;
  const { rows } = await db.run((query) => statement.execute(query));
  return Object.fromEntries(rows.map((row) => [row.key, JSON.parse(row.points) as CounterSeries[string]]));
}
