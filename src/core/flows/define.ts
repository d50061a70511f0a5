import { agent, byName, isAgent, listOf, type Agent, type AgentOptions } from '../agent';
import { RailsError } from '../errors';
import { isList, isRecord, type Json } from '../json';
import { checkCount, checkOptions, checkType, show } from '../options';
import { stat } from '../rules/conditions';
import { scripted } from '../scripted';
import { checkGraph, type Driver } from './graph';
import { toMermaid } from './mermaid';
import { parseParts, type FlowParts, type FlowValues, type NodeFunction, type ParsedParts } from './parse';

export const common = [
  'name',
  'description',
  'queues',
  'facts',
  'maxParallelAgents',
  'lifecycle',
  'tasks',
  'budget',
] as const;

type Common = Pick<AgentOptions, (typeof common)[number]>;

export interface FlowOptions extends Common, FlowParts {
  readonly start: string;
  /** Visits to nodes in a turn. Default 100; reaching it stops the turn. */
  readonly maxSteps?: number;
}

export interface Flow extends Agent<Json> {
  toMermaid(): string;
}

/** A member that uses no model. */
export interface FunctionMember {
  readonly name: string;
  readonly description?: string;
  readonly run: NodeFunction;
}

export interface TeamOptions extends Common {
  readonly members: readonly (Agent | FunctionMember)[];
}

export interface DialogueOptions extends Common {
  readonly between: readonly [Agent, Agent];
  /** How many times each speaks, at most. */
  readonly rounds: number;
  /** Ends it early, after the reply in `output`. */
  readonly until?: (values: FlowValues) => boolean | Promise<boolean>;
}

const code = 'invalid_definition';

/** An agent like any other, whose turns are driven by a graph. Its model is never called. */
function driven(
  options: Common & { maxSteps?: number },
  driver: Driver,
  parts: Pick<ParsedParts, 'agents' | 'functions'>,
): Agent<Json> {
  const base = agent({ ...options, model: { ...scripted([]), id: 'scripted:none' } });
  if (base.data.budget?.reserveUsd)
    throw new RailsError(
      code,
      `${show(base.name)} writes no reply of its own, so its budget takes no reserveUsd. Give that to its agents.`,
    );
  return { ...base, data: { ...base.data, driver }, relatives: parts.agents, functions: parts.functions };
}

/** A graph of agents, functions and waits, which also serves as a state machine. */
export function flow(options: FlowOptions): Flow {
  checkOptions('flow()', options, [...common, 'start', 'nodes', 'edges', 'maxSteps'], code);
  const { start, nodes: _nodes, edges: _edges, ...rest } = options;
  const what = `Flow ${show(options.name)}`;
  const { nodes, edges, ...parts } = parseParts(what, options);
  const graph = { start, nodes, edges };
  checkGraph(what, graph);
  return Object.freeze({ ...driven(rest, { kind: 'flow', graph }, parts), toMermaid: () => toMermaid(graph) });
}

/** `ask(text)` goes to all members at once, `{ to }` to one, and `{ through }` from each to the next. */
export function team(options: TeamOptions): Agent<Json> {
  checkOptions('team()', options, [...common, 'members'], code);
  const { members, ...rest } = options;
  const what = `Team ${show(options.name)}`;
  const agents = listOf(`${what}: members`, members, 'agents, or { name, run }', isRecord).map(memberOf);
  const driver = { kind: 'team', members: [...byName(what, 'members', agents).keys()] } as const;
  return Object.freeze(driven({ ...rest, maxSteps: Infinity }, driver, { agents, functions: new Map() }));
}

const wrapped = new WeakMap<FunctionMember, Agent>();

function memberOf(member: Agent | FunctionMember): Agent {
  if (isAgent(member)) return member;
  checkOptions('A member', member, ['name', 'description', 'run'], code);
  const { run, ...rest } = member;
  const made = wrapped.get(member) ?? flow({ ...rest, start: 'run', nodes: { run: { run } } });
  wrapped.set(member, made);
  return made;
}

/** Two agents, each of whose replies is the other's next input. The result is the last reply. */
export function dialogue(options: DialogueOptions): Flow {
  checkOptions('dialogue()', options, [...common, 'between', 'rounds', 'until'], code);
  const { between, rounds, until, ...rest } = options;
  if (!isList(between) || between.length !== 2)
    throw new RailsError(code, 'A dialogue is between two agents: between: [first, second].');
  checkCount('rounds', rounds ?? null, 1, code);
  checkType('until', until, 'function', code);
  const more = stat('steps').lt(2 * rounds);
  const when = until
    ? async (values: FlowValues) => values.store.snapshot().stats.steps < 2 * rounds && !(await until(values))
    : more;
  return flow({
    ...rest,
    maxSteps: 2 * rounds,
    start: 'first',
    nodes: { first: { agent: between[0] }, second: { agent: between[1] } },
    edges: [
      { from: 'first', to: 'second', when },
      { from: 'second', to: 'first', when },
    ],
  });
}
