import type { ResultDetails, ToolOutcome, TurnOutcome } from '../events';
import type { Json } from '../json';
import { noUsage } from '../model-call';
import { awaitingCall, openApprovals } from './approvals';
import type { Batch } from './batch';
import { forfeitHold } from './budgets';
import { hasMail } from './children';
import { flowCanMove } from './flows';
import type { OpenCall, OpenTurn, Pending, SessionState } from './state';
import { triggeredQueue } from './triggers';

export function answerCall(
  batch: Batch,
  { index, id, name, approval, input, edited, attempts }: OpenCall,
  outcome: ToolOutcome,
  output: Json,
  cause = 'engine',
  details?: ResultDetails,
): void {
  if (approval && awaitingCall(batch.state, approval.id))
    batch.add('approval.decided', { id: approval.id, tool: name, decision: 'withdrawn' }, cause);
  // An edit that guardrails have blocked, or have yet to see, stays from the model.
  const edit = edited && (attempts > 0 || outcome === 'invalid') && { editedInput: input };
  batch.add(
    'tool.finished',
    { call: index, callId: id, name, output, isError: outcome !== 'ok', outcome, ...details, ...edit },
    cause,
  );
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
  forfeitHold(batch);
  const { turn } = batch.state;
  if (!turn) return;
  settle(batch, turn, cause);
  const { text, usage, costUsd, guardrails } = turn;
  batch.add('turn.finished', { ...outcome, text, usage, costUsd, ...(guardrails && { guardrails }) }, cause);
}

/** Answers the open calls in the same commit as the end, so no transcript has a call without a result. */
function settle(batch: Batch, turn: OpenTurn, cause: string): void {
  for (const call of turn.calls) {
    const when =
      call.attempts > 0 || call.child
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

/** The next steer for the open turn. One that would act as another user, or gain roles, waits for a turn of its own. */
export function nextSteer({ inbox, turn }: SessionState): Pending | undefined {
  const { id, roles = [] } = turn?.user ?? {};
  return inbox.find(
    ({ steer, user }) => steer && (!user || user.id === id) && roles.every((role) => user?.roles?.includes(role)),
  );
}

export function hasSteer(state: SessionState): boolean {
  return nextSteer(state) !== undefined;
}

/** Whether something should now be taken from the inbox: a new turn, or between two steps, a steer or a hand-off. */
export function canAdmit(state: SessionState): boolean {
  const { turn } = state;
  if (!turn) return state.inbox.length > 0 || triggeredQueue(state) !== undefined;
  const betweenSteps =
    turn.calls.length === 0 && !turn.call && !turn.flow && !turn.evaluated && turn.request.attempts === 0;
  return betweenSteps && (state.handoff !== undefined || hasSteer(state));
}

/** The open calls that wait neither for a person nor for another agent. */
export function readyCalls({ calls }: OpenTurn): OpenCall[] {
  return calls.filter(({ approval, child }) => !approval?.pending && !child);
}

export function turnCanMove(state: SessionState): boolean {
  const { turn } = state;
  if (!turn || turn.ending) return turn !== undefined;
  return turn.flow ? flowCanMove(state, turn.flow) : turn.calls.length === 0 || readyCalls(turn).length > 0;
}

export type SessionStatus = 'idle' | 'running' | 'waiting';

/** A turn is waiting when it cannot go on without a person or an event. One whose sub-agents are at work is running. */
export function statusOf(state: SessionState): SessionStatus {
  const { turn, children } = state;
  if (!turn) return canAdmit(state) ? 'running' : 'idle';
  const delegated = children.some((child) => child.turn === turn.id) && openApprovals(state, '').length === 0;
  return turnCanMove(state) || delegated ? 'running' : 'waiting';
}

/** Whether the session needs a workflow. One that only waits has none, for however long. */
export function hasWork(state: SessionState): boolean {
  return canAdmit(state) || turnCanMove(state) || hasMail(state);
}
