import { isFinal, ModelFault, type ModelReply } from '../core/model-call';
import type { Decision } from '../core/position';
import { finishTurn } from '../core/session/turns';
import { DeltaWriter } from '../storage/deltas';
import { commitResult, waitForRetry } from './attempts';
import { commitOutcome } from './burst';
import { guardReply } from './guard';
import { startAttempt } from './model-attempt';
import { callInTime } from './model-deadline';
import { tellBreaker } from './model-fallback';
import { conclude, recordFault, recordReply, recordUnsent } from './model-outcome';
import { buildRequest } from './model-request';
import { paceName } from './pace';
import { guards } from './run-guardrails';
import type { Scope } from './runtime';
import { readOutput } from './structured-output';

/** One attempt at one model call. Whatever happens goes to the log, from which the workflow decides what is next. */
export async function modelStep(scope: Scope, decision: Decision | undefined): Promise<void> {
  const { log, runtime, pinned, signal } = scope;
  const { turn, stats } = log.state;
  if (!turn || !(await waitForRetry(scope, turn.request))) return;
  const { answered } = turn;
  // The steer that kept the turn open after its final reply has been cancelled.
  if (answered) {
    const output = await readOutput(scope, turn, turn.text);
    return log.commit((batch) =>
      scope.isOpen(batch.state) && batch.state.turn?.answered ? conclude(batch, answered, output) : undefined,
    );
  }
  if (stats.steps >= (pinned.maxSteps ?? Infinity)) {
    return log.commit((batch) =>
      scope.isOpen(batch.state) ? finishTurn(batch, { status: 'stopped', reason: 'max_steps' }) : undefined,
    );
  }
  const attempt = await startAttempt(scope, decision);
  if (!attempt) return;

  const { compaction, reservation, choice } = attempt;
  const request = compaction?.request ?? (await buildRequest(scope, attempt.turn));
  // The request has grown since it was priced, as it does when a client adds a fact.
  if (reservation && !reservation.covers(request)) return commitResult(scope, (batch) => recordUnsent(batch, attempt));
  const deltas = new DeltaWriter(runtime.storage.db, runtime.storage.hints, log.session.sid, attempt.request);
  const onText = (text: string): void => (compaction || guards(scope, 'output') ? undefined : deltas.add(text));
  const { model } = attempt;
  const ask = (): Promise<ModelReply> => callInTime(model, request, { signal, onText });
  const call = (): Promise<ModelReply> =>
    runtime.telemetry?.modelCall(
      { agent: pinned.name, sessionId: log.session.id, turn, model, request, guarded: guards(scope, 'output') },
      ask,
    ) ?? ask();
  try {
    const said = await runtime.pace.time(paceName(pinned.name), call);
    await tellBreaker(scope, choice);
    const reply = compaction ? said : await guardReply(scope, attempt.turn, said);
    const output = !compaction && isFinal(reply) ? await readOutput(scope, attempt.turn, reply.text) : undefined;
    await commitOutcome(scope, (batch) => recordReply(batch, scope, attempt, reply, output));
  } catch (error) {
    if (!(error instanceof ModelFault)) throw error;
    const failed = { sent: request, fault: error, tripped: await tellBreaker(scope, choice, error) };
    await commitResult(scope, (batch) => recordFault(batch, scope, attempt, failed));
  } finally {
    await deltas.close();
  }
}
