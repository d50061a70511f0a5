import type { Agent } from '../core/agent';
import { pinBudgets } from '../core/budget/caps';
import { requestFromQueue } from '../core/session/triggers';
import type { Pending, SessionState } from '../core/session/state';
import { canAdmit, finishTurn, nextSteer } from '../core/session/turns';
import type { Log } from '../storage/session-log';
import { loadCoreMemories, recordCoreMemories } from './core-memories';
import { addInput, addMessage, guardInput } from './guard';
import { pin } from './pin';
import type { Runtime } from './runtime';

/** Takes one message from the inbox: it starts the next turn, pinning the agent as it is now, or steers the open one. */
export async function admit(runtime: Runtime, log: Log, agent: Agent): Promise<void> {
  const { storage } = runtime;
  const wanted = log.state.handoff ?? log.state.speaker;
  const speaker = agent.name === log.session.agent ? undefined : agent.name;
  const pins = needsPin(log.state);
  const { data, failure } = pins ? await pin(runtime, agent) : { data: agent.data };
  const definition = await storage.definitions.save(data);
  const { sid } = log.session;
  const budgets = pinBudgets(sid, runtime.agents.get(log.session.agent)?.data, agent.data);
  const seen = log.state;
  const open = seen.turn && seen.definition;
  const pinned = open ? await storage.definitions.load(open) : data;
  const checked = canAdmit(seen) ? nextMessage(seen) : undefined;
  const guarded = checked && (await guardInput({ runtime, log, agent, pinned, signal: runtime.abandoned }, checked));
  const memories = pins ? await loadCoreMemories(runtime, log, agent, (seen.turn ?? checked)?.user) : [];
  const driven = agent.data.driver && true;
  const trace =
    checked && !seen.turn
      ? runtime.telemetry?.reserveTurn(log.session.agent, driven === true, checked.trace)
      : undefined;
  await log.commit((batch) => {
    const { turn, stats } = batch.state;
    if (!canAdmit(batch.state) || (batch.state.handoff ?? batch.state.speaker) !== wanted) return;
    if (!pins && needsPin(batch.state)) return;
    if (turn && batch.state.handoff !== undefined) {
      // The memories are those of the user whose turn was seen.
      if (turn.key !== seen.turn?.key) return;
      batch.add('handoff.completed', { agent: agent.name, definition, budgets: pinBudgets(sid, agent.data) });
      recordCoreMemories(batch, memories);
      return failure && finishTurn(batch, { status: 'failed', error: failure });
    }
    if (!turn && batch.state.inbox.length === 0) return void requestFromQueue(batch, agent.data.queues);
    const next = nextMessage(batch.state);
    // Only the message that was checked goes in, and only into the turn whose guardrails checked it.
    if (!next || !guarded || next.turnId !== checked.turnId || turn?.key !== seen.turn?.key) return;
    // A turn with no model call left would never read the steer, which gets a turn of its own instead.
    if (turn && stats.steps >= (pinned.maxSteps ?? Infinity))
      return finishTurn(batch, { status: 'stopped', reason: 'max_steps' });
    // Before the turn starts, or it would take the first of them for its own opening.
    for (const past of guarded.history) addMessage(batch, past);
    if (turn) batch.add('turn.joined', { into: turn.id }, 'engine', next.turnId);
    else batch.add('turn.started', { definition, speaker, driven, budgets, trace }, 'engine', next.turnId);
    if (!turn) recordCoreMemories(batch, memories);
    const toolCalls = next.call && [{ id: `call_${batch.state.seq}`, ...next.call }];
    if (toolCalls) batch.add('message.added', { message: { role: 'assistant', content: '', toolCalls } }, 'client');
    else addInput(batch, guarded, turn !== undefined);
    if (failure && !turn) finishTurn(batch, { status: 'failed', error: failure });
  });
}

/** A steer joins a turn that has its definition already. */
function needsPin(state: SessionState): boolean {
  return canAdmit(state) && (!state.turn || state.handoff !== undefined);
}

/** A hand-off comes before any steer. */
function nextMessage(state: SessionState): Pending | undefined {
  if (!state.turn) return state.inbox[0];
  return state.handoff === undefined ? nextSteer(state) : undefined;
}
