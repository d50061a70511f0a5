import { isAgent, type Agent, type AgentData } from '../core/agent';
import { RailsError } from '../core/errors';
import { checkGraph, extend, type Driver } from '../core/flows/graph';
import { toMermaid } from '../core/flows/mermaid';
import { outlineOf, type FlowGraph } from '../core/flows/outline';
import { parseParts, type FlowParts } from '../core/flows/parse';
import { toJson } from '../core/json';
import { checkName, limits } from '../core/limits';
import { checkOptions, show } from '../core/options';
import { graphOf, membersOf } from '../core/session/flows';
import type { SessionState } from '../core/session/state';
import { findByRef } from '../storage/read-events';
import { onRepeat } from '../storage/repeats';
import { bestRoutes } from '../storage/routes';
import { followEvents } from './follow';
import type { Handle } from './handle';

/** The session's driver, or an error that says what kind of agent `operation` is for. */
export function driverOf<K extends Driver['kind']>(
  agent: AgentData | undefined,
  handle: Handle,
  kind: K,
  operation: string,
): Extract<Driver, { kind: K }> {
  if (agent?.driver?.kind === kind) return agent.driver as Extract<Driver, { kind: K }>;
  throw new RailsError('invalid_argument', `${operation} is for a ${kind}, which ${show(handle.agentName)} is not.`);
}

async function current<K extends Driver['kind']>(
  handle: Handle,
  kind: K,
  operation: string,
): Promise<{ state: SessionState; driver: Extract<Driver, { kind: K }> }> {
  const { state } = await handle.state();
  return { state, driver: driverOf(await handle.definition(state), handle, kind, operation) };
}

/** An agent travels as its name, so some worker must know it. */
async function checkServed({ backend }: Handle, name: string): Promise<void> {
  if ((await bestRoutes(backend.storage.db, name)).length > 0) return;
  throw new RailsError(
    'unknown_agent',
    `No worker has served agent ${show(name)}. List it in start({ agents }) first.`,
  );
}

export async function emit(
  handle: Handle,
  name: string,
  payload: unknown,
  options: { readonly id?: string },
): Promise<void> {
  checkName("An event's name", name);
  checkOptions('emit()', options, ['id']);
  if (options.id !== undefined) checkName("An event's id", options.id);
  const data = { name, payload: payload === undefined ? undefined : toJson(payload, 'payload'), id: options.id };
  await handle.backend.inOrder(handle.id, async () => {
    const { driver } = await current(handle, 'flow', 'emit()');
    const log = await handle.logForWrite();
    // The index that refuses an id a second time covers only the events that a fork wrote itself.
    const inheritable = data.id !== undefined && log.session.inherited.length > 0 ? data.id : undefined;
    if (
      inheritable !== undefined &&
      (await findByRef(handle.backend.storage.db, log.session, 'event.emitted', inheritable))
    )
      return;
    await handle
      .submit(log, (batch) => {
        const known = graphOf(handle.agentName, driver, batch.state).nodes.flatMap((node) =>
          node.type === 'wait' ? node.events : [],
        );
        if (!known.includes(name))
          throw new RailsError(
            'invalid_argument',
            `No node waits for the event ${show(name)}. The events are: ${[...new Set(known)].join(', ') || 'none'}.`,
          );
        if (batch.state.flows.kept.length >= limits.keptEvents)
          throw new RailsError(
            'limit_exceeded',
            `This session already keeps ${limits.keptEvents} events that no node has taken.`,
          );
        batch.add('event.emitted', data, 'client');
      })
      .catch(onRepeat('log_refs'));
  });
}

export interface FlowPosition {
  /** The node that it is in. */
  readonly node?: string;
  /** The node that it left last. */
  readonly last?: string;
  /** The node that a paused turn would enter next. */
  readonly next?: string;
  readonly waitingFor?: readonly string[];
}

export class SessionFlow {
  /** @internal */
  constructor(private readonly handle: Handle) {}

  /** Extends this session's graph from its next move on. Added edges are tried first. Functions cannot travel. */
  async add(parts: FlowParts): Promise<void> {
    const { handle } = this;
    checkOptions('flow.add()', parts, ['nodes', 'edges']);
    const { nodes, edges, functions } = parseParts('flow.add()', parts);
    if (functions.size > 0)
      throw new RailsError(
        'not_serializable',
        'A node or an edge that holds a function cannot travel through the log. Put it in the flow itself.',
      );
    const { driver } = await current(handle, 'flow', 'flow.add()');
    for (const { agent } of nodes.flatMap((node) => ('branches' in node ? node.branches : [])))
      await checkServed(handle, agent);
    await handle.submit(await handle.logForWrite(), (batch) => {
      checkGraph('flow.add()', extend(graphOf(handle.agentName, driver, batch.state), { nodes, edges }));
      batch.add('flow.extended', { nodes, edges }, 'client');
    });
  }

  /** Undefined when no turn is open. */
  async position(): Promise<FlowPosition | undefined> {
    const flow = (await current(this.handle, 'flow', 'flow.position()')).state.turn?.flow;
    return flow && { node: flow.node?.name, last: flow.last?.node, next: flow.paused, waitingFor: flow.node?.waitFor };
  }

  /** Lets a turn sent with `stepwise` run one more node, and waits until it pauses, waits for an event or ends. */
  async step(): Promise<FlowPosition | undefined> {
    const after = await this.release(undefined);
    for await (const { type, data } of followEvents(this.handle, {
      after,
      follow: true,
      types: ['flow.paused', 'node.entered', 'turn.finished'],
    })) {
      if (type !== 'node.entered' || data.waitFor) break;
    }
    return this.position();
  }

  /** Lets a stepwise turn run on to its end. */
  async resume(): Promise<void> {
    await this.release(true);
  }

  /** With the nodes and edges that this session has added. */
  async graph(): Promise<FlowGraph> {
    const { state, driver } = await current(this.handle, 'flow', 'flow.graph()');
    return outlineOf(graphOf(this.handle.agentName, driver, state));
  }

  /** The same, as a Mermaid diagram. */
  async toMermaid(): Promise<string> {
    const { state, driver } = await current(this.handle, 'flow', 'flow.toMermaid()');
    return toMermaid(graphOf(this.handle.agentName, driver, state));
  }

  private async release(all: true | undefined): Promise<number> {
    const { handle } = this;
    const log = await handle.log();
    // A turn that is still queued has nothing to release yet.
    const [first] = log.state.inbox;
    if (!log.state.turn && first?.stepwise) {
      for await (const { turnId } of followEvents(handle, {
        after: log.state.seq,
        follow: true,
        types: ['turn.started', 'turn.finished'],
      }))
        if (turnId === first.turnId) break;
    }
    return handle.submit(await handle.log(), (batch) => {
      if (batch.state.turn?.flow?.permits !== undefined) return batch.add('flow.resumed', { all }, 'client');
      throw new RailsError(
        'invalid_argument',
        `Session ${show(handle.id)} has no stepwise turn. Start one with send(input, { stepwise: true }).`,
      );
    });
  }
}

/** A team's members in this session. A change applies to whatever starts after it. */
export class SessionMembers {
  /** @internal */
  constructor(private readonly handle: Handle) {}

  async add(member: Agent | string): Promise<void> {
    const name = isAgent(member) ? member.name : member;
    checkName("A member's name", name);
    await checkServed(this.handle, name);
    await this.change('member.added', name, 'members.add()');
  }

  async remove(name: string): Promise<void> {
    const members = await this.list();
    if (!members.includes(name))
      throw new RailsError(
        'unknown_agent',
        `There is no member ${show(name)}. The members are: ${members.join(', ') || 'none'}.`,
      );
    await this.change('member.removed', name, 'members.remove()');
  }

  async list(): Promise<string[]> {
    const { state, driver } = await current(this.handle, 'team', 'members');
    return membersOf(driver.members, state);
  }

  private async change(type: 'member.added' | 'member.removed', member: string, operation: string): Promise<void> {
    await current(this.handle, 'team', operation);
    await (await this.handle.logForWrite()).commit((batch) => batch.add(type, { member }, 'client'));
  }
}
