import type { Event } from '../events';
import type { CheckResult } from '../rules/rulebook';
import { calledTools } from '../session/due-rules';
import { evolve } from '../session/fold';
import type { SessionState } from '../session/state';

/** An event, between the state that it met and the state that it left. */
export interface Moment {
  readonly event: Event;
  readonly before: SessionState;
  readonly after: SessionState;
}

/** One run of the rules, as the log tells it. */
export interface Evaluation {
  /** The event that records it or, if it had nothing to record, the first event of the step that followed it. */
  readonly seq: number;
  /** What it read. Behind `seq - 1` only where a busy writer kept overtaking it. */
  readonly seen: SessionState;
  /** The tools of the batch that it came before. Undefined before a model call. */
  readonly called: readonly string[] | undefined;
  readonly checks: readonly CheckResult[];
  /** What it did, in order. */
  readonly outcome: Moment[];
}

/**
 * Folds events onto `state`, and yields each as a moment. An evaluation is yielded just before the moments of its
 * own events, which still follow one by one.
 */
export async function* playBack(
  state: SessionState,
  events: AsyncIterable<{ readonly event: Event }>,
): AsyncGenerator<Moment | Evaluation> {
  const candidates = new Map<number, SessionState>();
  let open: Evaluation | undefined;
  for await (const { event } of events) {
    const moment = { event, before: state, after: evolve(state, event) };
    if (awaitsRules(state)) candidates.set(state.seq, state);
    else candidates.clear();
    state = moment.after;
    if (open && isOutcome(event)) {
      open.outcome.push(moment);
      continue;
    }
    if (open) yield* [open, ...open.outcome];
    open = undefined;
    const { before } = moment;
    const evaluation = { seq: event.seq, called: calledTools(before) };
    if (event.type === 'rules.evaluated') {
      const { at, checks = [] } = event.data;
      open = { ...evaluation, seen: candidates.get(at) ?? before, checks, outcome: [moment] };
      continue;
    }
    if (awaitsRules(before) && followsRules(event)) yield { ...evaluation, seen: before, checks: [], outcome: [] };
    yield moment;
  }
  if (open) yield* [open, ...open.outcome];
}

/** Whether the rules have yet to run for the coming step. Only such a state can be what an evaluation saw. */
export function awaitsRules({ turn }: SessionState): boolean {
  return turn !== undefined && !turn.evaluated;
}

/** The kind of step whose rules must have run for this event to be logged. */
export function followsRules({ type, data }: Event): 'model' | 'tools' | undefined {
  if (type === 'rules.evaluated') return data.before;
  if (type === 'model.requested') return data.purpose ? undefined : 'model';
  return type === 'tool.started' || (type === 'tool.finished' && data.outcome !== 'cancelled') ? 'tools' : undefined;
}

/** The rule that caused an event, if one did. */
export function ruleBehind({ cause }: Event): string | undefined {
  return cause.startsWith('rule:') ? cause.slice('rule:'.length) : undefined;
}

function isOutcome(event: Event): boolean {
  const { type, cause } = event;
  if (cause === 'engine') return type.startsWith('rule.') || type === 'request.edited';
  return ruleBehind(event) !== undefined || cause.startsWith('middleware:');
}

export function firingsOf({ outcome }: Evaluation): Event<'rule.fired'>[] {
  return outcome.flatMap(({ event }) => (event.type === 'rule.fired' ? [event] : []));
}
