import type { Event } from '../events';
import { jsonEqual, type JsonObject } from '../json';
import type { RulesState } from '../rules/rulebook';
import type { Stats } from '../stats';
import { valuesOf, type StoreData } from '../store/data';
import type { StoreOperation } from '../store/operations';
import { Batch } from './batch';
import type { FlowsState } from './flows';
import { changeTurn, type SessionState, type Summary, type TranscriptState } from './state';
import { cancelTasks } from './tasks';
import { cancelTurn, finishTurn, pendingTurnIds } from './turns';

/** An event that changes which messages make up the transcript carries all of its new ranges. */
export interface HistoryEvents {
  'checkpoint.saved': { readonly name: string };
  /** The last event of a restore. Those before it, whose cause is `restore`, put the store back. */
  'session.restored': TranscriptState & {
    readonly to: number;
    readonly facts: JsonObject;
    readonly modes: readonly string[];
    readonly flows: FlowsState;
    readonly speaker?: string;
    readonly summary?: Summary;
    readonly rules: RulesState;
    readonly stats: Omit<Stats, 'tokens' | 'costUsd'>;
  };
  /** The events through `at` are those of session `from`. */
  'session.forked': { readonly from: string; readonly at: number };
  'history.cleared': TranscriptState;
  /** `hidden` has the seq of each message that left the transcript. */
  'history.hidden': TranscriptState & { readonly hidden: readonly number[] };
}

export const restoreCause = 'restore';

/** Makes an idle session what it was in `past`, but for its spend. Its unfinished tasks are cancelled. */
export function restore(batch: Batch, past: SessionState): void {
  const after = batch.state.seq;
  cancelTasks(batch, restoreCause);
  batch.write(operationsBetween(batch.state.store, past.store), {}, restoreCause);
  const ending = new Batch(batch.sessionId, past, batch.at);
  finishTurn(ending, { status: 'cancelled' });
  for (const { type, data } of ending.events) {
    if (type === 'tool.finished' || type === 'message.added') batch.add(type, data, restoreCause);
  }
  const { tokens: _tokens, costUsd: _costUsd, ...stats } = ending.state.stats;
  const closed = past.transcript.ranges.map((range) => ({ ...range, through: range.through ?? past.seq }));
  const ranges = [...closed, { after }];
  const { rules, context, facts, modes, flows, handoff } = ending.state;
  const speaker = handoff ?? ending.state.speaker;
  batch.add(
    'session.restored',
    { to: past.seq, ranges, summary: context.summary, rules, stats, facts, modes, flows, speaker },
    'client',
  );
}

/** A fork's first commit, which leaves it idle: whatever was under way belongs to the session that it came from. */
export function beginFork(batch: Batch, from: string): void {
  const at = batch.state.seq;
  // The source settles its own reservation. Dropping it needs no event, since the turn that holds it ends here.
  batch.state = { ...batch.state, ...changeTurn(batch.state, () => ({ hold: undefined })) };
  for (const id of pendingTurnIds(batch.state)) cancelTurn(batch, id, 'forked', 'client');
  cancelTasks(batch, 'client');
  batch.add('session.forked', { from, at }, 'client');
}

export function clearHistory(batch: Batch): void {
  batch.add('history.cleared', { ranges: [{ after: batch.state.seq }] }, 'client');
}

/** Takes the chosen messages of `transcript` out of it. A call and its results only ever leave together. */
export function hide(
  batch: Batch,
  transcript: readonly Pick<Event, 'type' | 'seq'>[],
  chosen: ReadonlySet<number>,
): number {
  const steps: number[][] = [];
  for (const { type, seq } of transcript) {
    if (type === 'tool.finished' && steps.length > 0) steps.at(-1)?.push(seq);
    else steps.push([seq]);
  }
  const leaving = steps.filter((step) => step.some((seq) => chosen.has(seq)));
  let { ranges } = batch.state.transcript;
  for (const step of leaving) ranges = rangesWithout(ranges, step[0] ?? 0, step.at(-1) ?? 0);
  const hidden = leaving.flat();
  if (hidden.length > 0) batch.add('history.hidden', { ranges, hidden }, 'client');
  return hidden.length;
}

function rangesWithout(ranges: TranscriptState['ranges'], first: number, last: number): TranscriptState['ranges'] {
  return ranges
    .flatMap(({ after, through }) => [
      { after, through: Math.min(through ?? Infinity, first - 1) },
      { after: Math.max(after, last), through },
    ])
    .filter(({ after, through = Infinity }) => after < through);
}

function operationsBetween(now: StoreData, wanted: StoreData): StoreOperation[] {
  const operations: StoreOperation[] = [];
  for (const key of now.counters.keys()) if (!wanted.counters.has(key)) operations.push({ op: 'deleteCounter', key });
  for (const [key, value] of wanted.counters) {
    if (now.counters.get(key) !== value) operations.push({ op: 'setCounter', key, value });
  }
  for (const key of now.state.keys()) if (!wanted.state.has(key)) operations.push({ op: 'delete', key });
  for (const [key, value] of wanted.state) {
    if (!now.state.has(key) || !jsonEqual(now.state.get(key, null), value)) operations.push({ op: 'set', key, value });
  }
  for (const key of now.queues.keys()) if (!wanted.queues.has(key)) operations.push({ op: 'clearQueue', key });
  for (const [key, items] of wanted.queues) {
    const current = now.queues.get(key);
    if (current && jsonEqual(valuesOf(current), valuesOf(items))) continue;
    operations.push({ op: 'clearQueue', key });
    for (const { value } of items) operations.push({ op: 'push', key, value });
  }
  return operations;
}
