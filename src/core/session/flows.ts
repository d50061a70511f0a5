import { extend, teamGraph, type Driver, type Graph, type GraphPart } from '../flows/graph';
import { jsonText, type Json, type JsonObject } from '../json';
import type { ChildResult } from './children';
import { addStats, changeTurn, type Evolvers, type SessionState } from './state';

export interface FlowEvents {
  'node.entered': { readonly node: string; readonly waitFor?: readonly string[]; readonly parallel?: true };
  /** An attempt at a node's function. */
  'node.started': { readonly node: string; readonly attempt: number };
  /** `event` is the one that ended its wait, and that it used up. */
  'node.finished': { readonly node: string; readonly output: Json; readonly text?: string; readonly event?: string };
  'event.emitted': { readonly name: string; readonly payload?: Json; readonly id?: string };
  'flow.paused': { readonly next: string };
  /** Lets a stepwise turn enter one more node, or with `all`, run on. */
  'flow.resumed': { readonly all?: true };
  'flow.extended': GraphPart;
  'member.added': { readonly member: string };
  'member.removed': { readonly member: string };
}

export interface OpenNode {
  readonly name: string;
  readonly waitFor?: readonly string[];
  readonly parallel?: true;
  readonly attempts: number;
  readonly branches: readonly { readonly child: number; readonly result?: ChildResult }[];
}

/** Where the open turn of a flow or a team stands. */
export interface FlowTurn {
  readonly node?: OpenNode;
  readonly last?: FlowEvents['node.finished'];
  readonly outputs: JsonObject;
  /** The node that it would enter next. */
  readonly paused?: string;
  /** In a stepwise turn, how many more nodes it may enter. */
  readonly permits?: number;
}

/** What was changed at run time. It lasts for the session. */
export interface FlowsState {
  readonly added: GraphPart;
  /** True for those who joined, false for those who left. */
  readonly members: readonly (readonly [string, boolean])[];
  /** Events that no wait node has taken yet, oldest first. */
  readonly kept: readonly FlowEvents['event.emitted'][];
}

function changeFlow(state: SessionState, change: (flow: FlowTurn) => Partial<FlowTurn>): Pick<SessionState, 'turn'> {
  return changeTurn(state, ({ flow }) => ({ flow: flow && { ...flow, ...change(flow) } }));
}

function membership({ flows }: SessionState, member: string, present: boolean): Pick<SessionState, 'flows'> {
  return { flows: { ...flows, members: [...flows.members.filter(([name]) => name !== member), [member, present]] } };
}

export const flowEvolvers: Evolvers<keyof FlowEvents> = {
  'node.entered': (state, { data }) =>
    changeFlow(state, ({ permits }) => ({
      node: { name: data.node, waitFor: data.waitFor, parallel: data.parallel, attempts: 0, branches: [] },
      permits: permits && permits - 1,
    })),
  'node.started': (state, { data }) =>
    changeFlow(state, ({ node }) => ({ node: node && { ...node, attempts: data.attempt } })),
  'node.finished'(state, { data }) {
    const used = state.flows.kept.findIndex(({ name }) => name === data.event);
    const { turn } = changeFlow(state, ({ outputs }) => ({
      node: undefined,
      last: data,
      outputs: { ...outputs, [data.node]: data.output },
    }));
    return {
      turn: turn && { ...turn, text: data.text ?? jsonText(data.output) },
      stats: addStats(state, { steps: 1 }),
      flows: used < 0 ? state.flows : { ...state.flows, kept: state.flows.kept.toSpliced(used, 1) },
    };
  },
  'event.emitted': ({ flows }, { data }) => ({ flows: { ...flows, kept: [...flows.kept, data] } }),
  'flow.paused': (state, { data }) => changeFlow(state, () => ({ paused: data.next })),
  'flow.resumed': (state, { data }) =>
    changeFlow(state, ({ permits = 0 }) => ({ paused: undefined, permits: data.all ? undefined : permits + 1 })),
  'flow.extended': ({ flows }, { data }) => ({ flows: { ...flows, added: extend(flows.added, data) } }),
  'member.added': (state, { data }) => membership(state, data.member, true),
  'member.removed': (state, { data }) => membership(state, data.member, false),
};

/** The oldest kept event that the current node waits for. */
export function awaitedEvent({ turn, flows }: SessionState): FlowEvents['event.emitted'] | undefined {
  return flows.kept.find(({ name }) => turn?.flow?.node?.waitFor?.includes(name));
}

export function flowCanMove(state: SessionState, { node, paused }: FlowTurn): boolean {
  if (!node) return paused === undefined;
  return node.waitFor ? awaitedEvent(state) !== undefined : node.branches.every(({ result }) => result);
}

export function membersOf(own: readonly string[], { flows }: SessionState): string[] {
  const changed = new Map(flows.members);
  return [...new Set([...own, ...changed.keys()])].filter((name) => changed.get(name) ?? true);
}

/** The graph of the open turn, or with `through`, that of a team's turn that is yet to start. */
export function graphOf(name: string, driver: Driver, state: SessionState, through?: readonly string[]): Graph {
  if (driver.kind === 'flow') return extend(driver.graph, state.flows.added);
  const members = membersOf(driver.members, state);
  return through
    ? teamGraph(name, members, through, 0)
    : teamGraph(name, members, state.turn?.through, state.stats.steps);
}
