import type { Agent, AgentData } from '../core/agent';
import { failureOf, type Failure } from '../core/errors';
import { untilAborted } from './attempts';
import type { Runtime } from './runtime';

/** What a turn that starts now pins. With a `failure` it must fail at once: to throw would have it tried for ever. */
export async function pin({ mcp, abandoned }: Runtime, agent: Agent): Promise<{ data: AgentData; failure?: Failure }> {
  if (!mcp || !agent.data.mcp) return { data: agent.data };
  try {
    return { data: await untilAborted(abandoned, () => mcp.pin(agent, abandoned)) };
  } catch (error) {
    abandoned.throwIfAborted();
    return { data: agent.data, failure: failureOf(error) };
  }
}
