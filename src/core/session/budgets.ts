import type { Remedy } from '../budget/afford';
import { capsOf, type Cap, type CapName } from '../budget/caps';
import type { Event } from '../events';
import { noUsage } from '../model-call';
import type { ModelRef } from '../model-ref';
import type { Batch } from './batch';
import { afresh } from './changes';
import { changeTurn, type Evolvers, type OpenTurn, type SessionState } from './state';

export interface BudgetEvents {
  /** Spend has reached one of the thresholds. For a pool, only the session that took it there has the event. */
  'budget.reached': CapName & { readonly percent: number; readonly spentUsd: number };
  /** The next call does not fit under the cap or, for `warn`, spend has reached it. */
  'budget.exceeded': CapName & {
    readonly spentUsd: number;
    readonly action: Remedy | 'warn';
    readonly switchTo?: ModelRef;
  };
  /** The next call is held up by what other calls have reserved. */
  'budget.awaited': CapName;
}

/** The reservation of the attempt that began at seq `request`. A session has at most one. */
export interface Hold {
  readonly request: number;
  readonly model: string;
  readonly usd: number;
  readonly at: string;
  readonly caps: readonly Cap[];
}

export const budgetEvolvers: Evolvers<keyof BudgetEvents> = {
  'budget.reached': () => ({}),
  'budget.awaited': (state) => changeTurn(state, ({ request }) => ({ request: { ...request, awaited: true } })),
  'budget.exceeded': (state, { data: { action, switchTo, agent } }) =>
    changeTurn(state, (turn): Partial<OpenTurn> => {
      if (action === 'last_reply') return { lastReply: true };
      if (!switchTo) return {};
      return { switched: { model: switchTo, agent }, request: { ...afresh(turn), fallback: undefined } };
    }),
};

export function holdOf(state: SessionState, { seq, at, data }: Event<'model.requested'>): Hold | undefined {
  const { model, reservedUsd: usd } = data;
  return usd === undefined ? undefined : { request: seq, model, usd, at, caps: capsOf(state) };
}

/** Charges an attempt that will never report back all that it reserved. */
export function forfeitHold(batch: Batch): void {
  const hold = batch.state.turn?.hold;
  if (!hold) return;
  const { request, model, usd } = hold;
  batch.add('model.discarded', { request, model, usage: noUsage, costUsd: usd, estimated: true });
}
