import { sql } from 'kysely';
import { LRUCache } from 'lru-cache';
import { RailsError } from '../core/errors';
import type { Embedder } from '../core/knowledge';
import { perObject } from '../providers/memo';
import type { Database } from '../storage/database';
import { toColumn } from '../storage/text';

/** A chunk, by its document and its place in it. */
export interface Hit {
  readonly document: number;
  readonly place: number;
  readonly score: number;
}

const textsAtOnce = 64;
const documentsAtOnce = 50;

/** By document. One that changes gets a new id, so an entry is never stale. */
const cacheOf = perObject(
  (_db: Database) =>
    new LRUCache<number, Float32Array[]>({
      maxSize: 512 * 1024 * 1024,
      sizeCalculation: (vectors) => 100 + vectors.length * (vectors[0]?.byteLength ?? 0),
    }),
);

/** A unit vector for each text. */
export async function embedAll(
  embedder: Embedder,
  texts: readonly string[],
  signal?: AbortSignal,
): Promise<Float32Array[]> {
  const vectors: Float32Array[] = [];
  for (let from = 0; from < texts.length; from += textsAtOnce) {
    const some = texts.slice(from, from + textsAtOnce);
    const given = (await embedder.embed(some, { signal })).map((vector) => Float32Array.from(vector));
    const size = (vectors[0] ?? given[0])?.length;
    if (
      !size ||
      given.length !== some.length ||
      given.some((each) => each.length !== size || !Number.isFinite(dot(each, each)))
    )
      throw new RailsError(
        'provider_error',
        `${embedder.id} must give one list of numbers for each text, all of one length.`,
      );
    for (const vector of given) {
      const length = Math.sqrt(dot(vector, vector)) || 1;
      vectors.push(vector.map((value) => value / length));
    }
  }
  return vectors;
}

/** Compares the query with every chunk that this embedder has embedded. */
export async function nearest(
  db: Database,
  space: string,
  embedder: Embedder,
  query: Float32Array,
  limit: number,
): Promise<Hit[]> {
  const listed = await db.rows(sql<{ id: number }>`
    select id from rails.documents where space = ${space} and model = ${toColumn(embedder.id)}`);
  const hits: Hit[] = [];
  for await (const [document, vectors] of vectorsOf(
    db,
    listed.map(({ id }) => id),
  )) {
    vectors.forEach((vector, index) => {
      if (vector.length !== query.length) {
        const message = `${embedder.id} now gives vectors of ${query.length} numbers, not ${vector.length}. Remove the sources and ingest them again.`;
        throw new RailsError('provider_error', message);
      }
      hits.push({ document, place: index + 1, score: dot(query, vector) });
    });
  }
  return hits
    .filter(({ score }) => score > 0)
    .sort((a, b) => b.score - a.score)
    .slice(0, limit);
}

async function* vectorsOf(db: Database, documents: readonly number[]): AsyncIterable<[number, Float32Array[]]> {
  const cache = cacheOf(db);
  const missing: number[] = [];
  for (const document of documents) {
    const cached = cache.get(document);
    if (cached) yield [document, cached];
    else missing.push(document);
  }
  for (let from = 0; from < missing.length; from += documentsAtOnce) {
    const loaded = new Map(missing.slice(from, from + documentsAtOnce).map((id): [number, Float32Array[]] => [id, []]));
    const rows = await db.rows(sql<{ document: number; vector: Buffer }>`
      select document, vector from rails.vectors where document = any (${[...loaded.keys()]}) order by document, place`);
    for (const { document, vector } of rows)
      loaded.get(document)?.push(new Float32Array(new Uint8Array(vector).buffer));
    for (const [document, vectors] of loaded) cache.set(document, vectors);
    yield* loaded;
  }
}

function dot(a: Float32Array, b: Float32Array): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += (a[at] ?? 0) * (b[at] ?? 0);
  return sum;
}
