import { imageSize } from 'image-size';
import { isRecord, jsonEqual, jsonText, toJson, type Json, type JsonObject } from '../core/json';
import { limits } from '../core/limits';
import type { Attachment } from '../core/messages';
import { WithAttachments } from '../core/tool-result';

/** What every provider takes. An image that one refused would fail each later request of the session. */
const imageLimits = { count: 8, base64: 5_000_000, pixels: 8000 };
const imageTypes: Readonly<Record<string, string>> = {
  png: 'image/png',
  jpg: 'image/jpeg',
  gif: 'image/gif',
  webp: 'image/webp',
};

/** What a call gives the model. A result that the server marks as an error is thrown. */
export function readResult(answer: unknown): Json | WithAttachments {
  const { content, structuredContent, isError } = toJson(
    answer,
    'The tool ran, but its result',
    limits.message,
  ) as JsonObject;
  const blocks = Array.isArray(content) ? (content as Json[]) : [];
  const images: Attachment[] = [];
  const text = blocks.map((block) => render(block, isError ? undefined : images)).join('\n');
  const output = combine(text, blocks, structuredContent ?? undefined);
  if (isError) throw new Error(jsonText(output) || 'The tool failed, and gave no reason.');
  return images.length > 0 ? new WithAttachments(output, images) : output;
}

/** Servers often give the same thing as text and as structured content. The model reads it once. */
function combine(text: string, blocks: readonly Json[], structured: Json | undefined): Json {
  if (structured === undefined) return text;
  const parsed = parse(text);
  if (!text || jsonEqual(parsed, structured)) return structured;
  const [only, ...others] = Object.values(structured ?? {}) as Json[];
  const wraps = others.length === 0 && [text, parsed, blocks].some((said) => jsonEqual(said, only));
  return wraps ? text : `${text}\n${JSON.stringify(structured)}`;
}

function parse(text: string): Json | undefined {
  try {
    return JSON.parse(text) as Json;
  } catch {
    return undefined;
  }
}

function render(block: Json, images: Attachment[] | undefined): string {
  if (!isRecord(block)) return jsonText(block);
  const item = isRecord(block.resource) ? block.resource : block;
  const { text, name, uri, mimeType, description } = item;
  if (block.type === 'text' && typeof text === 'string') return text;
  const label = [name, uri, mimeType, description].filter((each) => typeof each === 'string').join(', ');
  if (block.type === 'resource_link') return `[Link: ${label}]`;
  if (typeof text === 'string') return `[Resource: ${label}]\n${text}`;
  const data = item.data ?? item.blob;
  if (typeof data !== 'string') return JSON.stringify(block);
  const bytes = Buffer.from(data, 'base64');
  if (typeof mimeType === 'string' && mimeType.startsWith('text/')) return `[Resource: ${label}]\n${bytes.toString()}`;
  const image = images && images.length < imageLimits.count && imageOf(bytes);
  if (!image) return `[Left out: ${label}, ${bytes.length} bytes]`;
  images.push(image);
  return `[Image attached: ${label}]`;
}

/** The type comes from the bytes, since providers refuse an image that is labelled wrongly. */
function imageOf(bytes: Buffer): Attachment | undefined {
  try {
    const { type = '', width, height } = imageSize(bytes);
    const [mediaType, data] = [imageTypes[type], bytes.toString('base64')];
    const fits = data.length <= imageLimits.base64 && Math.max(width, height) <= imageLimits.pixels;
    return mediaType && fits ? { type: 'image', mediaType, data } : undefined;
  } catch {
    return undefined;
  }
}
