import { RailsError } from '../errors';
import { show } from '../options';
import type { Condition } from '../rules/conditions';

export interface Branch {
  readonly agent: string;
  /** A template. Without one, the agent is given the last node's output. */
  readonly prompt?: string;
  /** Names the agent's session, which lasts from one visit to the next. */
  readonly seat: string;
}

export type NodeData = { readonly name: string } & (
  | { readonly type: 'agent' | 'parallel'; readonly branches: readonly Branch[] }
  | { readonly type: 'run' }
  | { readonly type: 'wait'; readonly events: readonly string[] }
);

export interface EdgeData {
  readonly from: string;
  readonly to: string;
  readonly on?: string;
  /** Each check finds its function by the edge and its `ref`. */
  readonly when?: Condition;
}

export interface GraphPart {
  readonly nodes: readonly NodeData[];
  readonly edges: readonly EdgeData[];
}

export interface Graph extends GraphPart {
  readonly start: string;
}

/** What drives an agent that has no model. */
export type Driver =
  { readonly kind: 'flow'; readonly graph: Graph } | { readonly kind: 'team'; readonly members: readonly string[] };

/** Added edges come first, so that they can divert a flow from an edge that always matches. */
export function extend<G extends GraphPart>(graph: G, added: GraphPart): G {
  return { ...graph, nodes: [...graph.nodes, ...added.nodes], edges: [...added.edges, ...graph.edges] };
}

export function checkGraph(what: string, { start, nodes, edges }: Graph): void {
  const refuse = (problem: string): never => {
    throw new RailsError('invalid_definition', `${what}: ${problem}`);
  };
  const named = new Map<string, NodeData>();
  for (const node of nodes)
    named.set(named.has(node.name) ? refuse(`there is already a node ${show(node.name)}.`) : node.name, node);
  const find = (name: string, user: string): NodeData =>
    named.get(name) ??
    refuse(`${user} names the unknown node ${show(name)}. The nodes are: ${[...named.keys()].join(', ')}.`);
  const reached = new Set([find(start, 'start').name]);
  const targets = new Map(nodes.map(({ name }) => [name, new Set<string>()]));
  for (const { from, to, on } of edges) {
    const source = find(from, 'an edge');
    targets.get(from)?.add(find(to, 'an edge').name);
    if (on !== undefined && !(source.type === 'wait' && source.events.includes(on)))
      refuse(`an edge leaves ${show(from)} on the event ${show(on)}, which that node does not wait for.`);
  }
  for (const name of reached) for (const to of targets.get(name) ?? []) reached.add(to);
  const lost = nodes.find(({ name }) => !reached.has(name));
  if (lost) refuse(`no edge leads from ${show(start)} to the node ${show(lost.name)}. Add one, or remove the node.`);
}

/** A team's turn is a flow: one member, a chain of them, or all at once. The first `done` of a chain may have left. */
export function teamGraph(
  team: string,
  members: readonly string[],
  through: readonly string[] | undefined,
  done: number,
): Graph {
  const stranger = through?.slice(done).find((name) => !members.includes(name));
  if (stranger !== undefined)
    throw new RailsError(
      'unknown_agent',
      `Team ${show(team)} has no member ${show(stranger)}. Its members are: ${members.join(', ') || 'none'}.`,
    );
  const branch = (agent: string): Branch => ({ agent, seat: agent });
  if (!through)
    return { start: 'all', nodes: [{ name: 'all', type: 'parallel', branches: members.map(branch) }], edges: [] };
  const nodes = through.map((agent, index) => ({
    name: `${index + 1}. ${agent}`,
    type: 'agent' as const,
    branches: [branch(agent)],
  }));
  return {
    start: nodes[0]?.name ?? '',
    nodes,
    edges: nodes.slice(1).map(({ name }, index) => ({ from: nodes[index]?.name ?? '', to: name })),
  };
}
