import type { Failure } from '../errors';
import type { Spend } from '../events';
import { isList } from '../json';
import type { Shape } from '../rules/rulebook';
import { afresh, charged } from './changes';
import { changeTurn, type Evolvers, type OpenTurn, type Summary } from './state';
import type { Entry } from './transcript';

/** Each ends an attempt that began with `model.requested`, and settles its spend. */
export interface ContextEvents {
  /** A provider refused a request of about `tokens` as too long. */
  'context.overflowed': Spend & { readonly error: Failure; readonly tokens: number; readonly purpose?: 'summary' };
  /** `shape` is the rules' edit of the coming request, moved to fit the shorter context. */
  'context.compacted': Spend & Summary & { readonly shape?: Shape };
}

export const contextEvolvers: Evolvers<keyof ContextEvents> = {
  'context.overflowed'(before, event) {
    const state = charged(before, event);
    const { purpose, tokens, error } = event.data;
    const learned = purpose ? { chunk: tokens / 2 } : { ceiling: tokens / 2, refusal: error.message };
    return {
      stats: state.stats,
      ...changeTurn(state, (turn) => ({ request: afresh(turn), compaction: { ...turn.compaction, ...learned } })),
    };
  },

  'context.compacted'(before, event) {
    const state = charged(before, event);
    const { text, through, shape } = event.data;
    return {
      stats: state.stats,
      context: { summary: { text, through }, summaries: state.context.summaries + 1 },
      ...changeTurn(state, (turn) => ({
        request: { ...afresh(turn), shape, fallback: undefined },
        compaction: { ...turn.compaction, refusal: undefined },
      })),
    };
  },
};

/** A summary is no message of the log's, and comes before all of them. */
export const summarySeq = 0;

const summaryEntries = new WeakMap<Summary, Entry>();

/** What the model sees once there is a summary. `entries` are the messages after it. */
export function afterSummary(summary: Summary, opening: OpenTurn['opening'], entries: readonly Entry[]): Entry[] {
  const content = `[A summary of the earlier conversation, for reference only]\n${summary.text}`;
  const entry = summaryEntries.get(summary) ?? { seq: summarySeq, message: { role: 'user', content } };
  summaryEntries.set(summary, entry);
  return [entry, ...(opening && opening.seq <= summary.through ? [opening] : []), ...entries];
}

/** Each message, with its results if it has calls. A context is only ever cut between these. */
export function stepsOf(entries: readonly Entry[]): Entry[][] {
  const steps: Entry[][] = [];
  for (const entry of entries) {
    if (entry.call !== undefined && steps.length > 0) steps.at(-1)?.push(entry);
    else steps.push([entry]);
  }
  return steps;
}

/** Makes an edit of `before` one of `after`. The summary opens the first range that held a message which it replaced. */
export function moveShape(shape: Shape, before: readonly Entry[], after: readonly Entry[]): Shape {
  const places = new Map(after.map(({ seq }, place) => [seq, place]));
  let summarised = false;
  return shape.flatMap((piece): Shape => {
    if (!isList(piece)) return [piece];
    const ranges: [number, number][] = [];
    const moved = before.slice(...piece).map(({ seq }) => places.get(seq) ?? 0);
    for (const place of moved.sort((a, b) => a - b)) {
      if (place === 0 && summarised) continue;
      summarised ||= place === 0;
      const last = ranges.at(-1);
      if (last?.[1] === place) last[1]++;
      else ranges.push([place, place + 1]);
    }
    return ranges;
  });
}
