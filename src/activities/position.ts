import type { AgentData } from '../core/agent';
import { decide } from '../core/decide';
import type { Position, Step } from '../core/position';
import { rulesAreSilent, rulesPosition } from '../core/session/due-rules';
import type { OpenTurn, SessionState, Tries } from '../core/session/state';
import { canAdmit } from '../core/session/turns';
import { paceName } from './pace';
import type { Runtime } from './runtime';

/** How many calls of one batch run at a time. */
const parallelCalls = 64;
/** A call that may take longer than this is never a local activity. */
const longestLocalMs = 5 * 60_000;

/** Sums up `state` for the workflow, which already holds the outline named `outline`. */
export async function positionOf(
  runtime: Runtime,
  state: SessionState,
  outline: string | undefined,
): Promise<Position> {
  const { seq, turn, definition } = state;
  if (canAdmit(state)) return { seq, admit: { quick: !runtime.draining.aborted } };
  if (!turn || !definition) return { seq };
  const pinned = await runtime.storage.definitions.load(definition);
  return {
    seq,
    turn: turnPosition(runtime, pinned, turn, state.stats.steps),
    rules: rulesPosition(state, pinned, outline),
  };
}

/**
 * The next step, if asking the workflow would cost more than the step and could not change it: it is the only one,
 * it has lately been quick, and no rule fires or flips before it. Every other decision goes back to the workflow.
 */
export async function foregoneStep(runtime: Runtime, state: SessionState): Promise<Step | undefined> {
  const { turn, definition } = state;
  if (!runtime.pace.enabled || runtime.draining.aborted) return undefined;
  if (canAdmit(state)) return { type: 'admit' };
  if (!turn || !definition || turn.calls.length > 1) return undefined;
  const pinned = await runtime.storage.definitions.load(definition);
  const [next] = decide({ seq: state.seq, turn: turnPosition(runtime, pinned, turn, state.stats.steps) }, undefined);
  return next?.quick && rulesAreSilent(state, pinned) ? next.step : undefined;
}

function turnPosition({ pace, draining }: Runtime, pinned: AgentData, turn: OpenTurn, step: number): Position['turn'] {
  const isQuick = ({ attempts }: Tries, tool?: string): true | undefined => {
    const timeout = pinned.tools.find(({ name }) => name === tool)?.timeout ?? 0;
    return (
      (attempts === 0 && timeout <= longestLocalMs && !draining.aborted && pace.isQuick(paceName(pinned.name, tool))) ||
      undefined
    );
  };
  const calls = turn.calls
    .slice(0, parallelCalls)
    .map((call) => ({ index: call.index, quick: isQuick(call, call.name) }));
  return {
    key: turn.key,
    step,
    ending: turn.ending && true,
    calls,
    quick: calls.length === 0 ? isQuick(turn.request) : undefined,
  };
}
