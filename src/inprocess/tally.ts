import type { Message, ToolCall } from '../core/messages';
import { longestStreak, nextStreaks, type Stat, type Stats, type Streaks } from '../core/stats';

/** Keeps the stats. What an adapter does not report as it happens is read off the next request. */
export class Tally {
  private streaks: Streaks = [];
  /** The calls that were counted as they ended, until a request shows their results. */
  private readonly counted = new Set<string | undefined>();
  private sawCalls = false;

  constructor(private readonly holder: { stats: Stats }) {}

  /** A request that does not end in tool results starts a turn, unless `newTurn` says otherwise. */
  requested(messages: readonly Message[], newTurn?: boolean): { newTurn: boolean } {
    const spoken = messages.filter(({ role, rule }) => role !== 'system' && rule === undefined);
    const asker = spoken.findLastIndex(({ role }) => role !== 'tool');
    const results = spoken.slice(asker + 1);
    const starts = newTurn ?? results.length === 0;
    if (starts) {
      this.streaks = [];
      this.counted.clear();
      this.add({ turns: 1 });
      this.set({ steps: 0, consecutiveErrors: 0, repeatedCalls: 0 });
    } else if (!this.sawCalls) this.called(spoken[asker]?.toolCalls ?? []);
    for (const { toolCallId, isError } of results) if (!this.counted.delete(toolCallId)) this.count(isError === true);
    this.sawCalls = false;
    this.set({ messages: spoken.length });
    return { newTurn: starts };
  }

  replied(tokens: number, costUsd: number, calls?: readonly ToolCall[]): void {
    this.add({ steps: 1, messages: 1, tokens, costUsd });
    if (calls) this.called(calls);
  }

  finished(id: string, isError: boolean): void {
    this.counted.add(id);
    this.count(isError);
  }

  private called(calls: readonly ToolCall[]): void {
    this.sawCalls = true;
    this.streaks = nextStreaks(this.streaks, calls);
    this.set({ repeatedCalls: longestStreak(this.streaks) });
  }

  private count(isError: boolean): void {
    this.add({ messages: 1, toolCalls: 1, toolErrors: Number(isError), consecutiveErrors: Number(isError) });
    if (!isError) this.set({ consecutiveErrors: 0 });
  }

  private add(amounts: Partial<Stats>): void {
    for (const [name, amount] of Object.entries(amounts))
      this.set({ [name]: this.holder.stats[name as Stat] + amount });
  }

  private set(values: Partial<Stats>): void {
    this.holder.stats = { ...this.holder.stats, ...values };
  }
}
