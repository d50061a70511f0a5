import type { Attachment } from '../core/messages';

/** Files that every model can read, because they are sent as text. */
export function isTextFile({ data, mediaType = '' }: Attachment): boolean {
  return data !== undefined && /^text\/|^application\/(.*\+)?(json|xml|(x-)?yaml|javascript)(;|$)/i.test(mediaType);
}

export function isImage({ type, mediaType = '' }: Attachment): boolean {
  return type === 'image' || mediaType.startsWith('image/');
}
