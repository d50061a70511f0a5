// Where guardrails join a turn: its messages, its requests, its replies and its calls.
import { defend } from '../core/guardrails/injection';
import { userMessage, type Input } from '../core/input';
import type { Json } from '../core/json';
import type { Message } from '../core/messages';
import type { ModelReply, ModelRequest } from '../core/model-call';
import type { Batch } from '../core/session/batch';
import {
  blockOf,
  logFindings,
  stopIfBlocked,
  type GuardrailEvents,
  type GuardrailFinding,
} from '../core/session/guardrails';
import type { OpenCall, OpenTurn, Pending } from '../core/session/state';
import { canaryOf, guards, runGuardrails, type GuardScope } from './run-guardrails';
import type { Scope } from './runtime';
import { outputSchema } from './structured-output';

export interface GuardedInput {
  readonly message: Message;
  readonly findings: readonly GuardrailFinding[];
}

export interface GuardedRequest extends GuardedInput {
  readonly history: readonly GuardedInput[];
}

/** The sender wrote all of a history, the assistant's part too, so all of it is input. */
export async function guardInput(scope: GuardScope, pending: Pending): Promise<GuardedRequest> {
  const history: GuardedInput[] = [];
  for (const { role, content } of pending.history ?? []) {
    const { message, findings } = await guardMessage(scope, { ...pending, input: content });
    history.push({ message: { ...message, role }, findings });
  }
  return { ...(await guardMessage(scope, pending)), history };
}

async function guardMessage(scope: GuardScope, { input, user, call }: Pending): Promise<GuardedInput> {
  const message = userMessage(input);
  if (call || !guards(scope, 'input')) return { message, findings: [] };
  const { text, findings } = await runGuardrails(scope, { on: 'input', text: message.content, user });
  return { message: text === message.content ? message : userMessage(withText(input, text)), findings };
}

function withText(input: Input, text: string): Input {
  const said = /\S/.test(text) ? text : '(empty)';
  return typeof input === 'string'
    ? said
    : [...input.filter(({ type }) => type !== 'text'), { type: 'text', text: said }];
}

/** A blocked message stops its own turn. The turn that a blocked steer joined goes on, and is told only that. */
export function addInput(batch: Batch, guarded: GuardedRequest, steers: boolean): void {
  for (const { findings } of guarded.history) logFindings(batch, findings);
  if (steers) logFindings(batch, guarded.findings);
  else if (stopIfBlocked(batch, guarded.findings)) return;
  addMessage(batch, guarded);
}

export function addMessage(batch: Batch, { message, findings }: GuardedInput): void {
  const withheld: Message = { role: message.role, content: '(A guardrail withheld this message.)' };
  batch.add('message.added', { message: blockOf(findings) ? withheld : message }, 'client');
}

export function guardRequest(scope: Scope, request: ModelRequest): ModelRequest {
  const { guardrails } = scope.pinned;
  return guardrails?.some(({ prompt }) => prompt) ? defend(request, guardrails, canaryOf(scope)) : request;
}

export interface GuardedReply extends ModelReply {
  readonly findings?: readonly GuardrailFinding[];
}

/** The reply as it may be logged. `native` goes with any change, since it can hold the text or the thinking behind it. */
export async function guardReply(scope: Scope, turn: OpenTurn, reply: ModelReply): Promise<GuardedReply> {
  if (!guards(scope, 'output')) return reply;
  const { toolCalls } = reply;
  const value = outputSchema(scope, turn) && parsed(reply.text);
  const { text, findings } = await runGuardrails(scope, {
    on: 'output',
    text: reply.text,
    value,
    toolCalls,
    user: turn.user,
  });
  if (blockOf(findings)) return { ...reply, text: '', toolCalls: [], native: undefined, findings };
  return { ...reply, text, native: text === reply.text ? reply.native : undefined, findings };
}

function parsed(text: string): Json | undefined {
  try {
    return JSON.parse(text) as Json;
  } catch {
    return undefined;
  }
}

export interface GuardedCall {
  readonly input: Json;
  readonly findings: readonly GuardrailEvents['guardrail.triggered'][];
}

/** A call whose findings are in the log is not checked again, so no rewrite applies twice. An approver's edit is. */
export async function guardCall(
  scope: Scope,
  { name, input, index, guarded, attempts }: OpenCall,
): Promise<GuardedCall> {
  if (guarded || attempts > 0 || !guards(scope, 'tool')) return { input, findings: [] };
  const { user } = scope.log.state.turn ?? {};
  const checked = await runGuardrails(scope, {
    on: 'tool',
    tool: name,
    text: JSON.stringify(input),
    value: input,
    user,
  });
  scope.signal.throwIfAborted();
  const last = checked.findings.findLast(({ action }) => action === 'rewrite');
  const findings = checked.findings.map((each) => ({
    ...each,
    call: index,
    input: each === last ? checked.value : undefined,
  }));
  return { input: checked.value ?? input, findings };
}
