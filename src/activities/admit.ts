import type { Agent } from '../core/agent';
import { userMessage } from '../core/input';
import { canAdmit } from '../core/session/turns';
import type { SessionLog } from '../storage/session-log';
import type { Runtime } from './runtime';

/** Takes one message from the inbox: it starts the next turn, pinning the agent as it is now, or steers the open one. */
export async function admit({ storage }: Runtime, log: SessionLog, agent: Agent): Promise<void> {
  const definition = await storage.definitions.save(agent.data);
  await log.commit((batch) => {
    const { turn, inbox } = batch.state;
    const next = turn ? inbox.find(({ steer }) => steer) : inbox[0];
    if (!next || !canAdmit(batch.state)) return;
    if (turn) batch.add('turn.joined', { into: turn.id }, 'engine', next.turnId);
    else batch.add('turn.started', { definition }, 'engine', next.turnId);
    batch.add('message.added', { message: userMessage(next.input) }, 'client');
  });
}
