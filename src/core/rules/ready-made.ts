import { RailsError } from '../errors';
import { checkCount, checkOptions, checkType } from '../options';
import type { Stat } from '../stats';
import { stop, template } from './actions';
import { stat } from './conditions';
import { rule, type Rule } from './rule';

const code = 'invalid_rule';

export interface GuardOptions {
  /** The rules are named `NAME-nudge` and `NAME-stop`. */
  readonly name?: string;
  /** The length of streak at which the model is told. Default 3. */
  readonly nudgeAt?: number;
  /** The length at which the turn stops. Default `nudgeAt + 3`; with `Infinity` it never does. */
  readonly stopAt?: number;
  /** What the model is told, as a template. */
  readonly message?: string;
}

/** Tells the model when it keeps making the same call with the same input, and stops the turn if it goes on. */
export function loopGuard(options: GuardOptions = {}): Rule[] {
  return guard('loopGuard()', options, {
    name: 'loop',
    streak: 'repeatedCalls',
    reason: 'repeated_calls',
    message:
      'You have made the same tool call with the same input {repeatedCalls} times in a row. Do not make it again: use what you have, or try something else.',
  });
}

/** Tells the model when its tool calls keep failing, and stops the turn if they go on failing. */
export function errorStreakGuard(options: GuardOptions = {}): Rule[] {
  return guard('errorStreakGuard()', options, {
    name: 'error-streak',
    streak: 'consecutiveErrors',
    reason: 'consecutive_errors',
    message:
      'Your last {consecutiveErrors} tool calls failed. Read the errors and change your approach, or say what is in your way.',
  });
}

interface GuardKind {
  readonly name: string;
  readonly streak: Stat;
  readonly reason: string;
  readonly message: string;
}

function guard(what: string, options: GuardOptions, kind: GuardKind): Rule[] {
  checkOptions(what, options, ['name', 'nudgeAt', 'stopAt', 'message'], code);
  const { name = kind.name, nudgeAt = 3, stopAt = nudgeAt + 3, message = kind.message } = options;
  checkType(`${what}: name`, name, 'string', code);
  checkCount(`${what}: nudgeAt`, nudgeAt, kind.streak === 'repeatedCalls' ? 2 : 1, code);
  const streak = stat(kind.streak);
  const nudge = rule({ name: `${name}-nudge`, when: streak.gte(nudgeAt), do: template(message), fire: 'rising' });
  if (stopAt === Infinity) return [nudge];
  checkCount(`${what}: stopAt, which comes after nudgeAt,`, stopAt, nudgeAt + 1, code);
  return [rule({ name: `${name}-stop`, when: streak.gte(stopAt), do: stop(kind.reason) }), nudge];
}

export interface WrapUpOptions {
  /** The agent's own `maxSteps`. */
  readonly maxSteps: number;
  /** How many model calls remain when it is told, that one included. Default 3. */
  readonly stepsLeft?: number;
  /** Default `wrap-up`. */
  readonly name?: string;
  /** What the model is told, as a template. */
  readonly message?: string;
}

/** Tells the model, once in a turn, to finish before the step limit cuts it off. */
export function wrapUpWarning(options: WrapUpOptions): Rule[] {
  const what = 'wrapUpWarning()';
  if (options?.maxSteps === undefined)
    throw new RailsError(code, `${what} needs the agent's step limit: wrapUpWarning({ maxSteps: 100 }).`);
  checkOptions(what, options, ['maxSteps', 'stepsLeft', 'name', 'message'], code);
  const { maxSteps, stepsLeft = Math.min(3, maxSteps), name = 'wrap-up' } = options;
  checkCount(`${what}: maxSteps`, maxSteps, 1, code);
  checkCount(`${what}: stepsLeft`, stepsLeft, 1, code);
  if (stepsLeft > maxSteps) throw new RailsError(code, `${what}: stepsLeft cannot be more than maxSteps.`);
  const left = stepsLeft === 1 ? 'This is your last reply' : `You have ${stepsLeft} replies left, this one included,`;
  const { message = `${left} for this request. Wrap up, and give your final answer with what you have.` } = options;
  return [rule({ name, when: stat('steps').eq(maxSteps - stepsLeft), do: template(message) })];
}
