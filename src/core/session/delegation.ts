import type { AgentData } from '../agent';
import { capsForChild } from '../budget/caps';
import { RailsError } from '../errors';
import type { EventData } from '../events';
import type { Input } from '../input';
import type { Json } from '../json';
import { limits } from '../limits';
import type { Batch } from './batch';
import type { Child, Report } from './children';
import { factsOf } from './facts';
import { spanOf } from './trace';
import { answerCall } from './turns';

export interface Delegation {
  readonly agent: string;
  readonly input: Input;
  readonly call?: number;
  /** Children with the same seat share one session, and so remember earlier requests. */
  readonly seat?: string;
}

/** Why the open turn may not have `more` children. */
export function delegationProblem({ state }: Batch, more: number): RailsError | undefined {
  if ((state.turn?.parent?.depth ?? 0) >= limits.agentDepth) {
    return new RailsError(
      'limit_exceeded',
      `Agents may be nested at most ${limits.agentDepth} deep. Do this work without another.`,
    );
  }
  if (state.children.length + more <= limits.children) return undefined;
  return new RailsError(
    'limit_exceeded',
    `At most ${limits.children} sub-agents may be unfinished at a time. Wait for some first.`,
  );
}

/** Asks another agent, in a session whose id follows from this one's, so that asking again after a crash finds it. */
export function delegate(batch: Batch, sid: number, pinned: AgentData, { agent, input, call, seat }: Delegation): void {
  const { state, sessionId } = batch;
  const child = state.seq + 1;
  const facts = factsOf(pinned, state);
  const request = {
    input,
    user: state.turn?.user,
    caps: capsForChild(state),
    trace:
      state.turn &&
      spanOf(
        state.turn,
        state.turn.calls.find(({ index }) => index === call),
      ),
    facts: Object.keys(facts).length > 0 ? facts : undefined,
    parent: { sid, sessionId, child, depth: (state.turn?.parent?.depth ?? 0) + 1 },
  };
  // Once the history has been cleared, seats start afresh too: they are all that a flow or a team remembers.
  const since = seat === undefined ? child : state.transcript.ranges[0]?.after;
  const id = `${sessionId.slice(0, 256)}/${(seat ?? agent).slice(0, 200)}.${sid}${since ? `.${since}` : ''}`;
  batch.add('child.requested', { agent, sessionId: id, request, parallel: pinned.maxParallelAgents, call });
}

/** Takes a child's report into its parent's log, once however often it is delivered. */
export function hear(batch: Batch, { parent, event }: Report): void {
  const child = batch.state.children.find(({ key }) => key === parent.child);
  if (!child || event.type === 'child.charged') return;
  if (event.type === 'turn.finished') return finishChild(batch, child, event.data);
  if (event.seq <= child.heard) return;
  batch.add(
    event.type,
    { ...event.data, via: { child: child.key, seq: event.seq } },
    `agent:${child.agent}`,
    child.turn,
  );
}

export function finishChild(
  batch: Batch,
  { key, agent, sessionId, turn, approvals, heard }: Child,
  ended: EventData['turn.finished'],
): void {
  const cause = `agent:${agent}`;
  for (const { id, tool } of approvals) {
    batch.add('approval.decided', { id, tool, decision: 'withdrawn', via: { child: key, seq: heard } }, cause, turn);
  }
  batch.add('child.finished', { ...ended, child: key, agent, sessionId }, cause, turn);
  const call = batch.state.turn?.calls.find(({ child }) => child === key);
  if (!call) return;
  if (ended.status === 'completed') answerCall(batch, call, 'ok', outputOf(ended), cause);
  else
    answerCall(
      batch,
      call,
      'error',
      [whyUnfinished({ ...ended, agent }), ended.text].filter(Boolean).join('\nIts last reply: '),
      cause,
    );
}

/** Its structured output, which may be null, or else its reply. */
export function outputOf({ output, text }: EventData['turn.finished']): Json {
  return output === undefined ? text : output;
}

export function whyUnfinished({
  agent,
  status,
  error,
  reason,
}: EventData['turn.finished'] & { agent: string }): string {
  return `Agent "${agent}" ${status === 'failed' ? 'failed' : `was ${status}`}: ${error?.message ?? reason}`;
}
