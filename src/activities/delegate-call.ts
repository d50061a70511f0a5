import type { Batch } from '../core/session/batch';
import { delegate, delegationProblem } from '../core/session/delegation';
import type { OpenCall } from '../core/session/state';
import { answerCall } from '../core/session/turns';
import type { Runnable } from './run-tool';
import type { Scope } from './runtime';

/** Begins a call of another agent. It holds no activity: the child's report, or the hand-off itself, answers it. */
export function delegateCall(batch: Batch, { log, pinned }: Scope, call: OpenCall, { data, input }: Runnable): void {
  const { name } = data;
  if (data.delegate === 'handoff') {
    const { handoff } = batch.state;
    if (handoff !== undefined)
      return answerCall(batch, call, 'invalid', `The conversation is already going to ${handoff}.`);
    batch.add('handoff.requested', { from: pinned.name, to: name });
    return answerCall(batch, call, 'ok', `Handed over to ${name}.`);
  }
  const problem = delegationProblem(batch, 1);
  if (problem) return answerCall(batch, call, 'invalid', problem.message);
  delegate(batch, log.session.sid, pinned, { agent: name, input: (input as { task: string }).task, call: call.index });
}
