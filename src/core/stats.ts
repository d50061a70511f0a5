/** What the engine counts. The last three start again with each turn. */
export const noStats = {
  turns: 0,
  messages: 0,
  tokens: 0,
  costUsd: 0,
  toolCalls: 0,
  toolErrors: 0,
  steps: 0,
  consecutiveErrors: 0,
  repeatedCalls: 0,
};

export type Stat = keyof typeof noStats;
export type Stats = Readonly<Record<Stat, number>>;

export const statNames = Object.keys(noStats) as readonly Stat[];

/** How many times in a row each call of the latest step has been made, by its name and input. */
export type Streaks = readonly (readonly [call: string, count: number])[];

export function nextStreaks(previous: Streaks, calls: readonly { name: string; input: unknown }[]): Streaks {
  const before = new Map(previous);
  const now = new Map<string, number>();
  for (const { name, input } of calls) {
    const call = JSON.stringify([name, input], sortKeys);
    now.set(call, (now.get(call) ?? before.get(call) ?? 0) + 1);
  }
  return [...now];
}

export function longestStreak(streaks: Streaks): number {
  return streaks.reduce((longest, [, count]) => Math.max(longest, count), 0);
}

function sortKeys(_key: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}
