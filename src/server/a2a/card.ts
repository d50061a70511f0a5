import type { AgentDetails } from '../../index';
import type { ServerContext } from '../context';

const imageTypes = ['image/png', 'image/jpeg', 'image/gif', 'image/webp'];

/** The agent's card, as JSON. It names no tool or rule, which are the agent's own affair. */
export function cardOf({ publicUrl, secured }: ServerContext, agent: AgentDetails, requestUrl: string): object {
  const { name, kind, output } = agent;
  const description = agent.description || `The ${kind} ${name}.`;
  const url = `${publicUrl ?? new URL(requestUrl).origin}/a2a/${encodeURIComponent(name)}`;
  const attachments = kind === 'agent' ? [...imageTypes, 'application/pdf'] : [];
  return {
    name,
    description,
    version: '1',
    supportedInterfaces: [{ url, protocolBinding: 'JSONRPC', protocolVersion: '1.0' }],
    capabilities: { streaming: true, pushNotifications: false, extendedAgentCard: false },
    ...(secured && {
      securitySchemes: { token: { httpAuthSecurityScheme: { scheme: 'Bearer' } } },
      securityRequirements: [{ schemes: { token: { list: [] } } }],
    }),
    defaultInputModes: ['text/plain', 'application/json', ...attachments],
    defaultOutputModes: output || kind !== 'agent' ? ['text/plain', 'application/json'] : ['text/plain'],
    skills: [{ id: name, name, description, tags: [kind] }],
  };
}
