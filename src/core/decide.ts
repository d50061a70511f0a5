import { isDue, type Decision, type Hint, type Outline, type Position, type Step } from './position';
import { holds, judge, noMemory, unknown, type Reader } from './rules/judge';

export type Due = Hint & { readonly step: Step };

/** The work that the log calls for. Empty when the session is idle or waiting. */
export function decide(position: Position, outline: Outline | undefined): Due[] {
  const due = turnSteps(position, outline);
  return position.deliver ? [{ step: { type: 'deliver' }, quick: true }, ...due] : due;
}

function turnSteps(position: Position, outline: Outline | undefined): Due[] {
  const { admit, turn } = position;
  if (admit) return [{ step: { type: 'admit' }, quick: admit.quick }];
  if (!turn) return [];
  if (turn.next) return [{ step: { type: turn.next, turn: turn.key, step: turn.step }, quick: turn.quick }];
  const place = { turn: turn.key, step: turn.step, decision: outline && evaluate(position, outline) };
  if (turn.calls.length === 0) return [{ step: { type: 'model', ...place }, quick: turn.quick, waitMs: turn.waitMs }];
  return turn.calls.map(({ index, ...hint }) => ({ step: { type: 'tool', ...place, call: index }, ...hint }));
}

/**
 * Evaluates the due rules in order. It stops where the rest depend on something that only the activity has:
 * a function's verdict, a value too big to carry, or the writes of a rule that fires.
 */
export function evaluate({ seq, rules }: Position, outline: Outline): Decision | undefined {
  if (rules?.version !== outline.version) return undefined;
  const read = readerOf(outline, rules.values);
  const verdicts: boolean[] = [];
  for (const [index, rule] of outline.rules.entries()) {
    if (!isDue(rule.gates, rules.gated)) continue;
    const verdict = holds(rule.when, read);
    if (typeof verdict !== 'boolean') break;
    verdicts.push(verdict);
    if (rule.writes && judge(rule, verdict, rules.memory[index] ?? noMemory, rules.pass) === 'fires') break;
  }
  return { seq, holds: verdicts };
}

const places = new WeakMap<Outline, Map<string, Map<string, number>>>();

function readerOf(outline: Outline, values: NonNullable<Position['rules']>['values']): Reader {
  const bySource = places.get(outline) ?? new Map<string, Map<string, number>>();
  if (!places.has(outline)) {
    outline.reads.forEach(([source, key], place) =>
      bySource.set(source, (bySource.get(source) ?? new Map<string, number>()).set(key, place)),
    );
    places.set(outline, bySource);
  }
  return (leaf) => {
    const value = leaf.type === 'check' ? null : values[bySource.get(leaf.type)?.get(leaf.key) ?? -1];
    return value ? value[0] : unknown;
  };
}
