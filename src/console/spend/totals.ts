import type { UsageRow } from '../../index';
import { tokensOf } from '../lib/format';

export interface Total {
  readonly name: string;
  readonly costUsd: number;
  readonly calls: number;
  readonly unpricedCalls: number;
  readonly tokens: number;
  /** The cost in each hour or day. */
  readonly costs: ReadonlyMap<string, number>;
}

/** Those past this many share the last colour. */
export const colours = 6;

export function totalOf(name: string, rows: readonly UsageRow[]): Total {
  const sum = (of: (row: UsageRow) => number): number => rows.reduce((total, row) => total + of(row), 0);
  const costs = new Map<string, number>();
  for (const { hour, day, costUsd } of rows) costs.set(hour ?? day, (costs.get(hour ?? day) ?? 0) + costUsd);
  return {
    name,
    costs,
    costUsd: sum((row) => row.costUsd),
    calls: sum((row) => row.calls),
    unpricedCalls: sum((row) => row.unpricedCalls),
    tokens: sum(tokensOf),
  };
}

/** Dearest first. `series` is `groups` with the cheapest merged, so that each has a colour. */
export function breakDown(rows: readonly UsageRow[], by: 'agent' | 'model'): { groups: Total[]; series: Total[] } {
  const named = new Map<string, UsageRow[]>();
  for (const row of rows) {
    // A client's own calls to embed belong to no agent.
    const name = row[by] ?? 'No agent';
    (named.get(name) ?? named.set(name, []).get(name))?.push(row);
  }
  const groups = [...named].map(([name, own]) => totalOf(name, own)).sort((a, b) => b.costUsd - a.costUsd);
  if (groups.length <= colours) return { groups, series: groups };
  const rest = groups.slice(colours - 1).flatMap(({ name }) => named.get(name) ?? []);
  return { groups, series: [...groups.slice(0, colours - 1), totalOf('Others', rest)] };
}
