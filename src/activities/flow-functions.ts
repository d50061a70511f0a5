import { withContext } from '../ambient/current-rails';
import { describeError, RailsError } from '../core/errors';
import type { Graph, NodeData } from '../core/flows/graph';
import { edgeKey, nodeKey, type FlowValues, type NodeContext } from '../core/flows/parse';
import { toJson } from '../core/json';
import { limits } from '../core/limits';
import { holdsWithChecks } from '../core/rules/judge';
import { readValue } from '../core/rules/read';
import type { Batch } from '../core/session/batch';
import type { SessionState } from '../core/session/state';
import { finishTurn } from '../core/session/turns';
import { commitResult, untilAborted } from './attempts';
import type { Scope } from './runtime';
import { idempotencyKey, knowledgeFor, Workspace } from './workspace';

export function valuesOf({ turn }: SessionState): Omit<FlowValues, 'store'> {
  const input = turn?.opening?.message.content ?? '';
  const last = turn?.flow?.last;
  return { input, output: last ? last.output : input, outputs: turn?.flow?.outputs ?? {} };
}

/** Runs a flow's own functions on one view of the session. */
class FlowCode {
  readonly workspace: Workspace;
  private readonly key: string;

  constructor(
    private readonly scope: Scope,
    private readonly state: SessionState,
    private readonly cause: string,
  ) {
    this.key = `${state.turn?.key}-${state.stats.steps}-${cause}`;
    this.workspace = new Workspace(scope, state, { cause, key: this.key, signal: scope.signal });
  }

  async call(what: string, name: string, attempt = 1): Promise<unknown> {
    const { scope, state } = this;
    const { signal, agent, log, runtime } = scope;
    const context: NodeContext = {
      ...structuredClone({ ...valuesOf(state), user: state.turn?.user }),
      ...this.workspace.context,
      signal,
      idempotencyKey: idempotencyKey(scope, this.key),
      attempt,
      sessionId: log.session.id,
      services: runtime.services,
      knowledge: knowledgeFor(scope, state, this.cause),
    };
    const run = agent.functions.get(name);
    if (!run)
      throw new RailsError(
        'missing_function',
        `${what} has no function in this worker, which was deployed after the turn began.`,
      );
    try {
      return await untilAborted(signal, () => withContext(context, () => run(context)));
    } catch (error) {
      signal.throwIfAborted();
      throw new RailsError('node_failed', `${what} failed: ${describeError(error)}`, { cause: error });
    }
  }
}

/** The node that the first matching edge leads to. With none, the flow ends. */
export async function chooseNext(
  scope: Scope,
  graph: Graph,
  state: SessionState,
): Promise<{ next?: NodeData; write: (batch: Batch) => void }> {
  const last = state.turn?.flow?.last;
  const code = new FlowCode(scope, state, 'edge');
  let target = last ? undefined : graph.start;
  for (const edge of graph.edges) {
    if (target !== undefined || edge.from !== last?.node || (edge.on !== undefined && edge.on !== last.event)) continue;
    const check = (ref: number): unknown =>
      code.call(`The edge from "${edge.from}" to "${edge.to}"`, edgeKey(edge, ref));
    if (!edge.when || (await holdsWithChecks(edge.when, (test) => readValue(code.workspace.draft, test), check)))
      target = edge.to;
  }
  return { next: graph.nodes.find(({ name }) => name === target), write: code.workspace.close() };
}

/** One attempt at a function node. Its writes commit once, with its output. */
export async function runNode(scope: Scope, node: string): Promise<void> {
  const { log, isOpen } = scope;
  const cause = `node:${node}`;
  const begun = await log.commit((batch) => {
    const attempts = batch.state.turn?.flow?.node?.attempts ?? 0;
    if (!isOpen(batch.state)) return undefined;
    if (attempts >= limits.interruptions)
      throw new RailsError('node_failed', `Node "${node}" was interrupted ${attempts} times.`);
    batch.add('node.started', { node, attempt: attempts + 1 });
    return { state: batch.state, attempt: attempts + 1 };
  });
  if (!begun) return;
  const code = new FlowCode(scope, begun.state, cause);
  const ended = await code.call(`Node "${node}"`, nodeKey(node), begun.attempt).then(
    (returned) => ({
      output: returned === undefined ? valuesOf(begun.state).output : toJson(returned, `The output of node "${node}"`),
    }),
    (error: unknown) => {
      if (!(error instanceof RailsError)) throw error;
      return { error: { code: error.code, message: error.message } };
    },
  );
  const write = code.workspace.close();
  await commitResult(scope, (batch) => {
    if (!isOpen(batch.state)) return;
    write(batch);
    if ('error' in ended) finishTurn(batch, { status: 'failed', error: ended.error });
    else batch.add('node.finished', { node, output: ended.output }, cause);
  });
}
