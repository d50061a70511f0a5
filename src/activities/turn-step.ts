import type { Agent } from '../core/agent';
import { failureOf, RailsError } from '../core/errors';
import type { Step } from '../core/position';
import type { SessionState } from '../core/session/state';
import { canAdmit, finishTurn } from '../core/session/turns';
import type { SessionLog } from '../storage/session-log';
import { modelStep } from './model-step';
import type { Runtime, Scope } from './runtime';
import { openCall, toolStep } from './tool-step';

export type TurnStep = Extract<Step, { turn: number }>;

/** Faults of the engine's own ground, which say nothing about the turn. Temporal tries the step again. */
const infrastructure = ['database_unreachable', 'database_error', 'unknown_session', 'closed'];

function isOpen(step: TurnStep, state: SessionState): boolean {
  const { turn, stats } = state;
  if (turn?.key !== step.turn || stats.steps !== step.step) return false;
  if (step.type === 'tool') return openCall(state, step.call) !== undefined;
  return turn.calls.length === 0 && !canAdmit(state);
}

/** Takes a step of the open turn unless the log already has it, and stops as soon as the log stops calling for it. */
export async function turnStep(runtime: Runtime, log: SessionLog, agent: Agent, step: TurnStep): Promise<void> {
  const { definition } = log.state;
  const pinned = definition === undefined ? undefined : await runtime.storage.definitions.load(definition);
  if (!pinned || !isOpen(step, log.state)) return;

  const controller = new AbortController();
  const scope: Scope = {
    runtime,
    log,
    pinned,
    agent,
    signal: controller.signal,
    isOpen: (state) => isOpen(step, state),
  };
  const stopWatching = watch(scope, controller);
  try {
    await (step.type === 'tool' ? toolStep(scope, step.call, step.decision) : modelStep(scope, step.decision));
  } catch (error) {
    if (error instanceof RailsError && infrastructure.includes(error.code)) throw error;
    if (controller.signal.aborted) return;
    await log.commit((batch) =>
      scope.isOpen(batch.state) ? finishTurn(batch, { status: 'failed', error: failureOf(error) }) : undefined,
    );
  } finally {
    stopWatching();
  }
}

/** A cancel reaches a running call through Postgres, since Temporal's signals wait behind local activities. */
function watch({ runtime, log, isOpen }: Scope, controller: AbortController): () => void {
  const abort = (reason: string): void => controller.abort(new DOMException(reason, 'AbortError'));
  const abandon = (): void => abort('The worker is shutting down.');
  runtime.abandoned.addEventListener('abort', abandon);
  const unwatch = runtime.storage.hints.watch(log.session.sid, ({ seq }) => {
    if (seq === Infinity) return abort('The session was deleted.');
    const check = (state: SessionState): void => {
      if (!isOpen(state) && watching) abort('This call is no longer wanted.');
    };
    log.reach(seq).then(check, () => undefined);
  });
  let watching = true;
  return () => {
    watching = false;
    unwatch();
    runtime.abandoned.removeEventListener('abort', abandon);
  };
}
