import type { Action } from '../rules/actions';
import type { Evaluation } from './recording';

/** Where an evaluation stands in the log. `explain` takes its `seq` as `at`. */
export interface Place {
  readonly seq: number;
  readonly turnId: string;
  /** The model call of the turn, from 1, that it came before. For a gate, the one that asked for the batch. */
  readonly step: number;
  readonly before: 'model' | 'tools';
}

interface Fired {
  readonly rule: string;
  readonly actions: readonly Action['type'][];
}

export interface Firing extends Place, Fired {}

export interface BacktestResult {
  readonly sessionId: string;
  readonly evaluations: number;
  readonly recorded: Firing[];
  /** What the given rules would have fired. */
  readonly replayed: Firing[];
  /** Whether either list was cut at `limit`. The totals and the first difference still cover the whole session. */
  readonly truncated: boolean;
  readonly totals: { readonly rule: string; recorded: number; replayed: number }[];
  /** The first evaluation in which other rules fire, or in another order, or with other kinds of action. */
  readonly firstDifference?: Place & { readonly recorded: string[]; readonly replayed: string[] };
  /** How far the result can be trusted. */
  readonly note: string;
}

const note =
  'No model or tool was called. Every step is what the recorded rules produced, so after the first difference the session might have gone another way.';

/** Sets two runs of one session side by side, in bounded memory. */
export class Comparison {
  private evaluations = 0;
  private truncated = false;
  private firstDifference: BacktestResult['firstDifference'];
  private readonly firings = { recorded: [] as Firing[], replayed: [] as Firing[] };
  private readonly totals = new Map<string, BacktestResult['totals'][number]>();

  constructor(private readonly limit: number) {}

  add({ seq, seen, called }: Evaluation, recorded: readonly Fired[], replayed: readonly Fired[]): void {
    this.evaluations++;
    const step = seen.stats.steps + (called ? 0 : 1);
    const place: Place = { seq, turnId: seen.turn?.id ?? '', step, before: called ? 'tools' : 'model' };
    for (const fired of recorded) this.count('recorded', { ...fired, ...place });
    for (const fired of replayed) this.count('replayed', { ...fired, ...place });
    if (this.firstDifference || JSON.stringify(recorded) === JSON.stringify(replayed)) return;
    const names = (list: readonly Fired[]): string[] => list.map(({ rule }) => rule);
    this.firstDifference = { ...place, recorded: names(recorded), replayed: names(replayed) };
  }

  result(sessionId: string): BacktestResult {
    const { evaluations, firings, truncated, firstDifference } = this;
    const totals = [...this.totals.values()];
    return { sessionId, evaluations, ...firings, truncated, totals, ...(firstDifference && { firstDifference }), note };
  }

  private count(side: 'recorded' | 'replayed', firing: Firing): void {
    const total = this.totals.get(firing.rule) ?? { rule: firing.rule, recorded: 0, replayed: 0 };
    total[side]++;
    this.totals.set(firing.rule, total);
    if (this.firings[side].length < this.limit) this.firings[side].push(firing);
    else this.truncated = true;
  }
}
