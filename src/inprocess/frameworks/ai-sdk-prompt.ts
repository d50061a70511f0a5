import { jsonText, type Json } from '../../core/json';
import type { Message, ToolCall } from '../../core/messages';
import { attachmentsOf, inputOf, textOf, withCalls, withText } from '../content';
import type { Codec } from '../translate';

// Only the fields that are read here. The SDK's own types are far larger.
export interface PromptPart {
  readonly type: string;
  readonly toolCallId?: string;
  readonly toolName?: string;
  readonly input?: unknown;
  readonly providerExecuted?: boolean;
  readonly output?: { readonly type: string; readonly value?: unknown; readonly reason?: string };
}

export interface PromptMessage {
  readonly role: Message['role'];
  readonly content: string | readonly PromptPart[];
}

/** A call that the program runs. One that the provider ran is already answered. */
export const isCall = (part: PromptPart): boolean => part.type === 'tool-call' && !part.providerExecuted;

export const callsOf = (parts: readonly PromptPart[]): ToolCall[] =>
  parts
    .filter(isCall)
    .map(({ toolCallId = '', toolName = '', input }) => ({ id: toolCallId, name: toolName, input: inputOf(input) }));

const partsOf = (message?: PromptMessage): readonly PromptPart[] =>
  typeof message?.content === 'object' ? message.content : [];

function read(message: PromptMessage): Message {
  const parts = partsOf(message);
  const { output, toolCallId } = parts[0] ?? {};
  if (message.role === 'tool' && output) {
    const { type, value = output.reason ?? '' } = output;
    const content = type === 'content' ? textOf(value) : jsonText(value as Json);
    return { role: 'tool', content, toolCallId, isError: type.startsWith('error') || type === 'execution-denied' };
  }
  const toolCalls = callsOf(parts);
  // An answer to a provider's request for approval is no call's result, so it passes as the user's.
  const role = message.role === 'tool' ? 'user' : message.role;
  return { role, content: textOf(message.content), ...(toolCalls.length > 0 && { toolCalls }) };
}

function write(message: Message, original?: PromptMessage): PromptMessage {
  const { role, content, toolCallId, isError } = message;
  if (role === 'system') return { ...original, role, content };
  if (role === 'tool') {
    const [before] = partsOf(original);
    const output =
      before?.output?.type === 'content' && !isError
        ? { ...before.output, value: withText(before.output.value as unknown[], content) }
        : { type: isError ? 'error-text' : 'text', value: content };
    return { ...original, role, content: [{ ...before, type: 'tool-result', toolCallId, output }] };
  }
  const files = attachmentsOf(message).map(({ type, data, url = '', mediaType, name }) => ({
    type: 'file',
    data: data ?? new URL(url),
    mediaType: mediaType ?? (type === 'image' ? 'image/*' : 'application/octet-stream'),
    filename: name,
  }));
  const parts = withCalls(
    [...withText(partsOf(original), content), ...files],
    message,
    (part: PromptPart) => (isCall(part) ? part.toolCallId : undefined),
    ({ id, name, input }) => ({ type: 'tool-call', toolCallId: id, toolName: name, input }),
  );
  return { ...original, role, content: parts };
}

export const codec: Codec<PromptMessage> = { read, write };

/** Rules see one message for each result. */
export function split(prompt: readonly PromptMessage[]): PromptMessage[] {
  return prompt.flatMap((message) =>
    message.role === 'tool' ? partsOf(message).map((part) => ({ ...message, content: [part] })) : [message],
  );
}

export function join(messages: readonly PromptMessage[]): PromptMessage[] {
  const names = new Map(messages.flatMap((message) => callsOf(partsOf(message))).map(({ id, name }) => [id, name]));
  const named = (part: PromptPart): PromptPart =>
    part.type === 'tool-result' && !part.toolName ? { ...part, toolName: names.get(part.toolCallId ?? '') } : part;
  const prompt: PromptMessage[] = [];
  for (const message of messages) {
    const earlier = message.role === 'tool' && prompt.at(-1)?.role === 'tool' ? partsOf(prompt.pop()) : [];
    prompt.push(
      message.role === 'tool' ? { ...message, content: [...earlier, ...partsOf(message).map(named)] } : message,
    );
  }
  return prompt;
}
