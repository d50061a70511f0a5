import { describeError } from '../core/errors';
import { isRecord, toJson } from '../core/json';
import type { ContextMessage, Message, ToolCall } from '../core/messages';
import type { ModelConfig } from '../core/model';
import { ModelFault, noUsage, type CallOptions, type ModelReply, type ModelRequest } from '../core/model-call';
import { checkOptions, show } from '../core/options';
import type { Script } from '../core/scripted';
import { costOf } from './cost';
import { estimateMessageTokens, estimateTokens, outputCap } from './tokens';

const final = { kind: 'permanent', refused: true } as const;

export async function callScript(model: ModelConfig, request: ModelRequest, options: CallOptions): Promise<ModelReply> {
  let reply: Pick<ModelReply, 'text' | 'toolCalls'>;
  try {
    reply = readReply(await play(model.script ?? [], request, options.signal), request.step);
  } catch (error) {
    options.signal.throwIfAborted();
    if (error instanceof ModelFault) throw error;
    throw new ModelFault('provider_error', `The script failed at step ${request.step}: ${describeError(error)}`, final);
  }
  const { text, toolCalls } = reply;
  if (text) options.onText(text);
  const output = Math.min(estimateMessageTokens({ role: 'assistant', content: text, toolCalls }), outputCap(model));
  const usage = { ...noUsage, input: estimateTokens(request), output };
  return { ...reply, stop: toolCalls.length > 0 ? 'tool_calls' : 'end', usage, costUsd: await costOf(model, usage) };
}

function play(script: Script, { instructions, messages, step, purpose }: ModelRequest, signal: AbortSignal): unknown {
  if (typeof script !== 'function') {
    if (step < script.length) return script[step];
    const message = `The script has ${script.length} replies, and the session asked for number ${step + 1}. Add replies, or pass scripted() a function.`;
    throw new ModelFault('script_exhausted', message, final);
  }
  const prompt: Message[] = instructions ? [{ role: 'system', content: instructions }] : [];
  return unlessAborted(
    script({ messages: prompt.concat(messages.map(withoutNative)), step, signal, ...(purpose && { purpose }) }),
    signal,
  );
}

function withoutNative(message: ContextMessage): Message {
  if (message.native === undefined) return message;
  const { native, ...rest } = message;
  return rest;
}

/** A cancel does not wait for a script that ignores its signal. */
function unlessAborted(work: unknown, signal: AbortSignal): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(new Error('Aborted'));
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    void Promise.resolve(work)
      .then(resolve, reject)
      .finally(() => signal.removeEventListener('abort', abort));
  });
}

function readReply(reply: unknown, step: number): Pick<ModelReply, 'text' | 'toolCalls'> {
  if (typeof reply === 'string') return { text: reply, toolCalls: [] };
  if (!isRecord(reply))
    throw new Error(`A reply is text, or { text?, toolCalls: [{ name, input }] }, not ${show(reply)}.`);
  checkOptions('A reply', reply, ['text', 'toolCalls']);
  const { text = '', toolCalls = [] } = reply;
  if (typeof text !== 'string') throw new Error(`A reply's text must be a string, not ${show(text)}.`);
  if (!Array.isArray(toolCalls)) throw new Error(`A reply's toolCalls must be a list, not ${show(toolCalls)}.`);
  return { text, toolCalls: Array.from(toolCalls, (call, index) => readCall(call, step, index)) };
}

function readCall(call: unknown, step: number, index: number): ToolCall {
  const what = `toolCalls[${index}]`;
  if (!isRecord(call) || typeof call.name !== 'string') throw new Error(`${what} must be { name, input }.`);
  checkOptions(what, call, ['name', 'input']);
  return { id: `call_${step}_${index}`, name: call.name, input: toJson(call.input ?? {}, `${what}.input`) };
}
