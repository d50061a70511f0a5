import { setTimeout as sleep } from 'node:timers/promises';
import { afford, type Quote, type Verdict } from '../core/budget/afford';
import { accountOf, checkPools, nameOf } from '../core/budget/caps';
import { costUnits, toUsd } from '../core/budget/money';
import { switchTarget } from '../core/budget/options';
import { RailsError } from '../core/errors';
import type { Spend } from '../core/events';
import type { Json } from '../core/json';
import type { ModelConfig } from '../core/model';
import type { ModelRequest } from '../core/model-call';
import { resolveModel, type ModelRef } from '../core/model-ref';
import type { Batch } from '../core/session/batch';
import type { OpenTurn } from '../core/session/state';
import { finishTurn } from '../core/session/turns';
import { outputCap, tariffOf, thinkingBudget, withOutputCap, type Tariff } from '../providers';
import { fallbackAt } from './model-fallback';
import type { Scope } from './runtime';
import { longestSummary } from './summary-request';

/** A step waits this long for room, and then gives up its slot: the step that would free the room may need one. */
export const waitMs = 2000;

export type Wait = Extract<Verdict, { type: 'wait' }>;

export interface Reservation {
  /** With the cap on output that the reservation covers. */
  readonly model: ModelConfig;
  readonly usd: number;
  /** That cap is lower than the model's own. */
  readonly lowered: boolean;
  readonly covers: (request: ModelRequest) => boolean;
}

export async function priceOf(model: ModelConfig): Promise<Tariff> {
  const tariff = await tariffOf(model);
  if (tariff) return tariff;
  throw new RailsError(
    'unpriced_model',
    `${model.id} has no known price, so a budget cannot count what it spends. Give the model a price: { input, output }, in USD per million tokens.`,
  );
}

/** A missing price shows on the first call, not on the day that a stand-in is needed. */
export async function checkStandIns(scope: Scope, { budgets = [] }: OpenTurn): Promise<void> {
  const fallbacks = scope.pinned.fallback?.models.map((_, index) => fallbackAt(scope, index + 1)) ?? [];
  const cheaper = budgets.map(({ agent, onExceeded }) => {
    const model = switchTarget(onExceeded);
    return model && cheaperModel(scope, { agent, model });
  });
  for (const model of [...fallbacks, ...cheaper]) if (model) await priceOf(model);
}

/** The `switchTo` of that agent's budget, which may be an ancestor's. */
export function cheaperModel({ runtime }: Scope, { agent, model }: { agent: string; model: ModelRef }): ModelConfig {
  return resolveModel(model, switchTarget(runtime.agents.get(agent)?.options.budget?.onExceeded));
}

/** Sizes the attempt to the budget. Where it cannot fit, logs what happens instead, and gives nothing. */
export function reserve(
  batch: Batch,
  model: ModelConfig,
  tariff: Tariff,
  request: ModelRequest,
): Reservation | Wait | undefined {
  checkPools(batch.state);
  const { promptUsd, outputUsd } = tariff(request);
  const quote: Quote = {
    prompt: costUnits(promptUsd),
    perToken: costUnits(outputUsd),
    most: outputCap(model),
    overhead: thinkingBudget(model) + (request.purpose ? longestSummary : 0),
  };
  const verdict = afford(batch, quote);
  if (verdict.type === 'wait') return verdict;
  if (verdict.type === 'go') {
    batch.posting.lasts = model.timeout;
    return {
      model: withOutputCap(model, verdict.tokens),
      usd: toUsd(verdict.amount),
      lowered: verdict.tokens < quote.most,
      covers: (sent) => tariff(sent).promptUsd <= promptUsd,
    };
  }
  const { cap, spent, remedy } = verdict;
  const switchTo = remedy === 'switch' ? switchTarget(cap.onExceeded) : undefined;
  batch.add('budget.exceeded', { ...nameOf(cap), spentUsd: toUsd(spent), action: remedy, switchTo });
  if (remedy === 'stop') stopForBudget(batch);
  return undefined;
}

export function stopForBudget(batch: Batch, output?: Json): void {
  finishTurn(batch, { status: 'stopped', reason: 'budget', output });
}

/** True once the account has changed enough to size the attempt again. False at `deadline`, or if the step is over. */
export async function waitForRoom(scope: Scope, { cap, fitsAt }: Wait, deadline: number): Promise<boolean> {
  const { log, runtime, signal } = scope;
  const { ledger } = runtime.storage;
  const account = accountOf(cap, new Date().toISOString());
  while (!signal.aborted && !runtime.draining.aborted && performance.now() < deadline) {
    await ledger.reread(account);
    await sleep(5 + Math.random() * 45);
    const { spent = 0, held = 0 } = ledger.get(account) ?? {};
    if (spent + held <= fitsAt || spent > fitsAt) return true;
  }
  if (performance.now() >= deadline && !log.state.turn?.request.awaited) {
    await log.commit((batch) => (scope.isOpen(batch.state) ? batch.add('budget.awaited', nameOf(cap)) : undefined));
  }
  return false;
}

/** An attempt that may have been billed, but did not say for how much, costs all that it reserved. */
export function asEstimate(spend: Spend, reservation: Reservation | undefined): Spend {
  return {
    ...spend,
    costUsd: reservation ? Math.max(reservation.usd, spend.costUsd ?? 0) : spend.costUsd,
    estimated: true,
  };
}
