import { RailsError } from '../core/errors';
import { checkGraph, extend } from '../core/flows/graph';
import { toMermaid } from '../core/flows/mermaid';
import { outlineOf, type FlowGraph } from '../core/flows/outline';
import { parseParts, type FlowParts } from '../core/flows/parse';
import { checkOptions, show } from '../core/options';
import { graphOf } from '../core/session/flows';
import { checkServed, current } from './driver';
import { followEvents } from './follow';
import type { Handle } from './handle';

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
