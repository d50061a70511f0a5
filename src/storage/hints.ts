import { randomUUID } from 'node:crypto';
import { sql } from 'kysely';
import { Client } from 'pg';
import type { Database } from './database';

/** From least to most: new text in a reply, new events, and the end of a turn (or of the session). */
const kinds = ['text', 'events', 'end'] as const;

export interface Hint {
  readonly kind: (typeof kinds)[number];
  /** The log has reached this. Infinity if the session is gone. */
  readonly seq: number;
}

export function isAtLeast(hint: Hint, kind: Hint['kind']): boolean {
  return kinds.indexOf(hint.kind) >= kinds.indexOf(kind);
}

const channel = 'durable_rails';
const pollMs = 500;
/** Hints gather for longer when they are of many sessions, so a busy process sends few notifications. */
const gatherMs = { each: 15, most: 120 };
/** A notification may hold 8,000 bytes. */
const hintsPerNotification = 200;

/**
 * Tells readers that a session is worth reading again. Hints are sent outside the commit, whose NOTIFY would make
 * all sessions commit one at a time. One may be lost or doubled: a poll of all watched sessions covers for it.
 */
export class Hints {
  private readonly origin = randomUUID();
  private readonly watched = new Map<number, { seq: number; listeners: Set<(hint: Hint) => void> }>();
  private readonly watchingAll = new Set<(sid: number) => void>();
  private readonly unsent = new Map<number, Hint>();
  private gatherMs = gatherMs.each;
  private sendTimer?: NodeJS.Timeout;
  private pollTimer?: NodeJS.Timeout;
  private listener?: Client;
  private closed = false;

  constructor(
    private readonly db: Database,
    /** Without them, other processes' news comes by the poll alone. */
    private readonly notifications: boolean,
  ) {}

  /** Gives the function that stops watching. */
  watch(sid: number, listener: (hint: Hint) => void): () => void {
    const entry = this.watched.get(sid) ?? { seq: -1, listeners: new Set() };
    this.watched.set(sid, entry);
    entry.listeners.add(listener);
    if (!this.pollTimer) this.keepWatch();
    return () => {
      if (entry.listeners.delete(listener) && entry.listeners.size === 0) this.watched.delete(sid);
    };
  }

  /** Hears of new events in any session. The poll does not cover for these hints, so the listener must. */
  watchAll(listener: (sid: number) => void): () => void {
    this.watchingAll.add(listener);
    if (!this.pollTimer) this.keepWatch();
    return () => void this.watchingAll.delete(listener);
  }

  announce(sid: number, hint: Hint): void {
    this.deliver(sid, hint);
    if (!this.notifications) return;
    const earlier = this.unsent.get(sid) ?? hint;
    this.unsent.set(sid, {
      seq: Math.max(hint.seq, earlier.seq),
      kind: isAtLeast(earlier, hint.kind) ? earlier.kind : hint.kind,
    });
    if (!this.closed) this.sendTimer ??= setTimeout(() => void this.send(), this.gatherMs);
  }

  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.pollTimer);
    await Promise.all([this.send(), this.listener?.end().catch(() => undefined)]);
  }

  private deliver(sid: number, hint: Hint): void {
    for (const listener of this.watched.get(sid)?.listeners ?? []) listener(hint);
    if (isAtLeast(hint, 'events')) for (const listener of this.watchingAll) listener(sid);
  }

  private async send(): Promise<void> {
    clearTimeout(this.sendTimer);
    this.sendTimer = undefined;
    const hints = [...this.unsent].map(([sid, { seq, kind }]) => [sid, seq, kind]);
    this.unsent.clear();
    this.gatherMs = Math.min(gatherMs.each * hints.length, gatherMs.most);
    while (hints.length > 0) {
      const payload = JSON.stringify([this.origin, hints.splice(0, hintsPerNotification)]);
      await this.db
        .run((query) => sql`select pg_notify(${channel}, ${payload})`.execute(query), 0)
        .catch(() => undefined);
    }
  }

  private receive(payload = ''): void {
    try {
      const [origin, hints] = JSON.parse(payload) as [string, [number, number | null, Hint['kind']][]];
      if (origin !== this.origin)
        for (const [sid, seq, kind] of hints) this.deliver(sid, { seq: seq ?? Infinity, kind });
    } catch {
      // Not one of ours.
    }
  }

  private keepWatch(): void {
    if (this.closed) return;
    if (this.notifications && !this.listener) this.listen();
    this.pollTimer = setTimeout(() => void this.poll().finally(() => this.keepWatch()), pollMs);
  }

  private listen(): void {
    const listener = (this.listener = new Client(this.db.config));
    const drop = (): void => {
      if (this.listener === listener) this.listener = undefined;
      listener.end().catch(() => undefined);
    };
    listener.on('error', drop).on('notification', ({ payload }) => this.receive(payload));
    listener
      .connect()
      .then(() => listener.query(`listen ${channel}`))
      .catch(drop);
  }

  private async poll(): Promise<void> {
    const entries = [...this.watched];
    if (entries.length === 0) return;
    const sids = entries.map(([sid]) => sid);
    const heads = await this.db
      .run(
        (query) =>
          query
            .selectFrom('heads')
            .select(['sid', 'seq'])
            .where(sql<boolean>`sid = any(${sids})`)
            .execute(),
        0,
      )
      .catch(() => undefined);
    if (!heads) return;
    const seqs = new Map(heads.map(({ sid, seq }) => [sid, seq]));
    for (const [sid, entry] of entries) {
      const seq = seqs.get(sid) ?? Infinity;
      this.deliver(sid, { seq, kind: seq === entry.seq ? 'text' : 'end' });
      entry.seq = seq;
    }
  }
}
