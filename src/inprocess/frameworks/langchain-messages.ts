import { isRecord } from '../../core/json';
import type { Message, Role, ToolCall } from '../../core/messages';
import { attachmentsOf, inputOf, textOf, withText } from '../content';
import type { Codec } from '../translate';
import { AIMessage, HumanMessage, SystemMessage, ToolMessage, type BaseMessage } from './langchain-core';

const roles: Readonly<Record<string, Role>> = { system: 'system', developer: 'system', ai: 'assistant', tool: 'tool' };

export const callsOf = (message: AIMessage): ToolCall[] =>
  (message.tool_calls ?? []).map(({ id = '', name, args }) => ({ id, name, input: inputOf(args) }));

function read(message: BaseMessage): Message {
  const base = { role: roles[message.type] ?? 'user', content: textOf(message.content) };
  if (ToolMessage.isInstance(message))
    return { ...base, toolCallId: message.tool_call_id, isError: message.status === 'error' };
  return AIMessage.isInstance(message) && message.tool_calls?.length ? { ...base, toolCalls: callsOf(message) } : base;
}

function contentOf(message: Message, original?: BaseMessage): BaseMessage['content'] {
  const files = attachmentsOf(message).map(({ type, data, url, mediaType }) => ({
    type,
    ...(data === undefined ? { url } : { data }),
    mimeType: mediaType,
  }));
  const before = Array.isArray(original?.content) ? original.content : undefined;
  return before || files.length > 0 ? [...withText(before ?? [], message.content), ...files] : message.content;
}

function write(message: Message, original?: BaseMessage): BaseMessage {
  const kept = Object.entries(original ?? {}).filter(([key]) => !key.startsWith('lc_') && key !== 'type');
  const fields = { ...Object.fromEntries(kept), content: contentOf(message, original) };
  switch (message.role) {
    case 'system':
      return new SystemMessage(fields);
    case 'user':
      return new HumanMessage(fields);
    case 'tool':
      return new ToolMessage({
        ...fields,
        tool_call_id: message.toolCallId ?? '',
        status: message.isError ? 'error' : 'success',
      });
    case 'assistant':
      return new AIMessage({
        ...fields,
        tool_calls: (message.toolCalls ?? []).map(({ id, name, input }) => ({
          type: 'tool_call',
          id,
          name,
          args: isRecord(input) ? input : {},
        })),
      });
  }
}

export const codec: Codec<BaseMessage> = { read, write };

interface Identified {
  readonly lc_namespace?: readonly string[];
  readonly bound?: unknown;
  /** Where `initChatModel` keeps what it was asked for. */
  readonly _defaultConfig?: { readonly modelProvider?: string; readonly model?: string };
}

/** Words that tell which provider is behind a model. */
export function providerOf(model: unknown): string {
  if (!isRecord(model)) return '';
  const { lc_namespace: namespace = [], bound, _defaultConfig: config } = model as Identified;
  return [...namespace, config?.modelProvider ?? config?.model, providerOf(bound)].join(' ');
}
