import type { AgentData } from '../core/agent';
import { outlineOf, type FlowGraph } from '../core/flows/outline';
import type { JsonObject } from '../core/json';
import { checkName } from '../core/limits';
import { bestRoutes } from '../storage/routes';
import type { Storage } from '../storage/storage';

export interface AgentInfo {
  readonly name: string;
  readonly description: string;
  readonly kind: 'agent' | 'flow' | 'team';
  /** Whether a worker has served it within the last few seconds. */
  readonly live: boolean;
}

export interface AgentDetails extends AgentInfo {
  /** Without those of MCP servers, which each turn lists for itself. */
  readonly tools: readonly { readonly name: string; readonly description: string }[];
  readonly rules: readonly string[];
  /** The JSON Schema that its answers must match. */
  readonly output?: JsonObject;
  readonly graph?: FlowGraph;
  readonly members?: readonly string[];
}

function infoOf({ name, description, driver }: AgentData, live: boolean): AgentInfo {
  return { name, description, kind: driver?.kind ?? 'agent', live };
}

export async function listAgents({ db, definitions }: Storage): Promise<AgentInfo[]> {
  const routes = await bestRoutes(db);
  return Promise.all(routes.map(async ({ definition, live }) => infoOf(await definitions.load(definition), live)));
}

export async function findAgent({ db, definitions }: Storage, name: string): Promise<AgentDetails | undefined> {
  checkName("An agent's name", name);
  const [route] = await bestRoutes(db, name);
  if (!route) return undefined;
  const data = await definitions.load(route.definition);
  return {
    ...infoOf(data, route.live),
    tools: data.tools.map(({ name, description }) => ({ name, description })),
    rules: data.rules.map((rule) => rule.name),
    ...(data.output && { output: structuredClone(data.output) }),
    ...(data.driver?.kind === 'flow' && { graph: outlineOf(data.driver.graph) }),
    ...(data.driver?.kind === 'team' && { members: [...data.driver.members] }),
  };
}
