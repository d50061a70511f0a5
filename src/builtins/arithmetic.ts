import { RailsError } from '../core/errors';
import { checkSize } from '../core/limits';
import { show } from '../core/options';

const longest = 2000;
const deepest = 100;

const constants = new Map(Object.entries({ pi: Math.PI, e: Math.E }));
const { abs, acos, asin, atan, ceil, cos, exp, floor, log, log10, log2, max, min, pow, sin, sqrt, tan } = Math;

type Operation = readonly [least: number, most: number, apply: (...values: number[]) => number];

const ofOne = { abs, acos, asin, atan, ceil, cos, exp, floor, ln: log, log10, log2, sin, sqrt, tan };

export const functions = new Map<string, Operation>([
  ...Object.entries(ofOne).map(([name, apply]): [string, Operation] => [name, [1, 1, apply]]),
  ['round', [1, 2, round]],
  ['pow', [2, 2, pow]],
  ['min', [1, Infinity, min]],
  ['max', [1, Infinity, max]],
]);

/** Halves go away from zero, as on paper. */
function round(value: number, digits = 0): number {
  if (!Number.isInteger(digits)) refuse('round takes a whole number of digits.');
  return (Math.sign(value) * Math.round(tidy(abs(value) * 10 ** digits))) / 10 ** digits;
}

/** Drops the noise of binary fractions, so that 0.1 + 0.2 is 0.3. */
const tidy = (value: number): number => (abs(value) >= 1e15 ? value : Number(value.toPrecision(15))) + 0;

function refuse(reason: string): never {
  throw new RailsError('invalid_argument', reason);
}

function finite(value: number): number {
  if (Number.isFinite(value)) return value;
  return refuse('There is no finite result: it divides by zero, overflows, or is outside what a function takes.');
}

/** Parses and computes in one pass, so the time is linear in the length. Nothing is ever run as code. */
export function calculate(expression: string): number {
  checkSize('The expression', expression.length, longest);
  const plain = expression.toLowerCase().replaceAll('×', '*').replaceAll('÷', '/').replaceAll('−', '-');
  const tokens = plain.match(/(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|[a-z]\w*|\*\*|\S/gu) ?? [];
  let at = 0;

  const take = (...wanted: string[]): string | undefined =>
    wanted.includes(tokens[at] ?? '') ? tokens[at++] : undefined;
  const expected = (what: string): never =>
    refuse(`Expected ${what}, but found ${at < tokens.length ? show(tokens[at]) : 'the end'}.`);

  function sum(depth: number): number {
    let value = product(depth);
    for (let sign; (sign = take('+', '-'));) value = finite(value + (sign === '+' ? 1 : -1) * product(depth));
    return value;
  }

  function product(depth: number): number {
    let value = power(depth);
    for (let sign; (sign = take('*', '/', '%'));) {
      const right = power(depth);
      value = finite(sign === '*' ? value * right : sign === '/' ? value / right : value % right);
    }
    return value;
  }

  function power(depth: number): number {
    if (depth > deepest) refuse(`The expression is nested more than ${deepest} deep. Split it.`);
    const sign = take('+', '-');
    if (sign) return (sign === '+' ? 1 : -1) * power(depth + 1);
    const base = finite(atom(depth));
    return take('^', '**') ? finite(base ** power(depth + 1)) : base;
  }

  function atom(depth: number): number {
    if (take('(')) return closed(sum(depth + 1));
    const token = tokens[at] ?? '';
    const value = /^\.?\d/.test(token) ? Number(token) : constants.get(token);
    const operation = functions.get(token);
    if (value === undefined && !operation) expected(`a number, pi, e or one of ${[...functions.keys()].join(', ')}`);
    at++;
    return operation ? call(token, operation, depth) : (value ?? NaN);
  }

  function call(name: string, [least, most, apply]: Operation, depth: number): number {
    if (!take('(')) expected(`"(" after ${name}`);
    const values = [sum(depth + 1)];
    while (take(',')) values.push(sum(depth + 1));
    if (values.length < least || values.length > most) refuse(`${name} has the wrong number of arguments.`);
    return closed(apply(...values));
  }

  const closed = (value: number): number => (take(')') ? value : expected('")"'));
  const result = sum(0);
  return at < tokens.length ? expected('an operator') : tidy(result);
}
