import { isAgent, type Agent } from '../core/agent';
import { checkName } from '../core/limits';
import { checkOptions, checkText } from '../core/options';
import { ownSink, type Sink, type SinkOptions } from '../core/sink';

export interface QueueSinkOptions extends Partial<Omit<SinkOptions, 'deliver'>> {
  readonly agent: Agent | string;
  /** The id of a session of that agent. The first record makes it. */
  readonly session: string;
}

/** Pushes each record, exactly once, to a queue in a session's store. If the queue has a `trigger`, that starts a turn. */
export function queueSink(queue: string, options: QueueSinkOptions): Sink {
  checkOptions('queueSink()', options, ['agent', 'session', 'name', 'timeout', 'retries'], 'invalid_definition');
  const { agent, session, name = 'queue', ...rest } = options;
  const target = { agent: isAgent(agent) ? agent.name : agent, session, queue };
  for (const [what, value] of Object.entries(target)) {
    checkName(`queueSink(): ${what}`, value);
    checkText(`queueSink(): ${what}`, value);
  }
  return ownSink({ ...rest, name, deliver: (_record, { push }) => push(target) });
}
