import { failureOf } from '../core/errors';
import type { Spend } from '../core/events';
import { limits } from '../core/limits';
import type { ToolCall } from '../core/messages';
import type { ModelConfig } from '../core/model';
import { ModelFault, noUsage, totalTokens, type ModelReply, type ModelRequest } from '../core/model-call';
import type { Decision } from '../core/position';
import type { Batch } from '../core/session/batch';
import { stopIfBlocked } from '../core/session/guardrails';
import type { OpenTurn } from '../core/session/state';
import { finishTurn, hasSteer } from '../core/session/turns';
import { DeltaWriter } from '../storage/deltas';
import { backoff, commitResult, interruptedTooOften, waitForRetry } from './attempts';
import { isCurrent, recordOverflow, recordSummary, summaryProblem } from './compaction';
import { planCompaction, type Compaction } from './compaction-plan';
import { beginStep } from './evaluate-rules';
import { guardReply, type GuardedReply } from './guard';
import { callInTime } from './model-deadline';
import { buildRequest, chooseModel } from './model-request';
import { paceName } from './pace';
import { guards } from './run-guardrails';
import type { Scope } from './runtime';
import { readOutput, requestRepair, type Output } from './structured-output';

/** A provider that asks for a longer wait than this is not waited for. */
const longestRetryMs = 60 * 60_000;

interface Attempt {
  /** The seq of its `model.requested`. */
  readonly request: number;
  readonly turn: OpenTurn;
  readonly model: ModelConfig;
  /** Set when the attempt is at a summary, which makes room for the step's own call. */
  readonly compaction?: Compaction;
}

/** One attempt at one model call. Whatever happens goes to the log, from which the workflow decides what is next. */
export async function modelStep(scope: Scope, decision: Decision | undefined): Promise<void> {
  const { log, runtime, pinned, signal } = scope;
  const { turn, stats } = log.state;
  if (!turn || !(await waitForRetry(scope, turn.request))) return;
  if (stats.steps >= (pinned.maxSteps ?? Infinity)) {
    return log.commit((batch) =>
      scope.isOpen(batch.state) ? finishTurn(batch, { status: 'stopped', reason: 'max_steps' }) : undefined,
    );
  }
  const compaction = await planCompaction(scope);
  const begin = (batch: Batch): Attempt | undefined => beginAttempt(batch, scope, compaction);
  const attempt = await (compaction ? log.commit(begin) : beginStep(scope, decision, begin));
  if (!attempt) return;

  const request = compaction?.request ?? (await buildRequest(scope, attempt.turn));
  const deltas = new DeltaWriter(runtime.storage.db, runtime.storage.hints, log.session.sid, attempt.request);
  const onText = (text: string): void => (compaction || guards(scope, 'output') ? undefined : deltas.add(text));
  const call = (): Promise<ModelReply> => callInTime(attempt.model, request, { signal, onText });
  try {
    const said = await runtime.pace.time(paceName(pinned.name), call);
    const reply = compaction ? said : await guardReply(scope, attempt.turn, said);
    const output = !compaction && isFinal(reply) ? await readOutput(scope, attempt.turn, reply.text) : undefined;
    await commitResult(scope, (batch) => recordReply(batch, scope, attempt, reply, output));
  } catch (error) {
    if (!(error instanceof ModelFault)) throw error;
    await commitResult(scope, (batch) => recordFault(batch, scope, attempt, request, error));
  } finally {
    await deltas.close();
  }
}

function beginAttempt(batch: Batch, scope: Scope, compaction: Compaction | undefined): Attempt | undefined {
  const { turn, stats } = batch.state;
  if (!turn || !scope.isOpen(batch.state) || (compaction && !isCurrent(compaction, batch.state))) return undefined;
  if (interruptedTooOften(turn.request)) {
    const message = `This model call was cut short ${limits.interruptions} times, each by a worker that died or stalled. Send a message to try again.`;
    return void finishTurn(batch, { status: 'failed', error: { code: 'provider_error', message } });
  }
  const model = compaction?.model ?? chooseModel(scope, turn);
  const request = batch.add('model.requested', {
    model: model.id,
    step: stats.steps + 1,
    attempt: turn.request.attempts + 1,
    ...(compaction && { purpose: 'summary' }),
  });
  return { request, turn, model, compaction };
}

function isFinal({ toolCalls, stop }: ModelReply): boolean {
  return toolCalls.length === 0 && stop !== 'pause';
}

function recordReply(
  batch: Batch,
  scope: Scope,
  { request, turn, model, compaction }: Attempt,
  reply: GuardedReply,
  output: Output | undefined,
): void {
  const { text, stop, native, usage, costUsd } = reply;
  const spend: Spend = { request, model: model.id, usage, costUsd };
  if (!scope.isOpen(batch.state)) return discard(batch, spend, turn);
  if (compaction) {
    if (batch.state.turn?.request.latest !== request) return discard(batch, spend, turn);
    const message = summaryProblem(compaction, reply);
    if (message === undefined) return recordSummary(batch, compaction, spend, reply);
    discard(batch, spend, turn);
    return finishTurn(batch, { status: 'failed', error: { code: 'context_overflow', message } });
  }
  batch.add(
    'model.replied',
    { ...spend, text, toolCalls: withUniqueIds(reply.toolCalls, request), stop, native },
    'model',
  );
  if (stopIfBlocked(batch, reply.findings) || !isFinal(reply) || hasSteer(batch.state)) return;
  if (output?.problem !== undefined) return requestRepair(batch, output.problem);
  finishTurn(batch, {
    status: 'completed',
    output: output?.value,
    reason: stop === 'length' || stop === 'refusal' ? stop : undefined,
  });
}

function recordFault(
  batch: Batch,
  scope: Scope,
  { request, turn, model }: Attempt,
  sent: ModelRequest,
  fault: ModelFault,
): void {
  const { kind, retryAfterMs, usage = noUsage, costUsd = 0 } = fault.details;
  const spend: Spend = { request, model: model.id, usage, costUsd };
  const tries = batch.state.turn?.request;
  // A later attempt has taken over, and its outcome is the one that counts.
  if (!tries || !scope.isOpen(batch.state) || tries.latest !== request || tries.retryAt)
    return discard(batch, spend, turn);
  if (kind === 'overflow' && recordOverflow(batch, scope, sent, spend, fault)) return;
  const delayMs = retryAfterMs ?? backoff(tries.failures, 500);
  if (kind === 'transient' && tries.failures < model.retries && delayMs <= longestRetryMs) {
    batch.add('model.retried', { ...spend, error: failureOf(fault), delayMs }, 'model');
    return;
  }
  discard(batch, spend, turn);
  const gaveUp = kind === 'transient' && tries.failures > 0 ? ` (Gave up after ${tries.failures + 1} attempts.)` : '';
  finishTurn(batch, { status: 'failed', error: { code: fault.code, message: fault.message + gaveUp } });
}

/** What was billed is recorded even when nothing came of it. */
function discard(batch: Batch, spend: Spend, turn: OpenTurn): void {
  if (totalTokens(spend.usage) > 0) batch.add('model.discarded', spend, 'model', turn.id);
}

function withUniqueIds(calls: readonly ToolCall[], request: number): ToolCall[] {
  const seen = new Set<string>();
  return calls.map((call, index) => {
    const id = call.id && !seen.has(call.id) ? call.id : `call_${request}_${index}`;
    seen.add(id);
    return { ...call, id };
  });
}
