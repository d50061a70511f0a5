import type { Agent } from '../core/agent';
import { failureOf, RailsError } from '../core/errors';
import type { Step } from '../core/position';
import type { SessionState } from '../core/session/state';
import { canAdmit, finishTurn, readyCalls, turnCanMove } from '../core/session/turns';
import type { Log } from '../storage/session-log';
import { flowStep } from './flow-step';
import { modelStep } from './model-step';
import { inSpan, type Runtime, type Scope } from './runtime';
import { inScope } from './scope';
import { toolStep } from './tool-step';

export type TurnStep = Extract<Step, { turn: number }>;

/** Faults of the engine's own ground, which say nothing about the turn. Temporal tries the step again. */
const infrastructure = ['database_unreachable', 'database_error', 'unknown_session', 'closed'];

function isOpen(step: TurnStep, state: SessionState): boolean {
  const { turn, stats } = state;
  if (turn?.key !== step.turn || stats.steps !== step.step) return false;
  if (step.type === 'end' || turn.ending) return step.type === 'end';
  if (step.type === 'tool') return readyCalls(turn).some(({ index }) => index === step.call);
  if (step.type === 'node') return turnCanMove(state);
  return turn.calls.length === 0 && !canAdmit(state);
}

/** Takes a step of the open turn unless the log already has it, and stops as soon as the log stops calling for it. */
export async function turnStep(runtime: Runtime, log: Log, agent: Agent, step: TurnStep): Promise<void> {
  const { definition } = log.state;
  const pinned = definition === undefined ? undefined : await runtime.storage.definitions.load(definition);
  if (!pinned || !isOpen(step, log.state)) return;

  await inScope({ runtime, log, pinned, agent, isOpen: (state) => isOpen(step, state) }, async (scope) => {
    try {
      await inSpan(runtime, log.state, undefined, () => take(scope, step));
    } catch (error) {
      if (error instanceof RailsError && infrastructure.includes(error.code)) throw error;
      if (scope.signal.aborted) return;
      await log.commit((batch) =>
        scope.isOpen(batch.state) ? finishTurn(batch, { status: 'failed', error: failureOf(error) }) : undefined,
      );
    }
  });
}

async function take(scope: Scope, step: TurnStep): Promise<void> {
  const { lifecycles } = scope.runtime;
  if (step.type === 'end') return lifecycles.end(scope);
  await lifecycles.enter(scope);
  if (scope.pinned.driver) return flowStep(scope, scope.pinned.driver);
  if (step.type === 'tool') return toolStep(scope, step.call, step.decision);
  return scope.log.state.turn?.call ? endWithoutModel(scope) : modelStep(scope, step.decision);
}

/** A turn that calls a tool from code is over once that call has its result. */
function endWithoutModel({ log, isOpen }: Scope): Promise<void> {
  return log.commit((batch) => (isOpen(batch.state) ? finishTurn(batch, { status: 'completed' }) : undefined));
}
