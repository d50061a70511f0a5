import { sql } from 'kysely';
import type { Embedder, Passage } from '../core/knowledge';
import type { Database } from '../storage/database';
import { matches } from '../storage/search';
import { fromColumn } from '../storage/text';
import { embedAll, nearest, type Hit } from './vectors';

interface Base {
  readonly db: Database;
  readonly space: string;
  readonly embedder?: Embedder;
}

interface Row {
  readonly text: string;
  readonly source: string;
  readonly title: string | null;
  readonly section: string | null;
  readonly page: number | null;
  readonly score: number;
}

/** How many of each ranking are merged, and the usual constant of reciprocal rank fusion. */
const merged = 50;
const damping = 60;
/** In characters: within what embedding models take. */
const longestEmbedded = 2000;

export async function search(base: Base, query: string, limit: number, signal?: AbortSignal): Promise<Passage[]> {
  const { db, space, embedder } = base;
  if (!embedder || !query.trim()) return passagesOf(db, await byWords(base, query, limit));
  const depth = Math.max(limit, merged);
  const byMeaning = async (): Promise<Hit[]> => {
    const [vector] = await embedAll(embedder, [query.slice(0, longestEmbedded)], signal);
    return vector ? nearest(db, space, embedder, vector, depth) : [];
  };
  return passagesOf(db, fuse(await Promise.all([byWords(base, query, depth), byMeaning()])).slice(0, limit));
}

function byWords({ db, space }: Base, query: string, limit: number): Promise<Hit[]> {
  return db.rows(sql<Hit>`
    select document, place, relevance as score
    from (select * from ${matches('chunks', space, query)} order by relevance desc, seq limit ${limit}) found,
      lateral (select document, place from rails.chunks where space = ${space} and seq = found.seq limit 1) chunk
    order by relevance desc, seq`);
}

/** By rank, since the two kinds of score have no common scale. */
function fuse(rankings: readonly (readonly Hit[])[]): Hit[] {
  const fused = new Map<string, Hit>();
  for (const ranking of rankings) {
    ranking.forEach((hit, rank) => {
      const key = `${hit.document}:${hit.place}`;
      fused.set(key, { ...hit, score: (fused.get(key)?.score ?? 0) + 1 / (damping + rank + 1) });
    });
  }
  return [...fused.values()].sort((a, b) => b.score - a.score);
}

async function passagesOf(db: Database, hits: readonly Hit[]): Promise<Passage[]> {
  if (hits.length === 0) return [];
  const all = (key: keyof Hit): number[] => hits.map((hit) => hit[key]);
  const rows = await db.rows(sql<Row>`
    select text, source, title, section, page, score
    from unnest(${all('document')}::bigint[], ${all('place')}::int[], ${all('score')}::float8[])
      with ordinality as hit (document, place, score, rank)
    join rails.chunks using (document, place) join rails.documents on id = document order by rank`);
  return rows.map(({ text, source, title, section, page, score }) => ({
    text: fromColumn(text),
    source: fromColumn(source),
    ...(title !== null && { title: fromColumn(title) }),
    ...(section !== null && { section: fromColumn(section) }),
    ...(page !== null && { page }),
    score,
  }));
}
