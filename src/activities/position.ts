import type { AgentData } from '../core/agent';
import { decide } from '../core/decide';
import type { Position, Step } from '../core/position';
import { hasMail } from '../core/session/children';
import { rulesAreSilent, rulesPosition } from '../core/session/due-rules';
import type { OpenTurn, SessionState, Tries } from '../core/session/state';
import { canAdmit, readyCalls, turnCanMove } from '../core/session/turns';
import { longWait } from './attempts';
import { asksTogether } from './delegate-call';
import { edgesPace, paceName } from './pace';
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
  const deliver = hasMail(state) || undefined;
  if (canAdmit(state)) return { seq, deliver, admit: { quick: !runtime.draining.aborted && !runtime.pace.crowded } };
  if (!turn || !definition || !turnCanMove(state)) return { seq, deliver };
  const pinned = await runtime.storage.definitions.load(definition);
  return {
    seq,
    deliver,
    turn: turnPosition(runtime, pinned, turn, state.stats.steps),
    rules: rulesPosition(state, pinned, outline),
  };
}

/**
 * The next step, if asking the workflow could not change it: it is the only one, and no rule fires or flips before it.
 * Every other decision goes back to the workflow. A local activity cannot heartbeat, so it takes only quick steps.
 */
export async function foregoneStep(runtime: Runtime, state: SessionState, local: boolean): Promise<Step | undefined> {
  const { turn, definition } = state;
  if (runtime.draining.aborted) return undefined;
  if (hasMail(state)) return { type: 'deliver' };
  if (canAdmit(state)) return { type: 'admit' };
  if (!turn || !definition || !turnCanMove(state) || turn.calls.length > 1) return undefined;
  const pinned = await runtime.storage.definitions.load(definition);
  const [next] = decide({ seq: state.seq, turn: turnPosition(runtime, pinned, turn, state.stats.steps) }, undefined);
  return next && !next.waitMs && (next.quick || !local) && rulesAreSilent(state, pinned) ? next.step : undefined;
}

function turnPosition({ pace, draining }: Runtime, pinned: AgentData, turn: OpenTurn, step: number): Position['turn'] {
  const isQuick = ({ attempts }: Tries, tool?: string): true | undefined => {
    const timeout = pinned.tools.find(({ name }) => name === tool)?.timeout ?? 0;
    return (
      (attempts === 0 && timeout <= longestLocalMs && !draining.aborted && pace.isQuick(paceName(pinned.name, tool))) ||
      undefined
    );
  };
  const local = pace.enabled && !draining.aborted;
  if (turn.flow && !turn.ending) {
    const { node } = turn.flow;
    // Leaving a node that has no function of its own is only a commit.
    const quick = node ? Boolean(node.waitFor ?? node.branches.length) : local && pace.isQuick(edgesPace(pinned.name));
    return { key: turn.key, step, calls: [], next: 'node', quick };
  }
  const ready = readyCalls(turn);
  const asks = asksTogether(pinned, ready);
  const calls = ready
    .filter((call) => !asks.has(call) || asks.values().next().value === call)
    .slice(0, parallelCalls)
    .map((call) => ({
      index: call.index,
      quick: asks.has(call) ? local : isQuick(call, call.name),
      waitMs: longWait(call),
    }));
  return {
    key: turn.key,
    step,
    next: turn.ending && 'end',
    calls,
    shared: turn.calls.length > 1 || undefined,
    quick: calls.length === 0 && !turn.ending ? isQuick(turn.request) : undefined,
    waitMs: longWait(turn.request),
  };
}
