import { spendOf } from '../core/budget/spend';
import type { Event } from '../core/events';
import { jsonText } from '../core/json';
import type { Batch } from '../core/session/batch';
import { evolve } from '../core/session/fold';
import type { OpenTurn } from '../core/session/state';
import { spanOf } from '../core/session/trace';
import { excerpt, inputContent, outputContent, turnAttributes } from './conventions';
import type { Meters } from './meters';
import type { Spans } from './spans';
import { decode } from './trace-context';

export interface Recorders {
  readonly spans: Spans;
  readonly meters: Meters;
}

const between = (from: string, to: string): number => Date.parse(to) - Date.parse(from);

/** Records what a commit ended or charged. Only one process makes each commit, so nothing is recorded twice. */
export function recordCommit(recorders: Recorders, agent: string, { base, events }: Batch): void {
  let state = base;
  for (const event of events) {
    const { turn, speaker = agent } = state;
    const spend = spendOf(event);
    if (spend?.costUsd)
      recorders.meters.spent(spend.costUsd, { 'gen_ai.agent.name': speaker, 'durable_rails.model': spend.model });
    if (turn && turn.id === event.turnId) {
      if (event.type === 'tool.finished') recordCall(recorders, speaker, turn, event);
      if (event.type === 'turn.finished') recordTurn(recorders, agent, turn, event);
    }
    if (event !== events.at(-1)) state = evolve(state, event);
  }
}

function recordTurn({ spans, meters }: Recorders, agent: string, turn: OpenTurn, event: Event<'turn.finished'>): void {
  if (!turn.span) return;
  const { status, error, costUsd, text } = event.data;
  const labels = { ...turnAttributes(agent, turn.flow !== undefined), 'durable_rails.turn.status': status };
  const operation = turn.flow ? 'invoke_workflow' : 'invoke_agent';
  meters.time(`gen_ai.${operation}.duration`, between(turn.span.at, event.at), {
    ...labels,
    'error.type': error?.code,
  });
  spans.record({
    name: `${operation} ${agent}`,
    self: decode(turn.span.context),
    parent: decode(turn.trace),
    from: turn.span.at,
    to: event.at,
    error,
    attributes: {
      ...labels,
      'gen_ai.conversation.id': event.sessionId,
      'durable_rails.turn.id': turn.id,
      'durable_rails.turn.cost_usd': costUsd ?? undefined,
      ...(spans.content && turn.opening && inputContent({ instructions: '', messages: [turn.opening.message] })),
      ...(spans.content && status === 'completed' && outputContent({ text, toolCalls: [], stop: 'end' })),
    },
  });
}

function recordCall({ spans, meters }: Recorders, agent: string, turn: OpenTurn, event: Event<'tool.finished'>): void {
  const { name, callId, outcome, isError, output, costUsd, cached } = event.data;
  const call = turn.calls.find(({ index }) => index === event.data.call);
  if (!turn.span || !call) return;
  // A model may have made up the name of a call that never began, and the name is then content.
  const known = call.began !== undefined;
  const named = known || outcome === 'denied' || outcome === 'blocked' || spans.content;
  const labels = {
    'gen_ai.operation.name': 'execute_tool',
    'gen_ai.agent.name': agent,
    'gen_ai.tool.name': named ? excerpt(name) : undefined,
  };
  const error = isError ? { code: outcome, message: spans.content ? jsonText(output) : undefined } : undefined;
  const from = call.began?.at ?? event.at;
  if (known)
    meters.time('gen_ai.execute_tool.duration', between(from, event.at), { ...labels, 'error.type': error?.code });
  spans.record({
    name: known ? `execute_tool ${name}` : 'execute_tool',
    self: known ? decode(spanOf(turn, call)) : undefined,
    parent: decode(turn.span.context),
    from,
    to: event.at,
    error,
    attributes: {
      ...labels,
      'gen_ai.tool.type': 'function',
      'gen_ai.tool.call.id': callId,
      'gen_ai.conversation.id': event.sessionId,
      'durable_rails.attempts': call.attempts,
      'durable_rails.cost_usd': costUsd ?? undefined,
      'durable_rails.cached': cached,
      ...(spans.content && {
        'gen_ai.tool.call.arguments': excerpt(JSON.stringify(call.input)),
        'gen_ai.tool.call.result': isError ? undefined : excerpt(jsonText(output)),
      }),
    },
  });
}
