import { createHash } from 'node:crypto';
import { sql, type RawBuilder } from 'kysely';
import { toColumn } from './text';

const longestQuery = 10_000;
const unspaced = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]/u;
let segmenter: Intl.Segmenter | undefined;

/** The key of one memory scope or knowledge base. No text has it as a word. */
export function spaceOf(kind: 'memory' | 'knowledge', name: string): string {
  return `#${createHash('sha256')
    .update(`${kind}:${toColumn(name)}`)
    .digest('hex')
    .slice(0, 32)}`;
}

/** Only the words, without case or accents, so that Postgres reads nothing as a tag, a path or an operator. */
export function wordsOf(text: string): string {
  const plain = text
    .normalize('NFKD')
    .replace(/[\u0300-\u036f\u00ad]/g, '')
    .normalize('NFC')
    .toLowerCase();
  const words = plain.match(/[\p{L}\p{N}\p{M}]{1,200}/gu) ?? [];
  return (unspaced.test(plain) ? words.map(segment) : words).join(' ');
}

function segment(run: string): string {
  if (!unspaced.test(run)) return run;
  segmenter ??= new Intl.Segmenter('und', { granularity: 'word' });
  return Array.from(segmenter.segment(run), (each) => each.segment).join(' ');
}

/** The value of a `words` column, for what `wordsOf` gave. */
export function indexed(space: string, words: unknown): RawBuilder<unknown> {
  return sql`to_tsvector('english', ${words}::text) || array_to_tsvector(array[${space}::text])`;
}

/** A table of `(seq, relevance)`: a bounded number of the space's rows that hold some of the query's words. */
export function matches(table: 'memories' | 'chunks', space: string, query: string): RawBuilder<unknown> {
  return sql`rails.matches(${`rails.${table}`}::regclass, ${space}, ${wordsOf(query.slice(0, longestQuery))})`;
}
