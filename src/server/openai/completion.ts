import { RailsError, type TurnResult } from '../../index';
import type { Frame } from '../stream';
import type { Exchange } from './begin';
import type { Body } from './request';
import { AppendOnlyText } from './text';

export interface Answering extends Exchange {
  readonly body: Body;
  /** The answer must match a schema, so the model may be asked to write it again. */
  readonly structured: boolean;
}

export async function completion(answering: Answering, signal: AbortSignal): Promise<object> {
  const { result, content } = await answerOf(answering, signal);
  await answering.remember(content);
  const message = { role: 'assistant', content, refusal: null };
  return {
    ...headOf(answering, 'chat.completion'),
    choices: [{ index: 0, message, logprobs: null, finish_reason: finishReason(result) }],
    usage: usageOf(result),
    rails: detailsOf(answering, result),
  };
}

export async function* chunks(answering: Answering, signal: AbortSignal): AsyncGenerator<Frame> {
  const withUsage = answering.body.stream_options?.include_usage;
  const head = { ...headOf(answering, 'chat.completion.chunk'), ...(withUsage && { usage: null }) };
  const chunk = (delta: object, reason: string | null = null, more?: object): Frame => ({
    data: { ...head, choices: [{ index: 0, delta, logprobs: null, finish_reason: reason }], ...more },
  });
  yield chunk({ role: 'assistant', content: '' });
  const text = new AppendOnlyText();
  for await (const event of answering.structured ? [] : answering.turn.stream({ signal })) {
    const content = text.take(event);
    if (content) yield chunk({ content });
  }
  signal.throwIfAborted();
  const { result, content } = await answerOf(answering, signal);
  const rest = text.finish(content);
  await answering.remember(text.sent);
  if (rest) yield chunk({ content: rest });
  yield chunk({}, finishReason(result), { rails: detailsOf(answering, result) });
  if (withUsage) yield { data: { ...head, choices: [], usage: usageOf(result) } };
  yield { data: '[DONE]' };
}

async function answerOf(
  { turn, structured }: Answering,
  signal: AbortSignal,
): Promise<{ result: TurnResult; content: string }> {
  const result = await turn.result({ signal });
  if (result.status === 'cancelled') throw new RailsError('turn_failed', 'The turn was cancelled.');
  // The reply itself may have a code fence around its JSON.
  return { result, content: structured && result.output !== undefined ? JSON.stringify(result.output) : result.text };
}

function headOf({ turn, body }: Answering, object: string): object {
  return { id: `chatcmpl-${turn.id}`, object, created: Math.floor(Date.now() / 1000), model: body.model };
}

function detailsOf({ session }: Answering, { turnId, status, reason, costUsd }: TurnResult): object {
  return { sessionId: session.id, turnId, status, reason, costUsd };
}

function finishReason({ status, reason }: TurnResult): string {
  if (reason === 'refusal' || reason?.startsWith('guardrail:')) return 'content_filter';
  return status === 'stopped' || reason === 'length' ? 'length' : 'stop';
}

function usageOf({ usage: { input, output, cacheRead, cacheWrite } }: TurnResult): object {
  const prompt = input + cacheRead + cacheWrite;
  return {
    prompt_tokens: prompt,
    completion_tokens: output,
    total_tokens: prompt + output,
    prompt_tokens_details: { cached_tokens: cacheRead },
  };
}
