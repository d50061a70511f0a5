import { RailsError } from '../core/errors';
import type { ToolOutcome } from '../core/events';
import { jsonText, type JsonObject } from '../core/json';
import { limits } from '../core/limits';
import { show } from '../core/options';
import type { Decision } from '../core/position';
import { requestApproval } from '../core/session/approvals';
import type { Batch } from '../core/session/batch';
import type { OpenCall, SessionState } from '../core/session/state';
import { answerCall } from '../core/session/turns';
import type { Tool, ToolData } from '../core/tool';
import { validate } from '../schemas/validate';
import { backoff, commitResult, interruptedTooOften, interruptions, untilAborted, waitForRetry } from './attempts';
import { delegateCall } from './delegate-call';
import { beginStep } from './evaluate-rules';
import { paceName } from './pace';
import { runTool, type Runnable, type ToolResult } from './run-tool';
import type { Scope } from './runtime';

interface Refusal {
  readonly outcome: ToolOutcome;
  readonly output: string;
}

export function openCall({ turn }: SessionState, index: number): OpenCall | undefined {
  return turn?.calls.find((call) => call.index === index);
}

/** One attempt at one tool call. Only the attempt whose `tool.started` committed runs the user's code. */
export async function toolStep(scope: Scope, index: number, decision: Decision | undefined): Promise<void> {
  const asked = openCall(scope.log.state, index);
  if (!asked || !(await waitForRetry(scope, asked))) return;
  const prepared = await prepare(scope, asked);
  const begun = await beginStep(scope, decision, (batch) => beginAttempt(batch, scope, asked, prepared));
  if (!begun || 'outcome' in prepared) return;

  const { call, state } = begun;
  const result = await scope.runtime.pace.time(paceName(scope.pinned.name, call.name), () =>
    runTool(scope, prepared, call, state),
  );
  const record = (outcome: ToolResult): Promise<void> =>
    commitResult(scope, (batch) => recordResult(batch, scope, prepared, call, outcome));
  await record(result).catch((error: unknown) => {
    if (!(error instanceof RailsError) || error.code !== 'limit_exceeded') throw error;
    return record({
      outcome: 'error',
      output: `The tool ran, but its writes were not saved. ${error.message}`,
      retriable: false,
    });
  });
}

/** A model's mistake goes back to it as an error that says how to put it right. */
async function prepare({ pinned, agent, signal }: Scope, call: OpenCall): Promise<Runnable | Refusal> {
  const refuse = (output: string): Refusal => ({ outcome: 'invalid', output });
  const data = pinned.tools.find(({ name }) => name === call.name);
  if (!data)
    return refuse(
      `There is no tool ${show(call.name)}. The tools are: ${pinned.tools.map(({ name }) => name).join(', ') || 'none'}.`,
    );
  if (call.malformed) return refuse(`The call did not run, because its arguments could not be read: ${call.malformed}`);
  const tool = agent.tools.get(call.name);
  if (!tool) return refuse(`Tool ${show(call.name)} is no longer available.`);
  const checked = await untilAborted(signal, () => validate(tool.options.input ?? anyObject, call.input));
  if (checked.problem !== undefined) return refuse(`Invalid input: ${checked.problem}`);
  const needsApproval =
    !call.approval &&
    call.attempts === 0 &&
    (await untilAborted(signal, () => asksForApproval(tool, data, checked.value)));
  return { tool, data, input: checked.value, needsApproval };
}

/** In doubt, as when the tool's function throws or is gone, a person is asked. */
async function asksForApproval({ options }: Tool, { approval }: ToolData, input: unknown): Promise<boolean> {
  if (approval !== 'function' || typeof options.approval !== 'function') return approval !== undefined;
  try {
    return Boolean(await options.approval(input as JsonObject));
  } catch {
    return true;
  }
}

const anyObject = {
  '~standard': { version: 1, vendor: 'durable-rails', validate: (value: unknown) => ({ value }) },
} as const;

function beginAttempt(
  batch: Batch,
  scope: Scope,
  { index, approval }: OpenCall,
  prepared: Runnable | Refusal,
): { call: OpenCall; state: SessionState } | undefined {
  const call = openCall(batch.state, index);
  // An approval since the call was prepared may have changed its input, so it is prepared again.
  if (!call || call.approval?.id !== approval?.id) return undefined;
  const refusal = givenUp(call, prepared) ?? ('outcome' in prepared ? prepared : undefined);
  if (refusal) return void answerCall(batch, call, refusal.outcome, refusal.output);
  if ('outcome' in prepared) return undefined;
  if (prepared.needsApproval) return void requestApproval(batch, scope.log.session.sid, call, 'engine');
  batch.add('tool.started', { call: index, callId: call.id, name: call.name, attempt: call.attempts + 1 });
  if (prepared.data.delegate) return void delegateCall(batch, scope, call, prepared);
  return { call, state: batch.state };
}

function givenUp(call: OpenCall, prepared: Runnable | Refusal): Refusal | undefined {
  const unknown = (why: string): Refusal => ({
    outcome: 'unknown',
    output: `The outcome of this call is unknown: ${why}. It may or may not have had its effect, so check before calling it again.`,
  });
  if (interruptions(call) === 0) return undefined;
  if ('outcome' in prepared) return unknown('a crash interrupted it, and it can no longer be run');
  if (!prepared.data.repeatable) return unknown('a crash interrupted it, and it is not safe to repeat');
  return interruptedTooOften(call) ? unknown(`it was interrupted ${limits.interruptions} times`) : undefined;
}

function recordResult(batch: Batch, scope: Scope, { data }: Runnable, begun: OpenCall, result: ToolResult): void {
  const call = scope.isOpen(batch.state) ? openCall(batch.state, begun.index) : undefined;
  if (!call) return;
  const cause = `tool:${call.name}`;
  if (result.retriable && begun.failures < data.retries) {
    // Unless a later attempt has taken over.
    if (call.attempts !== begun.attempts + 1 || call.retryAt) return;
    const delayMs = backoff(call.failures, 200);
    batch.add(
      'tool.retried',
      { call: call.index, callId: call.id, name: call.name, error: jsonText(result.output), delayMs },
      cause,
    );
    return;
  }
  result.write?.(batch);
  answerCall(batch, call, result.outcome, result.output, result.write ? cause : 'engine');
}
