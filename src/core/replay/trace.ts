import { cloneJson, type Json } from '../json';
import type { Condition, Test } from '../rules/conditions';
import { holds, unknown, type Reader } from '../rules/judge';

/** A condition with its verdicts. `holds` is null where it rests on a function that was not run. */
export type ConditionTrace = { readonly holds: boolean | null } & (
  | (Test & {
      /** Absent for a missing state key, or the head of an empty queue. */
      readonly seen?: Json;
    })
  | { readonly type: 'all' | 'any' | 'not'; readonly of: readonly ConditionTrace[] }
  | { readonly type: 'check' | 'always' | 'never' }
);

/** Every test is shown, also those that the verdict did not need. Leaves are read once each, in order. */
export function traceOf(condition: Condition, read: Reader): ConditionTrace {
  const values = new Map<Condition, ReturnType<Reader>>();
  const readOnce: Reader = (leaf) => (values.has(leaf) ? values : values.set(leaf, read(leaf))).get(leaf);

  function trace(node: Condition): ConditionTrace {
    const of = 'of' in node ? [node.of].flat().map(trace) : [];
    const verdict = holds(node, readOnce);
    const known = typeof verdict === 'boolean' ? verdict : null;
    if ('of' in node) return { type: node.type, holds: known, of };
    if (!('key' in node)) return { type: node.type, holds: known };
    const seen = readOnce(node);
    const values = { ...node, ...(seen !== undefined && seen !== unknown && { seen }) };
    // A copy, because the values belong to the cached fold and definition.
    return { ...cloneJson(values), holds: known };
  }
  return trace(condition);
}
