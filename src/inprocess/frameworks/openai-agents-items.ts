import { jsonText } from '../../core/json';
import type { Message, ToolCall } from '../../core/messages';
import { attachmentsOf, inputOf, textOf, withCalls, withText } from '../content';
import type { Codec } from '../translate';

// Only the fields that are read here. The SDK's own types are far larger.
export interface Item {
  readonly type?: string;
  readonly role?: string;
  readonly status?: string;
  readonly content?: unknown;
  readonly callId?: string;
  readonly name?: string;
  readonly arguments?: string;
  readonly output?: unknown;
}

const isResult = ({ type = '', callId }: Item): boolean => Boolean(callId) && /_(result|output)$/.test(type);
const isCall = ({ type = '', callId }: Item): boolean => Boolean(callId) && type.endsWith('_call');
const isReply = (item?: Item): boolean =>
  item !== undefined && !isResult(item) && (item.role ?? 'assistant') === 'assistant';

export const callsOf = (items: readonly Item[]): ToolCall[] =>
  items.filter(isCall).map(({ callId = '', name, type = '', arguments: input }) => ({
    id: callId,
    name: name ?? type,
    input: inputOf(input),
  }));

/** The SDK turns a tool's error into text before anyone else sees it, so only its own wording tells. */
export const isFailure = (output: unknown): boolean =>
  /^(An error occurred while (running the tool|parsing tool arguments)|Tool '.*' timed out)/.test(textOf(output));

/** Rules see the items of one reply (reasoning, text, calls) as one message, so that no edit parts them. */
export function group(items: readonly Item[]): Item[][] {
  const groups: Item[][] = [];
  for (const item of items) {
    if (isReply(item) && isReply(groups.at(-1)?.[0])) groups.at(-1)?.push(item);
    else groups.push([item]);
  }
  return groups;
}

export function ungroup(groups: readonly Item[][]): Item[] {
  const items = groups.flat();
  const names = new Map(callsOf(items).map(({ id, name }) => [id, name]));
  return items.map((item) =>
    item.type === 'function_call_result' && !item.name ? { ...item, name: names.get(item.callId ?? '') } : item,
  );
}

function read(items: Item[]): Message {
  const [first = {}] = items;
  if (isResult(first))
    return { role: 'tool', content: textOf(first.output), toolCallId: first.callId, isError: isFailure(first.output) };
  if (!isReply(first)) return { role: first.role === 'user' ? 'user' : 'system', content: textOf(first.content) };
  const toolCalls = callsOf(items);
  const content = textOf(items.flatMap(({ role, content }) => (role ? content : [])));
  return { role: 'assistant', content, ...(toolCalls.length > 0 && { toolCalls }) };
}

function write(message: Message, original: Item[] = []): Item[] {
  const { role, content: text, toolCallId: callId } = message;
  const [first] = original;
  if (role === 'assistant') return writeReply(message, isReply(first) ? original : []);
  if (role === 'system') return [{ ...(first?.role && first), type: 'message', role, content: text }];
  if (role === 'tool') {
    const output = Array.isArray(first?.output) ? withText(first.output, text, 'input_text') : { type: 'text', text };
    return [{ type: 'function_call_result', status: 'completed', ...first, callId, output }];
  }
  const files = attachmentsOf(message).map(({ type, data, url, mediaType, name }) => ({
    type: `input_${type}`,
    [type]: url ?? `data:${mediaType};base64,${data}`,
    ...(type === 'file' && { filename: name }),
  }));
  const before: unknown[] | undefined = Array.isArray(first?.content) ? first.content : undefined;
  const content = before || files.length > 0 ? [...withText(before ?? [], text, 'input_text'), ...files] : text;
  return [{ ...(first?.role === role && first), type: 'message', role, content }];
}

function writeReply(message: Message, original: Item[]): Item[] {
  let items = original;
  if (original.length === 0 || read(original).content !== message.content) {
    const at = original.findIndex((item) => item.role !== undefined || isCall(item));
    const content = [{ type: 'output_text', text: message.content }];
    const spoken = {
      status: 'completed',
      ...original.find(({ role }) => role),
      type: 'message',
      role: 'assistant',
      content,
    };
    items = original.filter(({ role }) => !role);
    if (message.content) items = items.toSpliced(at < 0 ? items.length : at, 0, spoken);
  }
  return withCalls(
    items,
    message,
    (item) => (isCall(item) ? item.callId : undefined),
    ({ id, name, input }, before) =>
      before && before.type !== 'function_call'
        ? {}
        : { type: 'function_call', callId: id, name, arguments: jsonText(input) },
  );
}

export const codec: Codec<Item[]> = { read, write };
