import type {
  Message,
  MessageDeltaUsage,
  RawContentBlockDelta,
  RawMessageStreamEvent,
} from '@anthropic-ai/sdk/resources/messages';
import type { Json, JsonObject } from '../../core/json';
import type { StopReason, Usage } from '../../core/model-call';
import { isCutShort, readCall } from '../tool-calls';
import { tokenCount, type Draft, type Reader } from '../wire';
import { isThinking } from './request';

/** A content block of any type, so that the ones this file does not know still go back as they came. */
type Block = Record<string, Json | undefined> & {
  type: string;
  id?: string;
  name?: string;
  text?: string;
  thinking?: string;
  signature?: string;
  citations?: Json[] | null;
};

const stops: Readonly<Record<string, StopReason>> = {
  max_tokens: 'length',
  model_context_window_exceeded: 'length',
  refusal: 'refusal',
  pause_turn: 'pause',
};

export class MessagesReader implements Reader {
  complete = false;
  usage: Usage | undefined;
  private readonly blocks = new Map<number, Block>();
  private readonly inputs = new Map<Block, string>();
  private stopReason: string | null = null;

  constructor(private readonly onText: (text: string) => void) {}

  event(event: RawMessageStreamEvent): void {
    if (event.type === 'message_start') this.count(event.message.usage);
    else if (event.type === 'content_block_start') this.open(event.index, event.content_block);
    else if (event.type === 'content_block_delta') this.extend(this.blocks.get(event.index), event.delta);
    else if (event.type === 'message_stop') this.complete = true;
    else if (event.type === 'message_delta') {
      this.stopReason = event.delta.stop_reason ?? this.stopReason;
      this.count(event.usage);
    }
  }

  whole(message: Message): void {
    message.content.forEach((block, index) => this.open(index, block));
    this.stopReason = message.stop_reason;
    this.count(message.usage);
    this.complete = true;
  }

  draft(): Draft {
    const blocks = [...this.blocks.values()];
    const ended = stops[this.stopReason ?? ''] ?? 'end';
    const text = blocks.map((block) => (block.type === 'text' ? block.text : '')).join('');
    const toolCalls = blocks
      .filter((block) => block.type === 'tool_use')
      .map((block) => {
        const input = this.inputs.get(block) ?? JSON.stringify(block.input ?? {});
        return readCall(block.id ?? '', block.name ?? '', input, isCutShort(ended) && block === blocks.at(-1));
      });
    const stop = ended === 'end' && toolCalls.length > 0 ? 'tool_calls' : ended;

    // A reply may not end in thinking when it is sent back, and thinking that was cut off has no signature.
    const usable = blocks.filter((block) => block.type !== 'thinking' || block.signature);
    while (isThinking(usable.at(-1))) usable.pop();
    if (usable.every(({ type }) => type === 'text' || type === 'tool_use')) return { text, toolCalls, stop };
    const kept = { blocks: usable.map((block) => this.keep(block)), ...(stop === 'pause' && { paused: true }) };
    return { text, toolCalls, stop, kept };
  }

  /** Text is kept as its length and a call as its place, since the message holds both. */
  private keep(block: Block): JsonObject {
    const { text = '', id, name, input, ...rest } = block;
    const streamed = this.inputs.get(block);
    const whole = streamed ? { ...block, input: readCall('', '', streamed, false).input } : block;
    // These came from JSON, so no field is undefined.
    return (
      block.type === 'text' ? { ...rest, text: text.length } : block.type === 'tool_use' ? rest : whole
    ) as JsonObject;
  }

  private open(index: number, start: object): void {
    const block = start as Block; // Every block is JSON with a type.
    this.blocks.set(index, block);
    if (block.type === 'text') this.onText((block.text ??= ''));
  }

  private extend(block: Block | undefined, delta: RawContentBlockDelta): void {
    if (!block) return;
    if (delta.type === 'text_delta') {
      block.text += delta.text;
      this.onText(delta.text);
    } else if (delta.type === 'input_json_delta' && delta.partial_json)
      this.inputs.set(block, (this.inputs.get(block) ?? '') + delta.partial_json);
    else if (delta.type === 'thinking_delta') block.thinking = (block.thinking ?? '') + delta.thinking;
    else if (delta.type === 'signature_delta') block.signature = delta.signature;
    else if (delta.type === 'citations_delta') (block.citations ??= []).push({ ...delta.citation });
  }

  /** Counts are running totals, and one that is left out keeps its last value. */
  private count(usage: Partial<MessageDeltaUsage> | undefined): void {
    if (!usage) return;
    this.usage = {
      input: tokenCount(usage.input_tokens ?? this.usage?.input),
      output: tokenCount(usage.output_tokens ?? this.usage?.output),
      cacheRead: tokenCount(usage.cache_read_input_tokens ?? this.usage?.cacheRead),
      cacheWrite: tokenCount(usage.cache_creation_input_tokens ?? this.usage?.cacheWrite),
    };
  }
}
