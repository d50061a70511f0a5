import type { Agent } from '../core/agent';
import { userMessage } from '../core/input';
import { requestFromQueue } from '../core/session/triggers';
import { canAdmit, finishTurn, nextSteer } from '../core/session/turns';
import type { SessionLog } from '../storage/session-log';
import type { Runtime } from './runtime';

/** Takes one message from the inbox: it starts the next turn, pinning the agent as it is now, or steers the open one. */
export async function admit({ storage }: Runtime, log: SessionLog, agent: Agent): Promise<void> {
  const wanted = log.state.handoff ?? log.state.speaker;
  const speaker = agent.name === log.session.agent ? undefined : agent.name;
  const definition = await storage.definitions.save(agent.data);
  const open = log.state.turn && log.state.definition;
  const { maxSteps } = open ? await storage.definitions.load(open) : agent.data;
  await log.commit((batch) => {
    const { turn, inbox, stats } = batch.state;
    if (!canAdmit(batch.state) || (batch.state.handoff ?? batch.state.speaker) !== wanted) return;
    if (turn && batch.state.handoff !== undefined)
      return void batch.add('handoff.completed', { agent: agent.name, definition });
    if (!turn && inbox.length === 0) requestFromQueue(batch, agent.data.queues);
    const next = turn ? nextSteer(batch.state) : batch.state.inbox[0];
    if (!next) return;
    // A turn with no model call left would never read the steer, which gets a turn of its own instead.
    if (turn && stats.steps >= (maxSteps ?? Infinity))
      return finishTurn(batch, { status: 'stopped', reason: 'max_steps' });
    if (turn) batch.add('turn.joined', { into: turn.id }, 'engine', next.turnId);
    else batch.add('turn.started', { definition, speaker, driven: agent.data.driver && true }, 'engine', next.turnId);
    const toolCalls = next.call && [{ id: `call_${batch.state.seq}`, ...next.call }];
    const message = toolCalls ? ({ role: 'assistant', content: '', toolCalls } as const) : userMessage(next.input);
    batch.add('message.added', { message }, 'client');
  });
}
