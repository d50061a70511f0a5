import { RailsError } from '../errors';
import { isList, isRecord } from '../json';
import { checkKeyTemplate } from '../key-template';
import type { Model } from '../model';
import { modelRef, type ModelRef } from '../model-ref';
import { checkChoice, checkOptions, show } from '../options';

export const periods = ['hour', 'day', 'week', 'month'] as const;

export interface Pool {
  /** All sessions that fill this in alike share the pool. `{user}` is the turn's user; other names are the store's. */
  readonly key: string;
  readonly usd: number;
  /** It starts afresh at each such period, in UTC. Without one, it never does. */
  readonly per?: (typeof periods)[number];
}

export type OnExceeded<M> = 'stop' | 'warn' | 'ignore' | { readonly switchTo: M };

export interface Budget {
  readonly turnUsd?: number;
  readonly sessionUsd?: number;
  readonly pools?: readonly Pool[];
  /** Held back from each cap for one last reply, without tools. */
  readonly reserveUsd?: number;
  /** Percentages of each cap, each announced once by a `budget.reached` event. Default 50 and 80. */
  readonly thresholds?: readonly number[];
  /** Default `'stop'`. */
  readonly onExceeded?: OnExceeded<Model>;
}

export interface BudgetData extends Required<Pick<Budget, 'pools' | 'reserveUsd' | 'thresholds'>> {
  readonly turnUsd?: number;
  readonly sessionUsd?: number;
  readonly onExceeded: OnExceeded<ModelRef>;
}

const code = 'invalid_definition';
/** Up to here, every billionth of a dollar is a whole number that JavaScript holds exactly. */
const mostUsd = 9_000_000;

export function parseBudget(what: string, budget: Budget): BudgetData {
  checkOptions(what, budget, ['turnUsd', 'sessionUsd', 'pools', 'reserveUsd', 'thresholds', 'onExceeded'], code);
  const { turnUsd, sessionUsd, pools = [], reserveUsd = 0, thresholds = [50, 80] } = budget;
  for (const [name, usd] of Object.entries({ turnUsd, sessionUsd, reserveUsd }))
    if (usd !== undefined) checkUsd(`${what}.${name}`, usd);
  if (!isList(pools)) throw new RailsError(code, `${what}.pools must be a list of { key, usd, per? }.`);
  const parsed = Array.from(pools, (pool, index) => parsePool(`${what}.pools[${index}]`, pool));
  if (!isList(thresholds) || !Array.from(thresholds).every((percent) => Number.isFinite(percent) && percent > 0))
    throw new RailsError(code, `${what}.thresholds must be a list of percentages above 0, such as [50, 80].`);

  const least = Math.min(turnUsd ?? Infinity, sessionUsd ?? Infinity, ...parsed.map(({ usd }) => usd));
  if (least === Infinity) throw new RailsError(code, `${what} caps nothing. Give it turnUsd, sessionUsd or pools.`);
  const onExceeded = parseOnExceeded(`${what}.onExceeded`, budget.onExceeded ?? 'stop');
  if (reserveUsd > 0 && !isHard(onExceeded))
    throw new RailsError(code, `${what}.reserveUsd has no effect with onExceeded: ${show(onExceeded)}. Remove one.`);
  if (reserveUsd > 0 && reserveUsd >= least)
    throw new RailsError(code, `${what}.reserveUsd is held back from each cap, so it must be under ${least}.`);
  const sorted = [...new Set(thresholds)].sort((a, b) => a - b);
  return { turnUsd, sessionUsd, pools: parsed, reserveUsd, thresholds: sorted, onExceeded };
}

/** Whether no call may pass the cap. */
export function isHard(onExceeded: OnExceeded<unknown>): boolean {
  return onExceeded !== 'warn' && onExceeded !== 'ignore';
}

export function switchTarget<M>(onExceeded: OnExceeded<M> | undefined): M | undefined {
  return typeof onExceeded === 'object' ? onExceeded.switchTo : undefined;
}

function parsePool(what: string, pool: Pool): Pool {
  checkOptions(what, pool, ['key', 'usd', 'per'], code);
  const { key, usd, per } = pool;
  checkKeyTemplate(`${what}.key`, key);
  checkUsd(`${what}.usd`, usd);
  checkChoice(`${what}.per`, per, periods, code);
  return { key, usd, per };
}

function parseOnExceeded(what: string, choice: OnExceeded<Model>): OnExceeded<ModelRef> {
  if (choice === 'stop' || choice === 'warn' || choice === 'ignore') return choice;
  if (!isRecord(choice) || choice.switchTo === undefined)
    throw new RailsError(code, `${what} must be 'stop', 'warn', 'ignore' or { switchTo: model }, not ${show(choice)}.`);
  checkOptions(what, choice, ['switchTo'], code);
  return { switchTo: modelRef(choice.switchTo) };
}

function checkUsd(what: string, usd: unknown): void {
  if (typeof usd === 'number' && usd >= 0 && usd <= mostUsd) return;
  throw new RailsError(code, `${what} must be a number of dollars from 0 to ${mostUsd}, not ${show(usd)}.`);
}
