import { failureOf } from '../core/errors';
import type { Spend } from '../core/events';
import type { ToolCall } from '../core/messages';
import { isFinal, noUsage, totalTokens, type ModelFault, type ModelRequest, type StopReason } from '../core/model-call';
import type { Batch } from '../core/session/batch';
import { stopIfBlocked } from '../core/session/guardrails';
import { finishTurn, hasSteer } from '../core/session/turns';
import { backoff } from './attempts';
import { recordOverflow, recordSummary, summaryProblem } from './compaction';
import type { GuardedReply } from './guard';
import type { Attempt } from './model-attempt';
import { asEstimate, stopForBudget } from './model-budget';
import { nextModel } from './model-fallback';
import type { Scope } from './runtime';
import { requestRepair, type Output } from './structured-output';

/** A provider that asks for a longer wait than this is not waited for. */
const longestRetryMs = 60 * 60_000;

export function recordReply(
  batch: Batch,
  scope: Scope,
  attempt: Attempt,
  reply: GuardedReply,
  output: Output | undefined,
): void {
  const { request, turn, model, compaction, reservation } = attempt;
  const { text, stop, native, usage, costUsd, cacheSavedUsd } = reply;
  if (wasForfeited(batch, attempt)) return;
  const reported: Spend = { request, model: model.id, usage, costUsd, cacheSavedUsd };
  const spend = reply.estimated ? asEstimate(reported, reservation) : reported;
  if (!scope.isOpen(batch.state)) return discard(batch, attempt, spend);
  if (compaction) {
    if (batch.state.turn?.request.latest !== request) return discard(batch, attempt, spend);
    const message = summaryProblem(compaction, reply);
    if (message === undefined) return recordSummary(batch, compaction, spend, reply);
    discard(batch, attempt, spend);
    return finishTurn(batch, { status: 'failed', error: { code: 'context_overflow', message } });
  }
  batch.add(
    'model.replied',
    { ...spend, text, toolCalls: withUniqueIds(reply.toolCalls, request), stop, native },
    'model',
  );
  if (stopIfBlocked(batch, reply.findings)) return;
  if (turn.lastReply || (reservation?.lowered && stop === 'length' && isFinal(reply)))
    return stopForBudget(batch, output?.value);
  if (isFinal(reply) && !hasSteer(batch.state)) conclude(batch, stop, output);
}

/** Ends the turn on its final reply, unless that must be repaired. */
export function conclude(batch: Batch, stop: StopReason, output: Output | undefined): void {
  if (output?.problem !== undefined) return requestRepair(batch, output.problem);
  finishTurn(batch, {
    status: 'completed',
    output: output?.value,
    reason: stop === 'length' || stop === 'refusal' ? stop : undefined,
  });
}

export interface Failed {
  readonly sent: ModelRequest;
  readonly fault: ModelFault;
  /** It opened the model's breaker. */
  readonly tripped: boolean;
}

export function recordFault(batch: Batch, scope: Scope, attempt: Attempt, { sent, fault, tripped }: Failed): void {
  const { request, model, choice, reservation } = attempt;
  const { kind, retryAfterMs, refused, usage = noUsage, costUsd = 0, cacheSavedUsd } = fault.details;
  if (wasForfeited(batch, attempt)) return;
  const reported: Spend = { request, model: model.id, usage, costUsd, cacheSavedUsd };
  const spend = reservation && !refused ? asEstimate(reported, reservation) : reported;
  const tries = batch.state.turn?.request;
  // A later attempt has taken over, and its outcome is the one that counts.
  if (!tries || !scope.isOpen(batch.state) || tries.latest !== request || tries.retryAt)
    return discard(batch, attempt, spend);
  if (kind === 'overflow' && recordOverflow(batch, scope, sent, spend, fault)) return;
  const delayMs = retryAfterMs ?? backoff(tries.failures, 500);
  const retry = kind === 'transient' && tries.failures < model.retries && delayMs <= longestRetryMs;
  const next = nextModel(scope, choice, retry && !tripped ? delayMs : undefined);
  if (retry || next) {
    batch.add('model.retried', { ...spend, error: failureOf(fault), delayMs: next ? 0 : delayMs }, 'model');
    if (next) batch.add('model.switched', { from: model.id, to: next, place: choice.place + 1, reason: 'failed' });
    return;
  }
  discard(batch, attempt, spend);
  const gaveUp = kind === 'transient' && tries.failures > 0 ? ` (Gave up after ${tries.failures + 1} attempts.)` : '';
  finishTurn(batch, { status: 'failed', error: { code: fault.code, message: fault.message + gaveUp } });
}

/** Gives back the reservation of an attempt that was never sent. */
export function recordUnsent(batch: Batch, attempt: Attempt): void {
  const { request, model } = attempt;
  if (!wasForfeited(batch, attempt)) discard(batch, attempt, { request, model: model.id, usage: noUsage, costUsd: 0 });
}

/** A cancel or a later attempt has already charged this one its reservation, and it is settled only once. */
function wasForfeited({ state }: Batch, { reservation, request }: Attempt): boolean {
  return reservation !== undefined && state.turn?.hold?.request !== request;
}

/** What was billed or reserved is recorded even when nothing came of it. The turn may be over, so it names the user. */
function discard(batch: Batch, { turn, reservation }: Attempt, spend: Spend): void {
  if (reservation || totalTokens(spend.usage) > 0)
    batch.add('model.discarded', { ...spend, user: turn.user?.id }, 'model', turn.id);
}

function withUniqueIds(calls: readonly ToolCall[], request: number): ToolCall[] {
  const seen = new Set<string>();
  return calls.map((call, index) => {
    const id = call.id && !seen.has(call.id) ? call.id : `call_${request}_${index}`;
    seen.add(id);
    return { ...call, id };
  });
}
