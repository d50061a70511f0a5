import type { AgentData } from '../agent';
import { show } from '../options';
import { judge, unknown, type Reader, type RuleMemory, type Verdict } from '../rules/judge';
import { readerOf, readValue } from '../rules/read';
import { gatesOf, type RuleData } from '../rules/rule';
import { memoryOf } from '../rules/rulebook';
import { dueRules } from '../session/due-rules';
import type { SessionState } from '../session/state';
import type { Queues } from '../store/data';
import { StoreDraft } from '../store/draft';
import { firingsOf, ruleBehind, type Evaluation, type Moment } from './recording';
import { rewrite } from './rewrite';
import { traceOf, type ConditionTrace } from './trace';

type Absence = 'disabled' | 'removed' | 'not_evaluated';

export type Reason = 'fired' | Exclude<Verdict, 'fires'> | 'not_reached' | 'gate_not_due' | Absence;

export interface Explanation {
  readonly rule: string;
  readonly fired: boolean;
  readonly reason: Reason;
  /** The reason as a sentence. */
  readonly summary: string;
  readonly condition: ConditionTrace;
  /** The values are the store's just after this event, plus what ran before the rule in the same evaluation. */
  readonly at: number;
  /** The evaluation's first event. Absent for a rule that is disabled, removed or not yet evaluated. */
  readonly seq?: number;
  readonly turnId?: string;
  /** How often the rule had fired before. */
  readonly firings: number;
}

const absences: Readonly<Record<Absence, string>> = {
  disabled: 'It is disabled.',
  removed: 'It was removed from this session.',
  not_evaluated: 'It has not been evaluated since it came into force.',
};

/** For a rule that no evaluation speaks for. Its condition is shown on the store as it is in `state`. */
export function explainAbsence(rule: RuleData, reason: Absence, state: SessionState, queues: Queues): Explanation {
  const readable = { data: state.store, stats: state.stats, queues };
  return {
    rule: rule.name,
    fired: false,
    reason,
    summary: absences[reason],
    condition: traceOf(rule.when, readerOf(readable)),
    at: state.seq,
    firings: memoryOf(state.rules, rule.name).firings,
  };
}

/** For a rule that was enabled in `evaluation`. No function runs: a check gives its recorded verdict. */
export function explainEvaluation(rule: RuleData, evaluation: Evaluation, agent: AgentData): Explanation {
  const { seq, seen, called, outcome } = evaluation;
  const due = dueRules(agent.rules, seen.rules.overlay, called).map(({ name }) => name);
  const place = due.indexOf(rule.name);
  const condition = traceOf(rule.when, readerFor(rule.name, due.slice(place + 1), evaluation, agent.queues));
  const memory = memoryOf(seen.rules, rule.name);
  const end = outcome.find(({ event }) => event.type === 'turn.finished');
  const stopper = end && ruleBehind(end.event);

  function why(): [Reason, string] {
    if (place < 0) return ['gate_not_due', `The batch did not call ${gatesOf(rule).map(show).join(' or ')}.`];
    if (stopper !== undefined && due.indexOf(stopper) < place)
      return ['not_reached', `Rule ${show(stopper)} ran first and stopped the turn.`];
    const pass = seen.rules.passes + 1;
    // The only function that a reached rule leaves unrun is that of a once-rule which has fired.
    const verdict = judge(rule, condition.holds ?? true, memory, pass);
    return [verdict === 'fires' ? 'fired' : verdict, sentence(verdict, rule, memory, pass)];
  }

  const [reason, summary] = why();
  const fired = firingsOf(evaluation).some(({ data }) => data.rule === rule.name);
  const { firings } = memory;
  return { rule: rule.name, fired, reason, summary, condition, at: seen.seq, seq, turnId: seen.turn?.id, firings };
}

/** Reads the store as the rule met it: after middleware and earlier rules, and before the `later` rules. */
function readerFor(name: string, later: readonly string[], evaluation: Evaluation, queues: Queues): Reader {
  const { seen, checks, outcome } = evaluation;
  const until = (isEnd: (moment: Moment) => boolean): number => {
    const end = outcome.findIndex((moment) => isEnd(moment) || later.some((rule) => rule === ruleBehind(moment.event)));
    return end < 0 ? outcome.length : end;
  };
  const start = until(({ event }) => ruleBehind(event) === name);
  const fires = until(({ event }) => ruleBehind(event) === name && event.type === 'rule.fired');
  const writtenByChecks = outcome.slice(start, fires);
  const draft = new StoreDraft(seen.store, seen.stats, queues);
  rewrite(draft, outcome.slice(0, start));
  return (leaf) => {
    if (leaf.type !== 'check') return readValue(draft, leaf);
    const result = checks.find(({ rule, ref }) => rule === name && ref === leaf.ref);
    if (result) rewrite(draft, writtenByChecks.splice(0));
    return result?.value ?? unknown;
  };
}

function sentence(verdict: Verdict, rule: RuleData, { heldSince, firedIn = 0 }: RuleMemory, pass: number): string {
  switch (verdict) {
    case 'fires':
      return `Its condition held, so it ran: ${rule.do.map(({ type }) => type).join(', ')}.`;
    case 'condition_false':
      return 'Its condition did not hold.';
    case 'already_fired':
      return 'It fires once in a session, and had already fired.';
    case 'still_holding':
      return `It fires only when its condition starts to hold, and that had held since event ${heldSince}.`;
    case 'cooling_down':
      return `Its condition held, but this was evaluation ${pass - firedIn} of the ${rule.cooldown} in its cooldown.`;
  }
}
