import type { Attributes } from '@opentelemetry/api';
import type { Message } from '../core/messages';
import type { ModelConfig, ProviderName } from '../core/model';
import { totalTokens, type ModelReply, type ModelRequest, type StopReason, type Usage } from '../core/model-call';

const providers: Partial<Record<ProviderName, string>> = {
  'openai-chat': 'openai',
  gemini: 'gcp.gemini',
  mistral: 'mistral_ai',
};

export const finishReasons: Record<StopReason, string> = {
  end: 'stop',
  tool_calls: 'tool_call',
  length: 'length',
  refusal: 'content_filter',
  pause: 'pause',
};

export function turnAttributes(agent: string, isFlow: boolean): Record<string, string> {
  return isFlow
    ? { 'gen_ai.operation.name': 'invoke_workflow', 'gen_ai.workflow.name': agent }
    : { 'gen_ai.operation.name': 'invoke_agent', 'gen_ai.agent.name': agent };
}

export function modelAttributes(agent: string, { provider, name }: ModelConfig): Record<string, string> {
  return {
    'gen_ai.operation.name': 'chat',
    'gen_ai.agent.name': agent,
    'gen_ai.provider.name': providers[provider] ?? provider,
    'gen_ai.request.model': name,
  };
}

/** By the conventions' names, in which the input includes what was cached. */
export function tokenCounts(usage: Usage): Record<string, number> {
  return {
    input_tokens: totalTokens(usage) - usage.output,
    output_tokens: usage.output,
    'cache_read.input_tokens': usage.cacheRead,
    'cache_write.input_tokens': usage.cacheWrite,
  };
}

/** In characters. Collectors refuse a whole batch that is too big. */
const most = { text: 16_384, messages: 65_536 };

export function excerpt(text: string): string {
  return text.length > most.text ? `${text.slice(0, most.text).replace(/[\ud800-\udbff]$/, '')}…` : text;
}

/** An attachment's data is never included. */
function partsOf({ role, content, toolCalls = [], toolCallId }: Message): object[] {
  if (role === 'tool') return [{ type: 'tool_call_response', id: toolCallId, response: excerpt(content) }];
  const calls = toolCalls.map(({ id, name, input }) => {
    const text = JSON.stringify(input);
    return { type: 'tool_call', id, name, arguments: text.length > most.text ? excerpt(text) : input };
  });
  return [...(content ? [{ type: 'text', content: excerpt(content) }] : []), ...calls];
}

/** The latest messages that fit, and at least one. */
export function inputContent({ instructions, messages }: Pick<ModelRequest, 'instructions' | 'messages'>): Attributes {
  const kept: string[] = [];
  let size = 0;
  for (const message of messages.toReversed()) {
    const text = JSON.stringify({ role: message.role, parts: partsOf(message) });
    if ((size += text.length) > most.messages && kept.length > 0) break;
    kept.unshift(text);
  }
  const system = instructions ? JSON.stringify(partsOf({ role: 'system', content: instructions })) : undefined;
  return { 'gen_ai.system_instructions': system, 'gen_ai.input.messages': `[${kept.join()}]` };
}

export function outputContent({ text, toolCalls, stop }: Pick<ModelReply, 'text' | 'toolCalls' | 'stop'>): Attributes {
  const parts = partsOf({ role: 'assistant', content: text, toolCalls });
  return {
    'gen_ai.output.messages': JSON.stringify([{ role: 'assistant', parts, finish_reason: finishReasons[stop] }]),
  };
}
