import type { Response, ResponseOutputItem, ResponseStreamEvent } from 'openai/resources/responses/responses';
import type { JsonObject } from '../../core/json';
import type { StopReason, Usage } from '../../core/model-call';
import { isCutShort, readCall } from '../tool-calls';
import { ReportedError, splitUsage, type Draft, type Reader } from '../wire';

export class ResponsesReader implements Reader {
  complete = false;
  usage: Usage | undefined;
  private items: ResponseOutputItem[] = [];
  private cutShort: StopReason | undefined;

  constructor(private readonly onText: (text: string) => void) {}

  event(event: ResponseStreamEvent): void {
    switch (event.type) {
      case 'response.output_text.delta':
      case 'response.refusal.delta':
        return this.onText(event.delta);
      case 'response.output_item.done':
        return void this.items.push(event.item);
      case 'response.completed':
      case 'response.incomplete':
      case 'response.failed':
        return this.whole(event.response);
      case 'error':
        throw new ReportedError(event);
    }
  }

  whole({ status = 'completed', output, usage, error, incomplete_details: why }: Response): void {
    if (usage) {
      const details = usage.input_tokens_details;
      this.usage = splitUsage(
        usage.input_tokens,
        usage.output_tokens,
        details?.cached_tokens,
        details?.cache_write_tokens,
      );
    }
    if (status !== 'completed' && status !== 'incomplete')
      throw new ReportedError(error ?? { message: `the response's status is "${status}"` });
    if (status === 'incomplete') this.cutShort = why?.reason === 'content_filter' ? 'refusal' : 'length';
    if (output.length > 0) this.items = output;
    this.complete = true;
  }

  draft(): Draft {
    const { items } = this;
    const refused = items.some(
      (item) => item.type === 'message' && item.content.some(({ type }) => type === 'refusal'),
    );
    const ended = this.cutShort ?? (refused ? 'refusal' : 'end');
    const toolCalls = items
      .filter((item) => item.type === 'function_call')
      .map((item) => {
        const cutOff = item.status ? item.status !== 'completed' : isCutShort(ended) && item === items.at(-1);
        return readCall(item.call_id, item.name, item.arguments, cutOff);
      });
    const stop = ended === 'end' && toolCalls.length > 0 ? 'tool_calls' : ended;
    return { text: items.map(textOf).join(''), toolCalls, stop, kept: keep(items) };
  }
}

function textOf(item: ResponseOutputItem): string {
  if (item.type !== 'message') return '';
  return item.content.map((part) => (part.type === 'refusal' ? part.refusal : part.text)).join('');
}

/** Text is kept as its length and a call as its place, since the message holds both. */
function keep(all: readonly ResponseOutputItem[]): JsonObject | undefined {
  // Reasoning is refused without the item that follows it, and is of no use without its encrypted content.
  const items = all.slice(0, all.findLastIndex(({ type }) => type === 'message' || type === 'function_call') + 1);
  const reasoning = items.filter((item) => item.type === 'reasoning');
  const reasoned = reasoning.length > 0 && reasoning.every((item) => item.encrypted_content);
  if (!reasoned && !items.some((item) => item.type === 'message' && item.phase)) return undefined;
  const kept = items.flatMap((item): object[] => {
    const place = { type: item.type, ...(reasoned && item.id && { id: item.id }) };
    if (item.type === 'message')
      return [{ ...place, ...(item.phase && { phase: item.phase }), text: textOf(item).length }];
    return item.type === 'function_call' ? [place] : reasoned ? [item] : [];
  });
  return { items: kept as JsonObject[] }; // They came from JSON.
}
