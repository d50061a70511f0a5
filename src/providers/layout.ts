import { isRecord } from '../core/json';
import type { ContextMessage, Part, ToolCall } from '../core/messages';
import { perObject } from './memo';
import { digestOf, isBlank } from './text';

/** What one service demands of the order and the ids of messages. */
export interface LayoutRules {
  readonly validId: RegExp;
  /** Where the system role may stand. Elsewhere guidance is sent as tagged user text. */
  readonly system: 'anywhere' | 'before-reply' | 'never';
  /** Whether tool results may carry attachments. If not, these follow in a user message. */
  readonly resultAttachments?: boolean;
  /** Whether only the assistant may speak after a tool result. */
  readonly replyAfterResult?: boolean;
  /** Whether earlier calls are sent as text, because they are refused when no tools are declared. */
  readonly callsAsText?: boolean;
  /** Whether the model should carry on from this reply of its own, with nothing in between. */
  readonly resumes?: (message: ContextMessage) => boolean;
}

const carryOn: ContextMessage = { role: 'user', content: 'Continue.' };
const acknowledgement: ContextMessage = { role: 'assistant', content: 'OK.' };
const noResult: ContextMessage = { role: 'tool', content: '[No result was recorded]', isError: true };
const placeholders = { user: '[Empty message]', system: '[Empty]', assistant: '[No reply]', tool: '[No output]' };

/**
 * Turns any transcript into one that the service accepts. Adding a reply never changes how the messages before it are
 * laid out, and a message that needs changing gives the same object each time, so later stages can cache by identity.
 */
export function layOut(messages: readonly ContextMessage[], rules: LayoutRules): ContextMessage[] {
  const laid: ContextMessage[] = [];
  const usedIds = new Set<string>();
  let userSpoke = false;

  function add(message: ContextMessage): void {
    if (rules.replyAfterResult && message.role === 'user' && laid.at(-1)?.role === 'tool') laid.push(acknowledgement);
    userSpoke ||= message.role === 'user';
    laid.push(filled(message));
  }

  function promptReply(): void {
    const last = laid.at(-1);
    if (!userSpoke || (last?.role === 'assistant' && !rules.resumes?.(last))) add(carryOn);
  }

  function takesSystemRole(at: number): boolean {
    if (rules.system !== 'before-reply') return rules.system === 'anywhere' && !messages[at]?.parts;
    for (; messages[at]?.role === 'system'; at++) if (messages[at]?.parts) return false;
    return userSpoke && laid.at(-1)?.role !== 'assistant' && (messages[at]?.role ?? 'assistant') === 'assistant';
  }

  function freshId(id: string): string {
    let fresh = id;
    for (let n = usedIds.size; !rules.validId.test(fresh) || usedIds.has(fresh); n++) fresh = shortId(id, n);
    usedIds.add(fresh);
    return fresh;
  }

  function addStep(reply: ContextMessage, calls: readonly ToolCall[], results: ContextMessage[]): void {
    const ids = calls.map((call) => freshId(call.id));
    add(withIds(reply, ids));
    const answers = calls.map((call) => {
      const at = results.findIndex((result) => result.toolCallId === call.id);
      return (at < 0 ? undefined : results.splice(at, 1)[0]) ?? noResult;
    });
    answers.forEach((answer, index) => add(withIds(answer, ids.slice(index, index + 1))));
    if (!rules.resultAttachments) for (const answer of answers) if (answer.parts) add(attachmentsOf(answer));
    for (const stray of results) add(asText(stray));
  }

  for (let at = 0; at < messages.length; at++) {
    const message = messages[at] as ContextMessage; // The index is in range.
    if (message.role === 'assistant') promptReply();
    if (message.role === 'tool' || (message.role === 'system' && !takesSystemRole(at))) add(asText(message));
    else if (message.role !== 'assistant' || !message.toolCalls?.length) add(message);
    else if (rules.callsAsText) add(asText(message));
    else {
      const first = at + 1;
      while (messages[at + 1]?.role === 'tool') at++;
      addStep(message, message.toolCalls, messages.slice(first, at + 1));
    }
  }
  promptReply();
  return laid;
}

/** Nine letters and digits, which every service accepts. */
function shortId(id: string, salt: number): string {
  return digestOf(id, String(salt)).replace(/[-_]/g, '0').slice(0, 9);
}

const filled = perObject((message: ContextMessage): ContextMessage => {
  const { role, content, toolCalls, native, parts } = message;
  if (parts && role !== 'assistant') return withCurrentText(message, parts);
  if (!isBlank(content) || (role === 'assistant' && toolCalls?.length)) return message;
  if (role === 'assistant' && isRecord(native) && isRecord(native.kept) && native.kept.paused) return message;
  return { ...message, content: placeholders[role] };
});

/** If an edit has changed `content` but not `parts`, the edit is what the model sees. */
function withCurrentText(message: ContextMessage, parts: readonly Part[]): ContextMessage {
  const { content } = message;
  const said = parts.map((part) => (part.type === 'text' ? part.text : '')).join('');
  const unedited = said.replace(/\s/g, '') === content.replace(/\s/g, '');
  return {
    ...message,
    content: isBlank(content) ? '[No text]' : content,
    parts: unedited ? parts : withText(content, parts),
  };
}

const asText = perObject(({ role, content, parts, toolCalls = [], isError }: ContextMessage): ContextMessage => {
  if (role === 'assistant') {
    const calls = toolCalls.map(({ name, input }) => `<tool_call>${JSON.stringify({ name, input })}</tool_call>`);
    return { role, content: [content, ...calls].join('\n').trim() };
  }
  const tag = role === 'system' ? 'system' : isError ? 'tool_error' : 'tool_result';
  // Text that holds the closing tag must not be able to pass for the user's own words.
  const text = `<${tag}>\n${content.replaceAll(`</${tag}`, `<\\/${tag}`)}\n</${tag}>`;
  return { role: 'user', content: text, parts: parts && withText(text, parts) };
});

const attachmentsOf = perObject(({ parts = [] }: ContextMessage): ContextMessage => {
  const content = 'Attached to the tool result above:';
  return { role: 'user', content, parts: withText(content, parts) };
});

function withText(text: string, parts: readonly Part[]): Part[] {
  return [{ type: 'text', text }, ...parts.filter((part) => part.type !== 'text')];
}

const renamed = new WeakMap<ContextMessage, ContextMessage>();

function withIds(message: ContextMessage, ids: readonly string[]): ContextMessage {
  const has = ({ role, toolCallId, toolCalls }: ContextMessage): boolean =>
    ids.every((id, index) => id === (role === 'tool' ? toolCallId : toolCalls?.[index]?.id));
  if (has(message)) return message;
  let copy = renamed.get(message);
  if (copy && has(copy)) return copy;
  const toolCalls = message.toolCalls?.map((call, index) => ({ ...call, id: ids[index] ?? call.id }));
  copy = message.role === 'tool' ? { ...message, toolCallId: ids[0] } : { ...message, toolCalls };
  renamed.set(message, copy);
  return copy;
}

/** A call as it can be sent back: a model may have made up a name, or an input, that its own service refuses. */
export function sendable({ id, name, input }: ToolCall): ToolCall {
  return { id, name: name.replace(/[^\w-]/g, '_').slice(0, 64) || 'unnamed', input: isRecord(input) ? input : {} };
}
