import { RailsError } from '../core/errors';
import type { Branch, Driver, NodeData } from '../core/flows/graph';
import type { Input } from '../core/input';
import { jsonText, type Json } from '../core/json';
import { fillTemplate, templateValue } from '../core/rules/read';
import type { Batch } from '../core/session/batch';
import type { ChildResult } from '../core/session/children';
import { delegate, delegationProblem, outputOf, whyUnfinished } from '../core/session/delegation';
import { awaitedEvent, graphOf, type OpenNode } from '../core/session/flows';
import type { SessionState } from '../core/session/state';
import { finishTurn } from '../core/session/turns';
import { chooseNext, runNode, valuesOf } from './flow-functions';
import { edgesPace } from './pace';
import type { Scope } from './runtime';

/** One move of a flow or a team: into the next node, through a function, or out of a node whose wait is over. */
export async function flowStep(scope: Scope, driver: Driver): Promise<void> {
  const { log, pinned, isOpen } = scope;
  const seen = await log.refresh();
  const open = seen.turn?.flow?.node;
  if (!isOpen(seen)) return;
  if (open && !open.waitFor && open.branches.length === 0) return runNode(scope, open.name);
  if (open)
    return log.commit((batch) =>
      isOpen(batch.state) ? leave(batch, batch.state.turn?.flow?.node ?? open) : undefined,
    );

  const { next, write } = await scope.runtime.pace.time(edgesPace(pinned.name), () =>
    chooseNext(scope, graphOf(pinned.name, driver, seen), seen),
  );
  await log.commit((batch) => {
    const { added, members } = batch.state.flows;
    // A choice made on a graph that has since changed is made again.
    if (added !== seen.flows.added || members !== seen.flows.members) return;
    if (!isOpen(batch.state) || batch.state.turn?.flow?.node) return;
    if (next && batch.state.turn?.flow?.permits === 0) return void batch.add('flow.paused', { next: next.name });
    write(batch);
    if (!next) finish(batch, { status: 'completed' });
    else if (batch.state.stats.steps >= (pinned.maxSteps ?? Infinity))
      finish(batch, { status: 'stopped', reason: 'max_steps' });
    else enter(batch, scope, next);
  });
}

function enter(batch: Batch, { log, pinned }: Scope, node: NodeData): void {
  const branches = 'branches' in node ? node.branches : [];
  const problem = branches.length > 0 ? delegationProblem(batch, branches.length) : undefined;
  if (problem) throw problem;
  if (node.type === 'parallel' && branches.length === 0)
    throw new RailsError('unknown_agent', 'The team has no members. Add one first.');
  const waitFor = node.type === 'wait' ? node.events : undefined;
  batch.add('node.entered', { node: node.name, waitFor, parallel: node.type === 'parallel' || undefined });
  for (const branch of branches)
    delegate(batch, log.session.sid, pinned, {
      agent: branch.agent,
      seat: branch.seat,
      input: inputFor(branch, batch.state),
    });
}

function inputFor({ prompt }: Branch, state: SessionState): Input {
  const { input, output, outputs } = valuesOf(state);
  const parts = state.turn?.opening?.message.parts;
  if (prompt === undefined && parts && !state.turn?.flow?.last) return parts;
  const named = new Map<string, Json>([...Object.entries(outputs), ['input', input], ['output', output]]);
  const text = fillTemplate(prompt ?? '{output}', (key) =>
    named.has(key) ? named.get(key) : templateValue({ data: state.store, stats: state.stats }, key),
  );
  return text.trim() ? text : '(empty)';
}

function leave(batch: Batch, { name: node, waitFor, branches, parallel }: OpenNode): void {
  const event = awaitedEvent(batch.state);
  if (waitFor && event)
    return void batch.add('node.finished', {
      node,
      event: event.name,
      output: event.payload === undefined ? valuesOf(batch.state).output : event.payload,
    });
  const results = branches.flatMap(({ result }) => result ?? []);
  const [first] = results;
  if (!first || results.length < branches.length) return;
  // One failing branch does not discard the others' answers.
  if (parallel && results.some(({ status }) => status !== 'failed')) {
    const text = results
      .map((each) => `${each.agent}: ${each.status === 'completed' ? each.text : `[${whyUnfinished(each)}]`}`)
      .join('\n\n');
    batch.add('node.finished', { node, output: results.map(answerOf), text });
  } else if (first.status === 'completed')
    batch.add('node.finished', {
      node,
      output: outputOf(first),
      text: first.output === undefined ? undefined : first.text,
    });
  else if (first.status !== 'failed') finish(batch, { status: 'stopped', reason: whyUnfinished(first) });
  else
    finishTurn(batch, {
      status: 'failed',
      error: { code: 'node_failed', message: `At node "${node}": ${results.map(whyUnfinished).join(' ')}` },
    });
}

function answerOf({ agent, status, text, output, error, reason }: ChildResult): Json {
  const details = Object.entries({ output, error: error?.message, reason }).filter(([, value]) => value !== undefined);
  return { agent, status, text, ...(Object.fromEntries(details) as Record<string, Json>) };
}

/** The last node's output is the turn's, and its text the reply. */
function finish(batch: Batch, outcome: { status: 'completed' | 'stopped'; reason?: string }): void {
  const last = batch.state.turn?.flow?.last;
  if (last) batch.add('message.added', { message: { role: 'assistant', content: last.text ?? jsonText(last.output) } });
  finishTurn(batch, { ...outcome, output: last?.output });
}
