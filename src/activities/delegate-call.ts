import type { AgentData } from '../core/agent';
import type { Batch } from '../core/session/batch';
import { delegate, delegationProblem } from '../core/session/delegation';
import type { OpenCall } from '../core/session/state';
import { answerCall } from '../core/session/turns';
import type { Runnable } from './run-tool';
import type { Scope } from './runtime';

/** The calls of sub-agents, which one step begins in one commit. With guardrails, which may be slow, each has its own. */
export function asksTogether({ tools, guardrails = [] }: AgentData, ready: readonly OpenCall[]): Set<OpenCall> {
  const agents = guardrails.length > 0 ? [] : tools.filter(({ delegate }) => delegate === 'ask');
  return new Set(ready.filter((call) => agents.some(({ name }) => name === call.name)));
}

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
