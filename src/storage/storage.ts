import { LRUCache } from 'lru-cache';
import type { AgentData } from '../core/agent';
import type { SessionState } from '../core/session/state';
import { Breakers } from './breakers';
import { Committer } from './committer';
import { Database } from './database';
import { Definitions } from './definitions';
import { findHead, type Head, type SessionRef } from './heads';
import { Hints } from './hints';
import { Ledger } from './ledger';
import { migrate } from './migrate';
import { bestRoutes } from './routes';
import { SessionLog, type OnCommit } from './session-log';

/** The fold cache's bounds. Size is in characters. */
const cached = { max: 2000, maxSize: 128 * 1024 * 1024, ttl: 5 * 60_000 };

/** One process's access to one database. */
export class Storage {
  readonly hints: Hints;
  readonly definitions: Definitions;
  readonly breakers: Breakers;
  readonly ledger: Ledger;
  /** Set before any session is opened. */
  onCommit?: OnCommit;
  private readonly committer: Committer;
  private readonly logs = new LRUCache<number, SessionLog>(cached);
  private readonly purge = setInterval(() => this.logs.purgeStale(), 30_000).unref();

  private constructor(
    readonly db: Database,
    /** Keeps two databases apart in one Temporal namespace. */
    readonly installation: string,
    /** The migrations that opening it ran. */
    readonly migrated: readonly string[],
    notifications: boolean,
  ) {
    this.committer = new Committer(db);
    this.hints = new Hints(db, notifications);
    this.definitions = new Definitions(db);
    this.breakers = new Breakers(db);
    this.ledger = new Ledger(db);
  }

  static async open(url: string, poolSize: number, notifications = true): Promise<Storage> {
    const db = new Database(url, poolSize);
    try {
      const migrated = await migrate(db);
      const { id } = await db.run((query) => query.selectFrom('installation').select('id').executeTakeFirstOrThrow());
      return new Storage(db, id, migrated, notifications);
    } catch (error) {
      await db.close();
      throw error;
    }
  }

  /** The session's log, folded at least as far as `head`. */
  async log(head: Head): Promise<SessionLog> {
    const log = this.logs.get(head.sid) ?? this.newLog(head);
    await log.reach(head.seq);
    return log;
  }

  /** The same by sid, with no query if it is cached. Undefined if the session is gone. */
  async logBySid(sid: number): Promise<SessionLog | undefined> {
    const known = this.logs.get(sid);
    if (known && known.state.seq > 0) return known;
    const head = await findHead(this.db, sid);
    return head && this.log(head);
  }

  /** The definition in force: the open turn's, or else the one that the next turn would pin, as far as is known. */
  async definitionOf(agent: string, { turn, definition, speaker }: SessionState): Promise<AgentData | undefined> {
    const hash = turn ? definition : ((await bestRoutes(this.db, speaker ?? agent))[0]?.definition ?? definition);
    return hash === undefined ? undefined : this.definitions.load(hash);
  }

  /** Drops a deleted session from the cache. */
  evict(sid: number): void {
    this.logs.delete(sid);
  }

  async close(): Promise<void> {
    clearInterval(this.purge);
    await this.hints.close();
    await this.db.close();
    this.logs.clear();
  }

  private newLog({ sid, id, agent, inherited }: SessionRef): SessionLog {
    const log = new SessionLog(
      this.db,
      this.committer,
      this.hints,
      this.ledger,
      { sid, id, agent, inherited },
      (resized) => this.keep(resized),
      this.onCommit,
    );
    this.keep(log);
    return log;
  }

  /** The cache only weighs a value as it enters. One session may fill it, but is never too big for it. */
  private keep(log: SessionLog): void {
    this.logs.delete(log.session.sid);
    this.logs.set(log.session.sid, log, { size: Math.min(log.size, cached.maxSize) });
  }
}
