import { RailsError } from '../core/errors';
import type { ToolOutcome } from '../core/events';
import { jsonEqual, jsonText } from '../core/json';
import { limits } from '../core/limits';
import { show } from '../core/options';
import { roleProblem } from '../core/policies';
import type { Decision } from '../core/position';
import { requestApproval } from '../core/session/approvals';
import type { Batch } from '../core/session/batch';
import { blockOf, logFindings } from '../core/session/guardrails';
import { offeredTools } from '../core/session/modes';
import type { OpenCall, SessionState } from '../core/session/state';
import { answerCall, readyCalls } from '../core/session/turns';
import type { Tool, ToolData } from '../core/tool';
import { unknownOutcome } from '../core/tool-result';
import { validate } from '../schemas/validate';
import { backoff, interruptedTooOften, interruptions, untilAborted, waitForRetry } from './attempts';
import { commitOutcome } from './burst';
import { asksTogether, delegateCall } from './delegate-call';
import { beginStep } from './evaluate-rules';
import { governed, queueDeliveries, type GovernedResult } from './govern-tool';
import { guardCall, type GuardedCall } from './guard';
import { paceName } from './pace';
import { runTool, type Runnable } from './run-tool';
import { inSpan, type Scope } from './runtime';

interface Refusal {
  readonly outcome: ToolOutcome;
  readonly output: string;
  readonly cause?: string;
}

type Prepared = (Runnable | Refusal) & Partial<Pick<GuardedCall, 'findings'>>;

function openCall({ turn }: SessionState, index: number): OpenCall | undefined {
  return turn?.calls.find((call) => call.index === index);
}

/** One attempt at one tool call. Only the attempt whose `tool.started` committed runs the user's code. */
export async function toolStep(scope: Scope, index: number, decision: Decision | undefined): Promise<void> {
  const asked = openCall(scope.log.state, index);
  if (!asked || !(await waitForRetry(scope, asked))) return;
  const { turn } = scope.log.state;
  const asks = asksTogether(scope.pinned, turn ? readyCalls(turn) : []);
  if (asks.has(asked)) return askAgents(scope, [...asks], decision);
  const prepared = await prepare(scope, asked);
  const begun = await beginStep(scope, decision, (batch) => beginAttempt(batch, scope, asked, prepared));
  if (!begun || 'outcome' in prepared) return;

  const { call, state } = begun;
  const result = await governed(scope, prepared, call, () =>
    scope.runtime.pace.time(paceName(scope.pinned.name, call.name), () =>
      inSpan(scope.runtime, state, index, () => runTool(scope, prepared, call, state)),
    ),
  );
  const record = (outcome: GovernedResult): Promise<void> =>
    commitOutcome(scope, (batch) => recordResult(batch, scope, prepared, call, outcome));
  await record(result).catch((error: unknown) => {
    if (!(error instanceof RailsError) || error.code !== 'limit_exceeded') throw error;
    return record({
      outcome: 'error',
      output: `The tool ran, but its writes were not saved. ${error.message}`,
      retriable: false,
      costUsd: result.costUsd,
    });
  });
}

async function askAgents(scope: Scope, calls: readonly OpenCall[], decision: Decision | undefined): Promise<void> {
  const all: [OpenCall, Prepared][] = [];
  for (const call of calls) all.push([call, await prepare(scope, call)]);
  await beginStep(scope, decision, (batch) => {
    for (const [call, prepared] of all) beginAttempt(batch, scope, call, prepared);
  });
}

/** A model's mistake goes back to it as an error that says how to put it right. */
async function prepare(scope: Scope, call: OpenCall): Promise<Prepared> {
  const { pinned, agent, signal, runtime } = scope;
  const refuse = (output: string): Refusal => ({ outcome: 'invalid', output });
  const { turn, modes } = scope.log.state;
  const offered = offeredTools(pinned, turn?.askedIn ?? modes, turn);
  const data = offered.find(({ name }) => name === call.name);
  if (!data)
    return refuse(
      `There is no tool ${show(call.name)}. The tools are: ${offered.map(({ name }) => name).join(', ') || 'none'}.`,
    );
  if (call.malformed) return refuse(`The call did not run, because its arguments could not be read: ${call.malformed}`);
  const tool = data.mcp ? runtime.mcp?.tool(agent, data) : agent.tools.get(call.name);
  if (!tool) return refuse(`Tool ${show(call.name)} is no longer available.`);
  const unfit = roleProblem(data, scope.log.state.turn?.user);
  if (unfit) return { outcome: 'blocked', output: unfit, cause: 'policy:role' };
  const { input, findings } = await guardCall(scope, call);
  const block = blockOf(findings);
  if (block) {
    const output = `Blocked by guardrail ${show(block.name)}. ${block.reason ?? ''}`.trim();
    return { outcome: 'blocked', output, cause: `guardrail:${block.name}`, findings };
  }
  const checked = await untilAborted(signal, () => validate(tool.options.input ?? anyObject, input));
  if (checked.problem !== undefined) return { ...refuse(`Invalid input: ${checked.problem}`), findings };
  const needsApproval =
    !call.approval &&
    call.attempts === 0 &&
    (await untilAborted(signal, () => asksForApproval(tool, data, checked.value)));
  return { tool, data, input: checked.value, needsApproval, findings };
}

/** In doubt, as when the tool's function throws or is gone, a person is asked. */
async function asksForApproval({ options }: Tool, { approval }: ToolData, input: unknown): Promise<boolean> {
  if (approval !== 'function' || typeof options.approval !== 'function') return approval !== undefined;
  try {
    return Boolean(await options.approval(input));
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
  { index, name, malformed, approval, input, guarded }: OpenCall,
  prepared: Prepared,
): { call: OpenCall; state: SessionState } | undefined {
  const now = openCall(batch.state, index);
  // An approver, or another attempt's guardrails, may have changed the call since. It is then prepared again.
  if (!now || now.child || now.approval?.id !== approval?.id || now.guarded !== guarded || !jsonEqual(now.input, input))
    return undefined;
  // It may have come from a reply that a burst held, and that then lost to another attempt's.
  if (now.name !== name || now.malformed !== malformed) return undefined;
  logFindings(batch, prepared.findings ?? []);
  const call = openCall(batch.state, index) ?? now;
  const refusal = givenUp(call, prepared) ?? ('outcome' in prepared ? prepared : undefined);
  if (refusal) return void answerCall(batch, call, refusal.outcome, refusal.output, refusal.cause);
  if ('outcome' in prepared) return undefined;
  if (!call.approval && (call.gatedBy !== undefined || prepared.needsApproval))
    return void requestApproval(
      batch,
      scope.log.session.sid,
      call,
      call.gatedBy === undefined ? 'engine' : `rule:${call.gatedBy}`,
    );
  batch.add('tool.started', { call: index, callId: call.id, name: call.name, attempt: call.attempts + 1 });
  if (prepared.data.delegate) return void delegateCall(batch, scope, call, prepared);
  return { call, state: batch.state };
}

function givenUp(call: OpenCall, prepared: Runnable | Refusal): Refusal | undefined {
  const unknown = (why: string): Refusal => ({ outcome: 'unknown', output: unknownOutcome(why) });
  if (interruptions(call) === 0) return undefined;
  if ('outcome' in prepared) return unknown('a crash interrupted it, and it can no longer be run');
  if (!prepared.data.repeatable) return unknown('a crash interrupted it, and it is not safe to repeat');
  return interruptedTooOften(call) ? unknown(`it was interrupted ${limits.interruptions} times`) : undefined;
}

function recordResult(batch: Batch, scope: Scope, { data }: Runnable, begun: OpenCall, result: GovernedResult): void {
  const call = scope.isOpen(batch.state) ? openCall(batch.state, begun.index) : undefined;
  if (!call) return;
  const cause = `tool:${call.name}`;
  if (result.tripped && data.breaker)
    batch.add('tool.tripped', { name: call.name, resetAfter: data.breaker.resetAfter }, 'policy:breaker');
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
  const { outcome, output, policy, costUsd, attachments } = result;
  const details = { costUsd, attachments, cached: policy === 'cache' || undefined };
  answerCall(batch, call, outcome, output, policy ? `policy:${policy}` : result.write ? cause : 'engine', details);
  if (outcome === 'ok') queueDeliveries(batch, scope, data, call);
}
