import type { Part as WirePart } from '@a2a-js/sdk';
import { ContentTypeNotSupportedError } from '@a2a-js/sdk/errors';
import type { Input, Part } from '../../index';

export function inputOf(parts: readonly WirePart[]): Input {
  return parts.map(({ content, mediaType, filename }): Part => {
    if (content?.$case === 'text') return { type: 'text', text: content.value };
    if (content?.$case === 'data') return { type: 'text', text: JSON.stringify(content.value) };
    if (content?.$case !== 'raw' || !mediaType)
      throw new ContentTypeNotSupportedError(
        'A part is text, data, or raw bytes with a mediaType. The server fetches no URL.',
      );
    const type = mediaType.startsWith('image/') ? 'image' : 'file';
    return { type, data: content.value.toString('base64'), mediaType, ...(filename && { name: filename }) };
  });
}

/** As JSON. */
export function partsOf(input: Input): object[] {
  if (typeof input === 'string') return [{ text: input }];
  return input.map((part) =>
    part.type === 'text'
      ? { text: part.text }
      : { raw: part.data, url: part.url, mediaType: part.mediaType, filename: part.name },
  );
}
