import { isList, jsonEqual, type Json } from '../json';
import type { Check, Condition, Test } from './conditions';
import type { RuleOptions } from './rule';

/** Stands for a value that is not at hand: a function not yet run, or a value too big for the workflow. */
export const unknown = Symbol('unknown');

/** Gives the value that a test looks at, or a check's verdict. */
export type Reader = (leaf: Test | Check) => Json | undefined | typeof unknown;

/** Whether the condition holds, or else the first leaf whose value is needed to tell. */
export function holds(condition: Condition, read: Reader): boolean | Test | Check {
  switch (condition.type) {
    case 'always':
    case 'never':
      return condition.type === 'always';
    case 'not': {
      const inner = holds(condition.of, read);
      return typeof inner === 'boolean' ? !inner : inner;
    }
    case 'all':
    case 'any': {
      const neutral = condition.type === 'all';
      for (const part of condition.of) {
        const verdict = holds(part, read);
        if (verdict !== neutral) return verdict;
      }
      return neutral;
    }
    default: {
      const seen = read(condition);
      if (seen === unknown) return condition;
      return condition.type === 'check' ? seen === true : passes(condition, seen);
    }
  }
}

/** Like `holds`, running each check that is needed to tell, in order, and no other. */
export async function holdsWithChecks(
  condition: Condition,
  read: (test: Test) => Json | undefined,
  check: (ref: number) => unknown,
): Promise<boolean> {
  const results = new Map<number | undefined, boolean>();
  for (;;) {
    const verdict = holds(condition, (leaf) =>
      leaf.type === 'check' ? (results.get(leaf.ref) ?? unknown) : read(leaf),
    );
    if (typeof verdict === 'boolean') return verdict;
    const { ref } = verdict as Check;
    results.set(ref, Boolean(await check(ref ?? 0)));
  }
}

/** A value of the wrong type fails the test; it is never an error. */
function passes({ op, value }: Test, seen: Json | undefined): boolean {
  switch (op) {
    case 'eq':
    case 'ne':
      return jsonEqual(seen, value) === (op === 'eq');
    case 'gt':
      return (seen as number) > (value as number);
    case 'gte':
      return (seen as number) >= (value as number);
    case 'lt':
      return (seen as number) < (value as number);
    case 'lte':
      return (seen as number) <= (value as number);
    case 'every':
      return (seen as number) > 0 && (seen as number) % (value as number) === 0;
    case 'exists':
      return seen !== undefined;
    case 'in':
    case 'notIn':
      return includes(value, seen) === (op === 'in');
    case 'contains':
      return typeof seen === 'string' ? typeof value === 'string' && seen.includes(value) : includes(seen, value);
    case 'startsWith':
    case 'endsWith':
      return typeof seen === 'string' && seen[op](value as string);
  }
}

function includes(list: Json | undefined, wanted: Json | undefined): boolean {
  return isList(list) && list.some((item) => jsonEqual(item, wanted));
}

/** What a session remembers of one rule. */
export interface RuleMemory {
  /** Set while the condition holds: the seq at which it began to. */
  readonly heldSince?: number;
  readonly firings: number;
  /** The number of the evaluation in which it last fired. */
  readonly firedIn?: number;
}

export const noMemory: RuleMemory = { firings: 0 };

export type Verdict = 'fires' | 'condition_false' | 'already_fired' | 'still_holding' | 'cooling_down';

/** Whether a rule fires in evaluation number `pass`, and if not, why not. */
export function judge(
  rule: Required<Pick<RuleOptions, 'fire' | 'cooldown'>>,
  conditionHolds: boolean,
  memory: RuleMemory,
  pass: number,
): Verdict {
  if (!conditionHolds) return 'condition_false';
  if (rule.fire === 'once' && memory.firings > 0) return 'already_fired';
  if (rule.fire === 'rising' && memory.heldSince !== undefined) return 'still_holding';
  if (rule.cooldown > 0 && memory.firedIn !== undefined && pass <= memory.firedIn + rule.cooldown)
    return 'cooling_down';
  return 'fires';
}
