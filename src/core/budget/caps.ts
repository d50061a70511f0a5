import { RailsError } from '../errors';
import { keyPart } from '../key-template';
import { show } from '../options';
import { fillTemplate } from '../rules/read';
import type { OpenTurn, SessionState } from '../session/state';
import { limitUnits } from './money';
import type { BudgetData, Pool } from './options';

/** An agent's budget as a turn pins it. */
export interface TurnBudget extends BudgetData {
  readonly agent: string;
  readonly sid: number;
}

/** How events name a cap. `agent` is the one whose budget sets it. */
export interface CapName {
  readonly scope: 'turn' | 'session' | 'pool';
  readonly key?: string;
  readonly per?: Pool['per'];
  readonly limitUsd: number;
  readonly agent: string;
}

/** One limit on one account. */
export interface Cap extends CapName, Pick<BudgetData, 'reserveUsd' | 'thresholds' | 'onExceeded'> {
  /** The session whose account it is, and for a turn's, that turn's key. */
  readonly sid?: number;
  readonly turn?: number;
  /** What the log says was spent, which covers the time before the budget applied, or before a fork. */
  readonly knownUsd?: number;
  /** It is an ancestor's, and so is its reserve. */
  readonly inherited?: true;
}

const longestKey = 512;

export function pinBudgets(
  sid: number,
  ...agents: readonly ({ readonly name: string; readonly budget?: BudgetData } | undefined)[]
): TurnBudget[] | undefined {
  const budgets = [...new Set(agents)].flatMap((each) =>
    each?.budget ? { ...each.budget, agent: each.name, sid } : [],
  );
  return budgets.length > 0 ? budgets : undefined;
}

export function isBudgeted(turn: OpenTurn | undefined): boolean {
  return Boolean(turn?.budgets ?? turn?.caps);
}

/** Every cap on the open turn: its ancestors', and its own but for pools whose key cannot be filled in. */
export function capsOf(state: SessionState): Cap[] {
  const { turn, stats } = state;
  if (!turn) return [];
  const caps = [...(turn.caps ?? [])];
  for (const { turnUsd, sessionUsd, pools, sid, ...policy } of turn.budgets ?? []) {
    if (turnUsd !== undefined)
      caps.push({ ...policy, scope: 'turn', limitUsd: turnUsd, sid, turn: turn.key, knownUsd: turn.costUsd ?? 0 });
    if (sessionUsd !== undefined)
      caps.push({ ...policy, scope: 'session', limitUsd: sessionUsd, sid, knownUsd: stats.costUsd });
    for (const pool of pools) {
      const { key, problem } = fillKey(pool.key, state);
      if (!problem) caps.push({ ...policy, scope: 'pool', key, per: pool.per, limitUsd: pool.usd });
    }
  }
  return caps;
}

/** A key with a gap in it would put strangers in one pool, so nothing may be spent until it is filled. */
export function checkPools(state: SessionState): void {
  for (const { agent, pools } of state.turn?.budgets ?? []) {
    for (const { key } of pools) {
      const { problem } = fillKey(key, state);
      if (problem) throw new RailsError('invalid_pool_key', `The pool ${show(key)} of agent ${show(agent)} ${problem}`);
    }
  }
}

/** What a sub-agent's spend counts against, besides its own budget. */
export function capsForChild(state: SessionState): Cap[] | undefined {
  if (!isBudgeted(state.turn)) return undefined;
  checkPools(state);
  return capsOf(state).map((cap) => ({ ...cap, inherited: true }));
}

function fillKey(template: string, { turn, store }: SessionState): { key: string; problem?: string } {
  let problem: string | undefined;
  const key = fillTemplate(template, (name) => {
    const isUser = name === 'user';
    const value = isUser ? turn?.user?.id : (store.state.get(name) ?? store.counters.get(name));
    if (value !== undefined && value !== '' && typeof value !== 'object')
      return keyPart(String(value).slice(0, longestKey + 1));
    const remedy = isUser ? 'Send the message with a user.' : `Set ${show(name)} in the store to text or a number.`;
    problem ??= `has nothing to fill {${name}} with. ${remedy}`;
    return undefined;
  });
  if (key.length > longestKey) problem ??= `has a key of over ${longestKey} characters. Fill it with an id.`;
  return { key, problem };
}

/** The ledger's name for what the cap limits at that time. */
export function accountOf({ scope, sid, turn, key, per }: Cap, at: string): string {
  if (scope === 'pool') return `pool/${per ?? ''}/${per ? periodStart(per, at) : ''}/${key}`;
  return scope === 'turn' ? `turn/${sid}/${turn}` : `session/${sid}`;
}

/** Weeks begin on Monday. */
function periodStart(per: NonNullable<Pool['per']>, at: string): string {
  if (per === 'hour') return `${at.slice(0, 13)}:00Z`;
  const day = new Date(at);
  if (per === 'week') day.setUTCDate(day.getUTCDate() - ((day.getUTCDay() + 6) % 7));
  if (per === 'month') day.setUTCDate(1);
  return `${day.toISOString().slice(0, 10)}T00:00Z`;
}

/** What spend and reservations together may come to. Only the last reply of the cap's own agent gets the reserve. */
export function ceilingOf({ limitUsd, reserveUsd, inherited }: Cap, turn: OpenTurn | undefined): number {
  return limitUnits(limitUsd) - (turn?.lastReply && !inherited ? 0 : limitUnits(reserveUsd));
}

export function nameOf({ scope, key, per, limitUsd, agent }: Cap): CapName {
  return { scope, key, per, limitUsd, agent };
}
