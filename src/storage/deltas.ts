import { sql } from 'kysely';
import type { Database } from './database';
import type { Hints } from './hints';

const flushMs = 40;

/** Writes a reply's text, in batches, to a scratch table. A reply that is over within one batch writes nothing. */
export class DeltaWriter {
  private unsent = '';
  private pieces = 0;
  private timer?: NodeJS.Timeout;
  private writing?: Promise<void>;
  private closed = false;

  constructor(
    private readonly db: Database,
    private readonly hints: Hints,
    private readonly sid: number,
    /** The seq of the attempt's `model.requested`. */
    private readonly request: number,
  ) {}

  add(text: string): void {
    this.unsent += text;
    if (!this.closed && this.unsent) this.timer ??= setTimeout(() => void (this.writing = this.flush()), flushMs);
  }

  /** Drops what it wrote, and what earlier attempts left. The sweep covers for a failure here. */
  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.timer);
    if (!this.writing) return;
    await this.writing;
    await this.db
      .run(
        (query) =>
          query.deleteFrom('deltas').where('sid', '=', this.sid).where('request', '<=', this.request).execute(),
        0,
      )
      .catch(() => undefined);
  }

  private async flush(): Promise<void> {
    const row = { sid: this.sid, request: this.request, piece: this.pieces++, text: JSON.stringify(this.unsent) };
    this.unsent = '';
    try {
      await this.db.run((query) => query.insertInto('deltas').values(row).execute(), 0);
      this.hints.announce(this.sid, { seq: this.request, kind: 'text' });
      this.timer = undefined;
      this.add('');
    } catch {
      // Readers get the rest of the text when the reply commits.
      this.closed = true;
    }
  }
}

/** The pieces of one attempt's text from number `from` on, up to the first that is missing. */
export async function readDeltas(db: Database, sid: number, request: number, from: number): Promise<string[]> {
  const rows = await db.run((query) =>
    query
      .selectFrom('deltas')
      .select(['piece', 'text'])
      .where('sid', '=', sid)
      .where('request', '=', request)
      .where('piece', '>=', from)
      .orderBy('piece')
      .execute(),
  );
  return rows.filter(({ piece }, index) => piece === from + index).map(({ text }) => JSON.parse(text) as string);
}

/** Drops the text that killed workers left in sessions that have since come to rest. */
export async function dropStaleDeltas(db: Database): Promise<void> {
  const drop = sql`delete from rails.deltas d where not exists (select from rails.heads h where h.sid = d.sid and h.active)`;
  await db.run((query) => drop.execute(query), 0);
}
