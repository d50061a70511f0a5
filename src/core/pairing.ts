import type { ContextMessage } from './messages';

/**
 * Makes any edited list one that providers accept: each call is followed at once by one result, in call order.
 * Whatever stood between them moves after, a missing result is filled in, and a result without a call is dropped.
 */
export function pairCalls(messages: readonly ContextMessage[]): ContextMessage[] {
  return messages.flatMap((message, index) => {
    if (message.role === 'tool') return [];
    if (!message.toolCalls?.length) return [message];
    const results = new Map<string | undefined, ContextMessage>();
    for (let next = index + 1; next < messages.length && !messages[next]?.toolCalls?.length; next++) {
      const result = messages[next];
      if (result?.role === 'tool' && !results.has(result.toolCallId)) results.set(result.toolCallId, result);
    }
    const missing = (id: string): ContextMessage => ({
      role: 'tool',
      toolCallId: id,
      content: '[This result was left out.]',
    });
    return [message, ...message.toolCalls.map(({ id }) => results.get(id) ?? missing(id))];
  });
}
