import { RailsError } from '../core/errors';
import { isList, isRecord, jsonText } from '../core/json';
import type { Message, Role } from '../core/messages';
import { checkChoice, show } from '../core/options';
import { inputOf, textOf, withText } from './content';
import type { Codec } from './translate';

/** One of our messages, or one in the shape of Chat Completions. Other fields are carried along. */
export interface PlainMessage {
  readonly role: string;
  readonly content?: unknown;
}

interface Fields extends PlainMessage, Partial<Omit<Message, 'role' | 'content'>> {
  readonly tool_call_id?: string;
  readonly tool_calls?: readonly { id: string; type?: string; function?: { name: string; arguments: string } }[];
}

function read(native: PlainMessage): Message {
  if (!isRecord(native))
    throw new RailsError('invalid_argument', `A message must be an object with a role, not ${show(native)}.`);
  const { role, content, tool_calls: calls, tool_call_id: id, ...rest } = native as Fields;
  checkChoice("A message's role", role ?? null, ['system', 'developer', 'user', 'assistant', 'tool']);
  const toolCalls = calls?.map(({ id, function: f }) => ({ id, name: f?.name ?? '', input: inputOf(f?.arguments) }));
  return {
    ...rest,
    role: role === 'developer' ? 'system' : (role as Role),
    content: textOf(content),
    ...(toolCalls && { toolCalls }),
    ...(id !== undefined && { toolCallId: id }),
  };
}

function inChatShape({ toolCalls, toolCallId, ...rest }: Fields, original?: Fields): Fields {
  const calls = toolCalls?.map(({ id, name, input }) => ({
    ...original?.tool_calls?.find((call) => call.id === id),
    id,
    type: 'function',
    function: { name, arguments: jsonText(input) },
  }));
  return { ...rest, ...(calls?.length && { tool_calls: calls }), ...(toolCallId && { tool_call_id: toolCallId }) };
}

/** The codec for one list of messages: what rules add follows the shape that the list has. */
export function plainCodec(messages: readonly PlainMessage[]): Codec<PlainMessage> {
  const chat = isList(messages) && messages.some((message) => isRecord(message) && 'tool_calls' in message);
  return {
    read,
    write(message, original) {
      const role = original?.role === 'developer' && message.role === 'system' ? original.role : message.role;
      const content = Array.isArray(original?.content) ? withText(original.content, message.content) : message.content;
      // What a rule adds belongs to the rule, which will add it again.
      const written = { ...(original ? message : structuredClone(message)), role, content };
      return chat ? inChatShape(written, original) : written;
    },
  };
}
