import { isAgent, type Agent } from '../agent';
import { describeError, RailsError } from '../errors';
import type { User } from '../input';
import { isList, isRecord, type Json, type JsonObject } from '../json';
import { checkName } from '../limits';
import { checkOptions, checkType, show } from '../options';
import type { Condition } from '../rules/conditions';
import { parseCondition } from '../rules/parse';
import type { Store } from '../store/store';
import { checkIdentifier, type RailsContext, type Services, type ToolContext } from '../tool';
import type { Branch, EdgeData, GraphPart, NodeData } from './graph';

export interface FlowValues {
  /** The text that the turn began with. */
  readonly input: string;
  /** What the last node gave; at first, the input. */
  readonly output: Json;
  /** What each node last gave in this turn, by its name. */
  readonly outputs: JsonObject;
  readonly store: Store;
}

export interface NodeContext extends FlowValues, RailsContext {
  readonly signal: AbortSignal;
  /** The same for every attempt at one visit to the node, and for no other. */
  readonly idempotencyKey: string;
  readonly attempt: number;
  readonly sessionId: string;
  readonly user?: User;
  readonly services: Services;
  readonly knowledge: ToolContext['knowledge'];
}

/** Its result is the node's output. If it returns nothing, the last output is passed on. */
export type NodeFunction = (context: NodeContext) => unknown;

export interface AgentNode {
  readonly agent: Agent | string;
  /** Fills `{input}`, `{output}`, each `{node}` that has run, and the store's keys. */
  readonly prompt?: string;
}

export type FlowNode =
  | AgentNode
  | { readonly run: NodeFunction }
  | { readonly waitFor: string | readonly string[] }
  | { readonly parallel: readonly AgentNode[] };

export interface FlowEdge {
  readonly from: string;
  readonly to: string;
  readonly when?: Condition | ((values: FlowValues) => boolean | Promise<boolean>);
  /** The event that ended the wait at `from`. */
  readonly on?: string;
}

export interface FlowParts {
  readonly nodes?: Readonly<Record<string, FlowNode>>;
  readonly edges?: readonly FlowEdge[];
}

/** A graph as data, with what the log cannot keep set aside. */
export interface ParsedParts extends GraphPart {
  readonly agents: readonly Agent[];
  /** By `nodeKey` and `edgeKey`, so that a deploy which adds a node or an edge leaves the others' functions findable. */
  readonly functions: ReadonlyMap<string, (values: NodeContext) => unknown>;
}

export const nodeKey = (name: string): string => `node:${name}`;
export const edgeKey = ({ from, to }: Pick<EdgeData, 'from' | 'to'>, ref = 0): string => `edge:${from}>${to}#${ref}`;

export function parseParts(what: string, { nodes = {}, edges = [] }: FlowParts): ParsedParts {
  const agents: Agent[] = [];
  const functions = new Map<string, (values: NodeContext) => unknown>();
  const nextRefs = new Map<string, number>();

  function branch(node: AgentNode, seat: string): Branch {
    checkOptions(`node ${show(seat)}`, node, ['agent', 'prompt']);
    checkType(`node ${show(seat)}: prompt`, node.prompt, 'string');
    if (isAgent(node.agent)) agents.push(node.agent);
    else checkName(`node ${show(seat)}: agent, unless made by agent(),`, node.agent);
    const agent = isAgent(node.agent) ? node.agent.name : node.agent;
    return { agent, prompt: node.prompt, seat: `${seat}.${agent}` };
  }

  function parseNode([name, node]: [string, FlowNode]): NodeData {
    const where = `node ${show(name)}`;
    checkIdentifier(where, name);
    checkOptions(where, node, ['agent', 'prompt', 'run', 'waitFor', 'parallel']);
    if ('agent' in node) return { name, type: 'agent', branches: [branch(node, name)] };
    const alone = Object.keys(node).length === 1;
    if (alone && 'parallel' in node && isList(node.parallel) && node.parallel.length > 0) {
      return {
        name,
        type: 'parallel',
        branches: node.parallel.map((each, index) => branch(each, `${name}.${index + 1}`)),
      };
    }
    if (alone && 'run' in node && typeof node.run === 'function') {
      functions.set(nodeKey(name), node.run);
      return { name, type: 'run' };
    }
    const events = alone && 'waitFor' in node ? [node.waitFor].flat() : [];
    if (events.length === 0)
      throw new Error(
        `${where} needs exactly one of: agent, run (a function), waitFor (event names) or parallel (a list).`,
      );
    for (const event of events) checkName(`${where}: an event's name`, event);
    return { name, type: 'wait', events };
  }

  function parseEdge(edge: FlowEdge): EdgeData {
    checkOptions('an edge', edge, ['from', 'to', 'when', 'on']);
    const { from, to, when, on } = edge;
    checkName("an edge's from", from);
    checkName("an edge's to", to);
    const keep = (test: (values: NodeContext) => unknown): number => {
      const ref = nextRefs.get(edgeKey(edge)) ?? 0;
      nextRefs.set(edgeKey(edge), ref + 1);
      functions.set(edgeKey(edge, ref), test);
      return ref;
    };
    if (typeof when === 'function') return { from, to, on, when: { type: 'check', ref: keep(when) } };
    const setAside = (check: unknown): number => keep(({ store }) => (check as (store: Store) => unknown)(store));
    return { from, to, on, when: when === undefined ? undefined : parseCondition(when, setAside) };
  }

  try {
    if (!isRecord(nodes) || !isList(edges)) throw new Error('nodes must be an object, and edges a list.');
    return { nodes: Object.entries(nodes).map(parseNode), edges: Array.from(edges, parseEdge), agents, functions };
  } catch (error) {
    throw new RailsError('invalid_definition', `${what}: ${describeError(error)}`, { cause: error });
  }
}
