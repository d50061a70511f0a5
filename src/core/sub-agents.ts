import type { Agent } from './agent';
import { RailsError } from './errors';
import { show } from './options';
import { tool, type Tool } from './tool';

const input = {
  type: 'object',
  properties: { task: { type: 'string', pattern: '\\S', description: 'What to do, with all that is needed to do it' } },
  required: ['task'],
};

/** Another agent as a tool of the same name. The engine makes the call itself. */
export function agentTool(target: Agent | string, delegate: 'ask' | 'handoff'): Tool {
  const name = typeof target === 'string' ? target : target.name;
  const about = typeof target === 'string' ? '' : target.data.description;
  const use =
    delegate === 'ask'
      ? `Give the ${name} agent a task and get its answer. It sees nothing but the task.`
      : `Hand the conversation over to the ${name} agent, which carries on from here.`;
  const run = (): never => {
    throw new RailsError('internal', `${show(name)} is an agent, not a function.`);
  };
  const made = tool({ name, description: `${about} ${use}`.trim(), input, run });
  return Object.freeze({ ...made, data: { ...made.data, delegate } });
}

/** The given agents with all that they can reach, by name. */
export function withRelatives(agents: readonly Agent[]): Map<string, Agent> {
  const found = new Map<string, Agent>();
  for (const agent of reachable(agents)) {
    if (found.has(agent.name))
      throw new RailsError('invalid_definition', `start() has two agents named ${show(agent.name)}. Rename one.`);
    found.set(agent.name, agent);
  }
  for (const { name, data } of found.values()) {
    const missing = data.tools.find((each) => each.delegate === 'handoff' && !found.has(each.name));
    if (missing)
      throw new RailsError(
        'unknown_agent',
        `Agent ${show(name)} hands off to ${show(missing.name)}, which is not among this worker's agents.`,
      );
    const flow = data.tools.find((each) => each.delegate === 'handoff' && found.get(each.name)?.data.driver);
    if (flow)
      throw new RailsError(
        'invalid_definition',
        `Agent ${show(name)} hands off to ${show(flow.name)}, which has no model to carry on the conversation. List it under agents instead.`,
      );
  }
  return found;
}

function reachable(agents: readonly Agent[]): Set<Agent> {
  const all = new Set(agents);
  for (const agent of all) for (const relative of agent.relatives) all.add(relative);
  return all;
}
