import { isBudgeted } from '../core/budget/caps';
import { limits } from '../core/limits';
import type { ModelConfig } from '../core/model';
import type { Decision } from '../core/position';
import type { Batch } from '../core/session/batch';
import { forfeitHold } from '../core/session/budgets';
import type { OpenTurn } from '../core/session/state';
import { finishTurn } from '../core/session/turns';
import { interruptedTooOften } from './attempts';
import { isCurrent } from './compaction';
import { planCompaction, type Compaction } from './compaction-plan';
import { beginStep } from './evaluate-rules';
import { checkStandIns, priceOf, reserve, waitForRoom, waitMs, type Reservation, type Wait } from './model-budget';
import { chooseWorking, recordSkips, type Choice } from './model-fallback';
import { chooseModel, foreseeRequest } from './model-request';
import type { Scope } from './runtime';

export interface Attempt {
  /** The seq of its `model.requested`. */
  readonly request: number;
  readonly turn: OpenTurn;
  readonly model: ModelConfig;
  readonly choice: Choice;
  readonly reservation?: Reservation;
  /** Set when the attempt is at a summary, which makes room for the step's own call. */
  readonly compaction?: Compaction;
}

/** All that takes I/O, done ahead so that the rules' decision, the reservation and the attempt are one commit. */
interface Plan {
  readonly seen: OpenTurn;
  readonly modes: readonly string[];
  readonly compaction?: Compaction;
  /** Left out where no budget or breaker needs to know the model before the rules have run. */
  readonly choice?: Choice;
  readonly reserve?: (batch: Batch, turn: OpenTurn) => ReturnType<typeof reserve>;
}

const replan = Symbol('replan');

/** Logs the start of an attempt, with its reservation. Undefined if none is to be made now. */
export async function startAttempt(scope: Scope, decision: Decision | undefined): Promise<Attempt | undefined> {
  const { log } = scope;
  const deadline = performance.now() + waitMs;
  while (log.state.turn && scope.isOpen(log.state)) {
    const plan = await planAttempt(scope, log.state.turn);
    const begin = (batch: Batch): ReturnType<typeof beginAttempt> => beginAttempt(batch, scope, plan);
    const outcome = await (plan.compaction ? log.commit(begin) : beginStep(scope, decision, begin));
    if (outcome === replan) continue;
    if (!outcome || 'request' in outcome) return outcome;
    if (!(await waitForRoom(scope, outcome, deadline))) break;
  }
  return undefined;
}

async function planAttempt(scope: Scope, seen: OpenTurn): Promise<Plan> {
  const { state } = scope.log;
  const { modes } = state;
  // The reserve goes on a summary only if the last reply cannot be had without one.
  const compaction = seen.lastReply && !seen.compaction?.refusal ? undefined : await planCompaction(scope);
  if (!scope.pinned.fallback && !isBudgeted(seen)) return { seen, modes, compaction };
  const choice = await chooseWorking(scope, seen, compaction?.model ?? chooseModel(scope, seen, state));
  if (!isBudgeted(seen)) return { seen, modes, compaction, choice };
  const tariff = await priceOf(choice.model);
  if (scope.log.state.stats.steps === 0) await checkStandIns(scope, seen);
  const requestAfter = compaction ? () => compaction.request : await foreseeRequest(scope);
  return {
    seen,
    modes,
    compaction,
    choice,
    reserve: (batch, turn) => reserve(batch, choice.model, tariff, requestAfter(batch, turn)),
  };
}

function beginAttempt(batch: Batch, scope: Scope, plan: Plan): Attempt | Wait | typeof replan | undefined {
  const { turn, stats } = batch.state;
  const { compaction } = plan;
  if (!turn || !scope.isOpen(batch.state) || (compaction && !isCurrent(compaction, batch.state))) return undefined;
  if (interruptedTooOften(turn.request)) {
    const message = `This model call was cut short ${limits.interruptions} times, each by a worker that died or stalled. Send a message to try again.`;
    return void finishTurn(batch, { status: 'failed', error: { code: 'provider_error', message } });
  }
  if (plan.choice && !(choosesAlike(turn, plan.seen) && plan.modes === batch.state.modes)) return replan;
  const choice = plan.choice ?? {
    model: compaction?.model ?? chooseModel(scope, turn, batch.state),
    place: 0,
    skipped: [],
  };
  forfeitHold(batch);
  recordSkips(batch, choice);
  const reservation = plan.reserve?.(batch, turn);
  if (plan.reserve && !reservation) return replan;
  if (reservation && 'fitsAt' in reservation) return reservation;
  const model = reservation?.model ?? choice.model;
  const request = batch.add('model.requested', {
    model: model.id,
    step: stats.steps + 1,
    attempt: (batch.state.turn?.request.attempts ?? 0) + 1,
    ...(compaction && { purpose: 'summary' }),
    ...(reservation && { reservedUsd: reservation.usd, maxTokens: model.maxTokens }),
  });
  return { request, turn, model, choice, reservation, compaction };
}

/** False once a rule, the budget or a failure has picked another model. */
function choosesAlike(a: OpenTurn, b: OpenTurn): boolean {
  return a.request.model === b.request.model && a.request.fallback === b.request.fallback && a.switched === b.switched;
}
