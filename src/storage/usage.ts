import { randomUUID } from 'node:crypto';
import { sql, type RawBuilder } from 'kysely';
import type { Charge } from '../core/budget/posting';
import type { Usage } from '../core/model-call';
import { spendColumn } from './append';
import type { Database } from './database';
import { fromColumn, toColumn } from './text';

const utc = (unit: string, format: string): RawBuilder<string> =>
  sql`to_char(date_trunc(${sql.lit(unit)}, at at time zone 'UTC'), ${sql.lit(format)})`;

export type Dimension = 'agent' | 'model' | 'session' | 'turn' | 'user' | 'hour' | 'day' | 'week' | 'month';

const columns: Record<Dimension, RawBuilder<unknown>> = {
  agent: sql`agent`,
  model: sql`model`,
  session: sql`session_id`,
  turn: sql`turn_id`,
  user: sql`user_id`,
  hour: utc('hour', 'YYYY-MM-DD"T"HH24:00"Z"'),
  day: utc('day', 'YYYY-MM-DD'),
  week: utc('week', 'YYYY-MM-DD'),
  month: utc('month', 'YYYY-MM'),
};

export const dimensions = Object.keys(columns) as readonly Dimension[];

export interface UsageTotals extends Usage {
  /** Model attempts on record, calls to embed, and calls of tools that have a cost. */
  readonly calls: number;
  /** Of the calls that have a price. */
  readonly costUsd: number;
  /** The part of `costUsd` that no provider confirmed. */
  readonly estimatedUsd: number;
  readonly unpricedCalls: number;
  /** How much more the calls would have cost with no prompt cache. */
  readonly cacheSavedUsd: number;
}

export type UsageRow<By extends Dimension = Dimension> = UsageTotals & {
  readonly [Each in By]: Each extends 'user' | 'agent' | 'session' | 'turn' ? string | null : string;
};

export interface UsageFilter {
  readonly from?: Date;
  readonly to?: Date;
  readonly equal: Partial<Record<Dimension, string>>;
  /** Only the rows that sort after one with these values of `by`. */
  readonly after?: readonly (string | null)[];
  readonly limit?: number;
}

/** Compares as `order by` sorts, with nulls last. */
const sortKey = (values: readonly RawBuilder<unknown>[]): RawBuilder<unknown> =>
  sql`row(${sql.join(values.map((value) => sql`${value} is null, coalesce(${value}, '')`))})`;

export async function sumUsage<By extends Dimension>(
  db: Database,
  by: readonly By[],
  { from, to, equal, after, limit }: UsageFilter,
): Promise<UsageRow<By>[]> {
  const tests = dimensions.flatMap((name) => {
    const value = equal[name];
    return value === undefined ? [] : sql`${columns[name]} = ${toColumn(value)}`;
  });
  if (from) tests.push(sql`at >= ${from}`);
  if (to) tests.push(sql`at < ${to}`);
  if (after) {
    const given = after.map((value) => sql`${value && toColumn(value)}::text`);
    tests.push(sql`${sortKey(by.map((name) => columns[name]))} > ${sortKey(given)}`);
  }
  const places = sql.join(by.map((_, index) => sql.lit(index + 1)));
  const total = (column: string): RawBuilder<number> => sql`coalesce(sum(${sql.ref(column)}), 0)::bigint`;
  const statement = sql<Record<string, unknown>>`
    select ${sql.join([...by.map((name) => sql`${columns[name]} as ${sql.id(name)}`), sql`count(*) as calls`])},
           ${total('input_tokens')} as input, ${total('output_tokens')} as output,
           ${total('cache_read_tokens')} as "cacheRead", ${total('cache_write_tokens')} as "cacheWrite",
           coalesce(sum(cost_usd::numeric), 0)::double precision as "costUsd",
           coalesce(sum(cost_usd::numeric) filter (where estimated), 0)::double precision as "estimatedUsd",
           count(*) filter (where cost_usd is null) as "unpricedCalls",
           coalesce(sum(cache_saved_usd::numeric), 0)::double precision as "cacheSavedUsd"
      from rails.usage where ${sql.join([sql`true`, ...tests], sql` and `)}
      ${by.length > 0 ? sql`group by ${places} order by ${places}` : sql``}
     limit ${limit ?? null}`;
  const { rows } = await db.run((query) => statement.execute(query));
  for (const row of rows) for (const name of by) if (typeof row[name] === 'string') row[name] = fromColumn(row[name]);
  // The statement selects just these columns.
  return rows as UsageRow<By>[];
}

/** For a call that belongs to no session, and so to no log. */
export async function recordClientSpend(db: Database, charge: Charge): Promise<void> {
  const row = { id: randomUUID(), spend: spendColumn(charge) };
  await db.run((query) =>
    query
      .insertInto('client_spend')
      .values(row)
      .onConflict((conflict) => conflict.doNothing())
      .execute(),
  );
}
