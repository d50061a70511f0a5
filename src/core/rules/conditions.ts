import type { Json } from '../json';
import type { Stat } from '../stats';
import type { Store } from '../store/store';

export const numberOperators = ['eq', 'ne', 'gt', 'gte', 'lt', 'lte', 'every'] as const;
export const stateOperators = ['eq', 'ne', 'exists', 'in', 'notIn', 'contains', 'startsWith', 'endsWith'] as const;

type NumberOperator = (typeof numberOperators)[number];
type StateOperator = (typeof stateOperators)[number];

/** Where a test finds its value. The last three are a queue's length, its next item and all its items. */
export type Source = 'counter' | 'stat' | 'state' | 'length' | 'head' | 'items';

export interface Test {
  readonly type: Source;
  readonly key: string;
  readonly op: NumberOperator | StateOperator;
  readonly value?: Json;
}

export type CheckFunction = (store: Store) => boolean | Promise<boolean>;

/** In a defined rule the function is set aside, and `ref` is its place among that rule's locals. */
export interface Check {
  readonly type: 'check';
  readonly run?: CheckFunction;
  readonly ref?: number;
}

export type Condition =
  | Test
  | Check
  | { readonly type: 'all' | 'any'; readonly of: readonly Condition[] }
  | { readonly type: 'not'; readonly of: Condition }
  | { readonly type: 'always' | 'never' };

export type NumberTests = Readonly<Record<NumberOperator, (value: number) => Condition>>;

export interface StateTests {
  eq(value: Json): Condition;
  ne(value: Json): Condition;
  exists(): Condition;
  in(values: readonly Json[]): Condition;
  notIn(values: readonly Json[]): Condition;
  /** A part of a string, or an item of a list. */
  contains(value: Json): Condition;
  startsWith(text: string): Condition;
  endsWith(text: string): Condition;
}

export interface QueueTests {
  readonly length: NumberTests;
  isEmpty(): Condition;
  contains(value: Json): Condition;
  /** The item that is next in the queue's order. */
  head(value: Json): Condition;
}

function testsOf<Op extends Test['op']>(
  type: Source,
  key: string,
  operators: readonly Op[],
): Record<Op, (value?: Json) => Condition> {
  const tests = operators.map((op) => [op, (value?: Json): Condition => ({ type, key, op, value })]);
  return Object.fromEntries(tests) as Record<Op, (value?: Json) => Condition>;
}

/** A missing counter is 0. `every(n)` holds at each positive multiple of n. */
export const counter = (key: string): NumberTests => testsOf('counter', key, numberOperators);
export const stat = (name: Stat): NumberTests => testsOf('stat', name, numberOperators);
export const state = (key: string): StateTests => testsOf('state', key, stateOperators);

/** A missing queue is empty. */
export function queue(key: string): QueueTests {
  const length = testsOf('length', key, numberOperators);
  return {
    length,
    isEmpty: () => length.eq(0),
    contains: (value) => ({ type: 'items', key, op: 'contains', value }),
    head: (value) => ({ type: 'head', key, op: 'eq', value }),
  };
}

export const all = (...of: Condition[]): Condition => ({ type: 'all', of });
export const any = (...of: Condition[]): Condition => ({ type: 'any', of });
export const not = (of: Condition): Condition => ({ type: 'not', of });
export const always = (): Condition => ({ type: 'always' });
export const never = (): Condition => ({ type: 'never' });
export const check = (run: CheckFunction): Condition => ({ type: 'check', run });

export function leavesOf(condition: Condition): (Test | Check)[] {
  if (condition.type === 'not') return leavesOf(condition.of);
  if ('of' in condition) return condition.of.flatMap(leavesOf);
  return condition.type === 'check' || 'key' in condition ? [condition] : [];
}
