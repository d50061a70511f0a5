import type { ToolOutcome, TurnOutcome } from '../events';
import type { Json } from '../json';
import { noUsage } from '../model-call';
import type { Batch } from './batch';
import type { OpenCall, OpenTurn, SessionState } from './state';

export function answerCall(
  batch: Batch,
  { index, id, name }: OpenCall,
  outcome: ToolOutcome,
  output: Json,
  cause = 'engine',
): void {
  batch.add('tool.finished', { call: index, callId: id, name, output, isError: outcome !== 'ok', outcome }, cause);
}

/** Ends the open turn, after one more step if it has lifecycle functions to clean up. A cancel waits for nothing. */
export function finishTurn(batch: Batch, outcome: TurnOutcome, cause = 'engine'): void {
  const { turn } = batch.state;
  if (!turn?.setUp || turn.ending || outcome.status === 'cancelled') return endTurn(batch, outcome, cause);
  settle(batch, turn, cause);
  batch.add('turn.ending', outcome, cause);
}

/** Ends the open turn now. */
export function endTurn(batch: Batch, outcome: TurnOutcome, cause = 'engine'): void {
  const { turn } = batch.state;
  if (!turn) return;
  settle(batch, turn, cause);
  batch.add('turn.finished', { ...outcome, text: turn.text, usage: turn.usage, costUsd: turn.costUsd }, cause);
}

/** Answers the open calls in the same commit as the end, so no transcript has a call without a result. */
function settle(batch: Batch, turn: OpenTurn, cause: string): void {
  for (const call of turn.calls) {
    const when =
      call.attempts > 0
        ? 'while this call was running, so it may or may not have had its effect'
        : 'before this call ran';
    answerCall(batch, call, 'cancelled', `Cancelled: the turn ended ${when}.`, cause);
  }
  for (const { rule, action } of turn.deferred) {
    if (action.type === 'append') batch.add('message.added', { message: action.message }, `rule:${rule}`);
  }
}

/** Cancels a turn, open or still queued. A turn that has ended is left as it is. */
export function cancelTurn(batch: Batch, turnId: string, reason: string, cause: string): void {
  const outcome = { status: 'cancelled', reason } as const;
  if (batch.state.turn?.id === turnId) finishTurn(batch, outcome, cause);
  else if (batch.state.inbox.some((pending) => pending.turnId === turnId)) {
    batch.add('turn.finished', { ...outcome, text: '', usage: noUsage, costUsd: 0 }, cause, turnId);
  }
}

/** The turns that have not ended, in the order in which they run. */
export function pendingTurnIds({ turn, inbox }: SessionState): string[] {
  return [...(turn ? [turn.id] : []), ...inbox.map(({ turnId }) => turnId)];
}

export function hasSteer({ inbox }: SessionState): boolean {
  return inbox.some(({ steer }) => steer);
}

/** Whether something should now be taken from the inbox: a new turn, or a steer between two steps. */
export function canAdmit(state: SessionState): boolean {
  const { turn } = state;
  if (!turn) return state.inbox.length > 0;
  return turn.calls.length === 0 && !turn.call && !turn.evaluated && turn.request.attempts === 0 && hasSteer(state);
}

export type SessionStatus = 'idle' | 'running' | 'waiting';

export function statusOf({ turn, inbox }: SessionState): SessionStatus {
  return turn || inbox.length > 0 ? 'running' : 'idle';
}

/** Whether the session needs a workflow. */
export function hasWork(state: SessionState): boolean {
  return statusOf(state) === 'running';
}
