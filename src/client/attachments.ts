import { RailsError } from '../core/errors';
import type { Input } from '../core/input';
import { limits } from '../core/limits';
import type { Attachment } from '../core/messages';
import { show } from '../core/options';

/** How files of each type begin, read as Latin-1. */
const signatures: Readonly<Record<string, RegExp>> = {
  'image/png': /^\x89PNG/,
  'image/jpeg': /^\xff\xd8\xff/,
  'image/gif': /^GIF8[79]a/,
  'image/webp': /^RIFF.{4}WEBP/s,
  'application/pdf': /^%PDF-/,
  'image/heic': /^.{4}ftyp(hei[cx]|mif1)/s,
  'image/avif': /^.{4}ftypavif/s,
  'image/svg+xml': /^\s*<svg/,
  'text/html': /^\s*<(!doctype html|html)/i,
};

/** The images that models are sent. Any other reaches them as a note, and can fail no request. */
const imageTypes = ['image/png', 'image/jpeg', 'image/gif', 'image/webp'];

/** Refuses what a provider would, since once in the transcript it would fail every later turn too. */
export async function checkAttachments(input: Input): Promise<void> {
  if (typeof input === 'string') return;
  const count = input.filter(({ type }) => type !== 'text').length;
  if (count > limits.attachments)
    throw new RailsError('limit_exceeded', `The message has ${count} attachments; the limit is ${limits.attachments}.`);
  for (const [index, part] of input.entries()) {
    if (part.type !== 'text') await checkAttachment(`Part ${index} of the message`, part);
  }
}

async function checkAttachment(what: string, { data, url = '', mediaType = '' }: Attachment): Promise<void> {
  if (data === undefined) {
    if (/^https?:\/\//i.test(url) && URL.canParse(url)) return;
    throw new RailsError('invalid_argument', `${what} needs an http(s) url, not ${show(url)}. Send bytes as data.`);
  }
  const isImage = imageTypes.includes(mediaType);
  if (!isImage && mediaType !== 'application/pdf') return;
  const limit = isImage ? limits.image : limits.document;
  if (data.length > limit) {
    const [has, allowed] = [data.length, limit].map((size) => size.toLocaleString('en-US'));
    throw new RailsError(
      'limit_exceeded',
      `${what} has ${has} characters of base64; the limit is ${allowed}. Send a smaller one.`,
    );
  }
  const bytes = Buffer.from(data, 'base64');
  const start = bytes.toString('latin1', 0, 64);
  const actual = Object.keys(signatures).find((type) => signatures[type]?.test(start));
  if (actual && actual !== mediaType)
    throw new RailsError('invalid_argument', `${what} has the mediaType ${mediaType}, but its data is ${actual}.`);
  if (actual && isImage) await checkSides(what, bytes);
}

async function checkSides(what: string, bytes: Buffer): Promise<void> {
  const { imageSize } = await import('image-size');
  let size: { width: number; height: number };
  try {
    size = imageSize(bytes);
  } catch (cause) {
    throw new RailsError('invalid_argument', `${what} is a damaged image: its size cannot be read.`, { cause });
  }
  if (Math.max(size.width, size.height) <= limits.imageSide) return;
  throw new RailsError(
    'limit_exceeded',
    `${what} is ${size.width} by ${size.height} pixels; the limit is ${limits.imageSide} a side. Scale it down.`,
  );
}
