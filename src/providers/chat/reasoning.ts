import type { Json, JsonObject } from '../../core/json';

export interface ReasoningDelta {
  /** DeepSeek's reasoning. LiteLLM repeats its thinking blocks here. */
  readonly reasoning_content?: string | null;
  /** Claude's thinking, as LiteLLM relays it: pieces of text, then a signature that closes the block. */
  readonly thinking_blocks?: readonly JsonObject[] | null;
  /** Gemini's signature for the reply as a whole. */
  readonly extra_content?: Json;
}

/** Gathers the reasoning that compatible servers want back. */
export class Reasoning {
  private text = '';
  private unsigned = '';
  private extra: Json | undefined;
  private readonly blocks: JsonObject[] = [];

  add(delta: ReasoningDelta): void {
    this.text += delta.reasoning_content ?? '';
    this.extra = delta.extra_content ?? this.extra;
    for (const block of delta.thinking_blocks ?? []) {
      const piece = typeof block.thinking === 'string' ? block.thinking : '';
      // The closing piece may repeat the whole text.
      if (!block.signature || piece !== this.unsigned) this.unsigned += piece;
      if (block.type === 'thinking' && !block.signature) continue;
      this.blocks.push(block.type === 'thinking' ? { ...block, thinking: this.unsigned } : block);
      this.unsigned = '';
    }
  }

  /** `signed` goes back only while the prefix is unchanged; `fields` always do, since their services require them. */
  kept(hasCalls: boolean): JsonObject {
    if (this.blocks.length > 0) return { signed: { thinking_blocks: this.blocks } };
    const fields = {
      ...(hasCalls && this.text !== '' && { reasoning_content: this.text }),
      ...(this.extra !== undefined && { extra_content: this.extra }),
    };
    return Object.keys(fields).length > 0 ? { fields } : {};
  }
}
