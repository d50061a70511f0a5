import { isRecord, type Json } from '../core/json';
import type { Attachment, ContextMessage } from '../core/messages';
import type { ModelConfig } from '../core/model';
import type { ModelRequest } from '../core/model-call';
import { isImage, isTextFile, textOfFile } from './attachments';
import { perObject } from './memo';

interface Size {
  readonly likely: number;
  readonly most: number;
}

export const bytesPerToken = 4;
/** Role markers, ids, and the tags and placeholders that an adapter may add around one item. */
const framing: Size = { likely: 4, most: 128 };
/** What a provider adds to the prompt to explain tools and output formats. */
const hiddenPrompt = 1024;
/** The dearest known image is gpt-4o-mini's, at 48,169 tokens. */
const image: Size = { likely: 1600, most: 50_000 };

/** No tokenizer makes more than one token of a byte. */
function sizeOfText(text: string): Size {
  const bytes = Buffer.byteLength(text);
  return { likely: bytes / bytesPerToken + framing.likely, most: bytes + framing.most };
}

/** Providers render JSON with spaces after its punctuation, which at worst doubles it. */
function sizeOfJson(value: unknown): Size {
  const text = JSON.stringify(value);
  const { likely, most } = sizeOfText(text);
  return { likely, most: most + (text.match(/[,:{}[\]]/g)?.length ?? 0) };
}

function sizeOfAttachment(attachment: Attachment): Size {
  if (isImage(attachment)) return image;
  if (isTextFile(attachment)) return sizeOfText(textOfFile(attachment));
  const bytes = (attachment.data?.length ?? 0) * 0.75;
  // A document is compressed or remote, so its size sets no bound.
  return { likely: Math.max(3000, bytes / 40), most: Infinity };
}

const sizeOfMessage = perObject((message: ContextMessage): Size => {
  const sizes = [sizeOfText(message.content), ...(message.toolCalls ?? []).map(sizeOfJson)];
  for (const part of message.parts ?? []) sizes.push(part.type === 'text' ? framing : sizeOfAttachment(part));
  if (message.native) sizes.push(sizeOfJson(message.native));
  return sizes.reduce((a, b) => ({ likely: a.likely + b.likely, most: a.most + b.most }));
});

/** A union at the top of a schema is sent twice, merged and in words. */
const sizeOfSchema = perObject((schema: object): Size => {
  const { likely, most } = sizeOfJson(schema);
  return { likely, most: /"(any|one|all)Of"/.test(JSON.stringify(schema)) ? most * 3 : most };
});

function count(request: ModelRequest, measure: keyof Size): number {
  let total = sizeOfText(request.instructions)[measure];
  for (const message of request.messages) total += sizeOfMessage(message)[measure];
  for (const tool of request.tools) total += sizeOfSchema(tool)[measure];
  return Math.ceil(total + (request.output ? sizeOfSchema(request.output)[measure] : 0));
}

/** About how many input tokens a request has. */
export function estimateTokens(request: ModelRequest): number {
  return count(request, 'likely');
}

export function estimateMessageTokens(message: ContextMessage): number {
  return Math.ceil(sizeOfMessage(message).likely);
}

/** A count that the request's input cannot exceed. Infinite when it holds a document. */
export function mostTokens(request: ModelRequest): number {
  return count(request, 'most') + (request.tools.length > 0 || request.output ? hiddenPrompt : 0);
}

/** Models that refuse the default cap. */
const smallCaps: readonly (readonly [RegExp, number])[] = [
  [/claude-3-(haiku|sonnet|opus)|gpt-3\.5|gpt-4(-|$)|gpt-4o-2024-05-13/, 4096],
  [/claude-3[-.]5|deepseek-chat|gemini-(1\.5|2\.0)/, 8192],
];

/** The most tokens that one reply may have when a cap is sent: the model's own setting, or a default. */
export function outputCap(model: ModelConfig): number {
  const { name, maxTokens, options = {} } = model;
  const given = options.max_tokens ?? options.max_completion_tokens ?? options.max_output_tokens ?? maxTokens;
  if (typeof given === 'number') return given;
  return (smallCaps.find(([names]) => names.test(name))?.[1] ?? 16_384) + thinkingBudget(model);
}

export function thinkingBudget({ options = {} }: ModelConfig): number {
  const budget = isRecord(options.thinking) ? options.thinking.budget_tokens : 0;
  return typeof budget === 'number' ? budget : 0;
}

export const capNames = ['max_tokens', 'max_completion_tokens', 'max_output_tokens'];

/** The model as it must be called for this cap to be sent, whatever its options set or take out. */
export function withOutputCap(model: ModelConfig, maxTokens: number): ModelConfig {
  const options = Object.entries(model.options ?? {}).flatMap(([name, value]): [string, Json][] => {
    if (!capNames.includes(name)) return [[name, value]];
    return typeof value === 'number' ? [[name, maxTokens]] : [];
  });
  return { ...model, maxTokens, options: model.options && Object.fromEntries(options) };
}
