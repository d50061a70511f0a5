import { extname } from 'node:path';
import type { Content, LoadContext } from '../core/knowledge';
import { decodeText, FileError } from '../text/decode';
import { readHtml } from './html';
import { readPdf } from './pdf';

export interface Extracted {
  readonly format: 'text' | 'markdown' | 'pdf';
  readonly title?: string;
  /** Only a PDF has more than one. */
  readonly pages: readonly string[];
}

const mediaTypes: Readonly<Record<string, string>> = {
  '.txt': 'text/plain',
  '.rst': 'text/plain',
  '.adoc': 'text/plain',
  '.md': 'text/markdown',
  '.markdown': 'text/markdown',
  '.mdx': 'text/markdown',
  '.html': 'text/html',
  '.htm': 'text/html',
  '.xhtml': 'text/html',
  '.pdf': 'application/pdf',
};

export const documentExtensions = Object.keys(mediaTypes);

export async function extract(source: string, content: Content, context: LoadContext): Promise<Extracted> {
  const { data } = content;
  const given = content.mediaType?.split(';')[0]?.trim().toLowerCase();
  const vague = !given || given === 'text/plain' || given === 'application/octet-stream';
  const type = vague ? (mediaTypes[extname(source).toLowerCase()] ?? 'text/plain') : given;
  if (
    typeof data !== 'string' &&
    (type === 'application/pdf' || Buffer.from(data.subarray(0, 5)).toString() === '%PDF-')
  )
    return { format: 'pdf', pages: await readPdf(source, data, context.signal) };
  if (/^(image|audio|video|font)\//.test(type)) throw new FileError(source, undefined, `It is ${type}, not text.`);
  const text = textOf(source, content, context.encoding, type.includes('ml'));
  if (type.includes('html')) return readHtml(source, text);
  if (type !== 'text/markdown') return { format: 'text', pages: [text] };
  return {
    format: 'markdown',
    pages: [text],
    title: /^(?:---\n[^]*?\n---\n)?\s*# +(.+)/.exec(text.slice(0, 4096))?.[1]?.trim(),
  };
}

/** What a document says of its own encoding, in its header or its markup, comes before `encoding`. */
export function textOf(
  source: string,
  { data, mediaType = '' }: Content,
  encoding: string | undefined,
  markup: boolean,
): string {
  if (typeof data === 'string') return data.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n');
  const charset = /(?:charset|encoding)\s*=\s*["']?([\w.:-]+)/i;
  const declared = (head: string): string | undefined => {
    const tags = markup ? (head.match(/<(?:meta|\?xml)\b[^>]*/gi) ?? []) : [];
    // This is asked only about bytes that are not UTF-8, whatever the document claims.
    // A tag that can be read as ASCII is not in UTF-16 either.
    const named = [mediaType, ...tags.filter((tag) => !/utf-?16/i.test(tag))].map((text) => charset.exec(text)?.[1]);
    return named.find((name) => name && !/^utf-?8$/i.test(name)) ?? encoding;
  };
  return decodeText(data, source, { declared });
}
