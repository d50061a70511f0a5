import { sql, type RawBuilder } from 'kysely';
import type { Database, Query } from '../storage/database';
import { indexed, wordsOf } from '../storage/search';
import { fromColumn, toColumn } from '../storage/text';
import { inTransaction } from '../storage/transaction';
import type { Chunk } from './chunk';

export interface Stored {
  readonly version: string;
  /** The embedder that made its vectors. */
  readonly model: string | null;
}

export interface NewDocument extends Stored {
  readonly source: string;
  readonly title?: string;
  readonly chunks: readonly Chunk[];
  readonly vectors: readonly Float32Array[];
}

const rowsAtOnce = 2000;

const column = (text: string | null | undefined): string | null => (text ? toColumn(text) : null);

/** The documents that one origin has put into one knowledge base. A document stays while any origin holds it. */
export class Documents {
  private readonly origin: string;

  constructor(
    private readonly db: Database,
    private readonly space: string,
    origin: string,
  ) {
    this.origin = toColumn(origin);
  }

  /** By source. */
  async held(): Promise<Map<string, Stored>> {
    const rows = await this.db.rows(sql<Stored & { source: string }>`
      select source, version, model from rails.documents where space = ${this.space} and ${this.origin} = any (origins)`);
    return new Map(
      rows.map(({ source, version, model }) => [fromColumn(source), { version, model: model && fromColumn(model) }]),
    );
  }

  /** A search sees all of the old document or all of the new one, which has a higher id. */
  save({ source, title, version, model, chunks, vectors }: NewDocument): Promise<void> {
    return this.write(async (transaction) => {
      const old = await sql<{ origins: string[] }>`
        delete from rails.documents where ${this.among([source])} returning origins`.execute(transaction);
      const origins = [...new Set([this.origin, ...(old.rows[0]?.origins ?? [])])];
      const { rows } = await sql<{ id: number }>`
        insert into rails.documents (space, source, origins, title, version, model)
        values (${this.space}, ${toColumn(source)}, ${origins}, ${column(title)}, ${version}, ${column(model)})
        returning id`.execute(transaction);
      const id = rows[0]?.id;
      for (let from = 0; from < chunks.length; from += rowsAtOnce) {
        const some = chunks.slice(from, from + rowsAtOnce);
        await sql`
          insert into rails.chunks (space, document, place, page, section, words, text)
          select ${this.space}::text, ${id}, ${from} + place, page, section, ${indexed(this.space, sql`words`)}, text
          from unnest(
            ${some.map(({ page }) => page ?? null)}::int[], ${some.map(({ section }) => column(section))}::text[],
            ${some.map(({ context, text }) => wordsOf(`${context}\n${text}`))}::text[],
            ${some.map(({ text }) => toColumn(text))}::text[]
          ) with ordinality as given (page, section, words, text, place)`.execute(transaction);
        const bytes = vectors.slice(from, from + rowsAtOnce).map(({ buffer }) => Buffer.from(buffer));
        if (bytes.length === 0) continue;
        await sql`
          insert into rails.vectors (document, place, vector) select ${id}, ${from} + place, vector
          from unnest(${bytes}::bytea[]) with ordinality as given (vector, place)`.execute(transaction);
      }
    });
  }

  release(sources: readonly string[]): Promise<void> {
    return this.write(async (transaction) => {
      const these = this.among(sources);
      await sql`update rails.documents set origins = array_remove(origins, ${this.origin}) where ${these}`.execute(
        transaction,
      );
      await sql`delete from rails.documents where ${these} and origins = '{}'`.execute(transaction);
    });
  }

  private among(sources: readonly string[]): RawBuilder<unknown> {
    const hashes = sql`array(select md5(unnest(${sources.map(toColumn)}::text[])))`;
    return sql`space = ${this.space} and md5(source) = any (${hashes})`;
  }

  /** Writers to one knowledge base take turns. */
  private write(work: (transaction: Query) => Promise<void>): Promise<void> {
    return this.db.run((query) =>
      inTransaction(query, async (transaction) => {
        await sql`select pg_advisory_xact_lock(hashtextextended(${this.space}, 0))`.execute(transaction);
        await work(transaction);
      }),
    );
  }
}
