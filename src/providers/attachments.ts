import type { Attachment, ContextMessage } from '../core/messages';
import { isBlank } from './text';

/** Files that every model can read, because they are sent as text. */
export function isTextFile({ data, mediaType = '' }: Attachment): boolean {
  return data !== undefined && /^text\/|^application\/(.*\+)?(json|xml|(x-)?yaml|javascript)(;|$)/i.test(mediaType);
}

export function isImage({ type, mediaType = '' }: Attachment): boolean {
  return type === 'image' || mediaType.startsWith('image/');
}

export function urlOf({ data, url = '', mediaType = '' }: Attachment): string {
  return data === undefined ? url : `data:${mediaType};base64,${data}`;
}

export function textOfFile({ name = '', data = '' }: Attachment): string {
  return `<file name=${JSON.stringify(name)}>\n${Buffer.from(data, 'base64').toString()}\n</file>`;
}

/** How one format writes each kind of part. A kind that the service cannot take gives undefined. */
export interface PartFormat<T> {
  readonly text: (text: string) => T;
  readonly image?: (image: Attachment) => T | undefined;
  readonly pdf?: (file: Attachment) => T | undefined;
}

/** An attachment that the service cannot take becomes a note to the model, so it cannot fail every later request. */
export function partsOf<T>({ content, parts = [] }: ContextMessage, format: PartFormat<T>): T[] {
  function write(part: Attachment): T {
    const { mediaType, name, url } = part;
    if (isTextFile(part)) return format.text(textOfFile(part));
    const known =
      mediaType === undefined ? url !== undefined : /^(image\/(png|jpeg|gif|webp)|application\/pdf)$/.test(mediaType);
    const written = known ? format[isImage(part) ? 'image' : 'pdf']?.(part) : undefined;
    const label = [name, mediaType, url].filter(Boolean).join(', ').slice(0, 300);
    return written ?? format.text(`[An attachment that you cannot read was left out: ${label}]`);
  }
  const written = parts.flatMap((part) => {
    if (part.type !== 'text') return [write(part)];
    return isBlank(part.text) ? [] : [format.text(part.text)];
  });
  return written.length > 0 ? written : [format.text(content)];
}
