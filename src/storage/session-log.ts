import { channel } from 'node:diagnostics_channel';
import { Mutex } from 'async-mutex';
import type { Event } from '../core/events';
import { Batch } from '../core/session/batch';
import { evolve } from '../core/session/fold';
import { initialState, type SessionState } from '../core/session/state';
import type { Entry } from '../core/session/transcript';
import { prepareAppend, type Append, type Appended } from './append';
import type { Committer } from './committer';
import type { Database, Query } from './database';
import { findHead, unknownSession, type SessionRef } from './heads';
import type { Hints } from './hints';
import type { Ledger } from './ledger';
import { readEvents, type Reader } from './read-events';
import { loadSnapshot, saveSnapshot } from './snapshots';
import { inTransaction } from './transaction';
import { Context } from './transcript';

/** Publishes `{ agent, events }` after each commit that this process makes. */
const commits = channel('durable-rails:commit');

export function publishCommit(agent: string, events: readonly Event[]): void {
  if (commits.hasSubscribers) commits.publish({ agent, events });
}

const snapshotEvery = { events: 256, size: 1024 * 1024 };

/** After losing this many races, a writer takes the lock first, so a busy session cannot starve it. */
const racesAllowed = 3;

/** Decides a commit's events from `batch.state`. It may run more than once, so it has no other effect. */
export type Build<T> = (batch: Batch) => T;

/** Hears of each commit that this process makes, once it is durable. */
export type OnCommit = (session: SessionRef, batch: Batch) => void;

export interface CommitOptions {
  /** The commit is input from outside the session's workflow, which must be woken for it. */
  readonly wake?: boolean;
  /** A batch that was begun on `base`. If the log is still there, `build` is first given it instead of a new one. */
  readonly begun?: { readonly base: SessionState; readonly batch: Batch };
}

/** What a step needs of a session's log. */
export type Log = Pick<SessionLog, 'session' | 'reach' | 'refresh' | 'entries' | 'commit'> & {
  readonly state: SessionState;
};

interface Sent<T> {
  readonly batch: Batch;
  readonly append: Append;
  readonly result: T;
}

/** One session's log with its fold. Any number of these may exist, in any processes: Postgres orders their commits. */
export class SessionLog {
  state: SessionState = initialState;
  private context?: Context;
  private snapshot = { seq: 0, size: 0 };
  private sizeSinceSnapshot = 0;
  private readonly mutex = new Mutex();
  /** Commits whose caller was told of a failure, though they may have reached the log. */
  private readonly inDoubt = new WeakMap<object, Sent<unknown>>();

  constructor(
    private readonly db: Database,
    private readonly committer: Committer,
    private readonly hints: Hints,
    private readonly ledger: Ledger,
    readonly session: SessionRef,
    private readonly onResize: (log: SessionLog) => void,
    private readonly onCommit?: OnCommit,
  ) {}

  /** About how much memory it holds, in characters. */
  get size(): number {
    return 2000 + this.snapshot.size + this.sizeSinceSnapshot + (this.context?.size ?? 0);
  }

  /** Folds the log at least as far as `seq`. */
  async reach(seq: number): Promise<SessionState> {
    if (this.state.seq < seq) await this.mutex.runExclusive(() => this.catchUp(seq));
    return this.state;
  }

  /** Folds everything committed before this call. */
  async refresh(): Promise<SessionState> {
    return this.reach(await this.headSeq());
  }

  /** At least the latest `maxMessages` of the transcript. The list is live: read it before the next `await`. */
  async entries(maxMessages: number): Promise<readonly Entry[]> {
    if (this.context?.maxMessages === maxMessages) return this.context.entries;
    return this.mutex.runExclusive(async () => {
      this.context = await Context.load(this.db, this.session, this.state, maxMessages);
      this.onResize(this);
      return this.context.entries;
    });
  }

  /**
   * Commits what `build` adds, exactly once, and only on top of the very state that it was shown: if anyone else
   * has appended, their events are folded in and `build` runs again. That holds too when it adds nothing.
   * It also runs again if it was mistaken about a budget's account.
   * After a failure, calling again with the same `build` is safe: it first learns whether that commit was made.
   */
  commit<T>(build: Build<T>, options: CommitOptions = {}): Promise<T> {
    return this.mutex.runExclusive(async () => {
      // Only this `build` can have put it there, so its result is a T.
      const earlier = this.inDoubt.get(build) as Sent<T> | undefined;
      if (earlier && (await this.send(build, earlier)).committed) return earlier.result;
      for (let races = 0; races < racesAllowed; races++) {
        const { seq } = this.state;
        const batch =
          races === 0 && !earlier && options.begun?.base === this.state ? options.begun.batch : this.newBatch();
        const result = build(batch);
        const append =
          batch.events.length > 0 ? prepareAppend(this.session.sid, batch, options.wake ?? false) : undefined;
        const { head, committed } = append
          ? await this.send(build, { batch, append, result })
          : { head: await this.headSeq(), committed: false };
        if (head === null) throw unknownSession(this.session.id);
        if (append ? committed : head === seq) return result;
        // The log is shorter than the fold only after the database was put back to an earlier time.
        if (head < seq) this.forget();
        await this.catchUp(head);
      }
      return this.commitLocked(() => Promise.resolve(build), options, build);
    });
  }

  /** Like `commit`, but no one else can append from the time `prepare` is called. It must be quick. */
  commitAlone<T>(prepare: (state: SessionState) => Promise<Build<T>>, options: CommitOptions = {}): Promise<T> {
    return this.mutex.runExclusive(() => this.commitLocked(prepare, options));
  }

  private async send<T>(build: Build<T>, sent: Sent<T>): Promise<Appended> {
    const { batch, append } = sent;
    this.inDoubt.set(build, sent);
    const outcome = await this.append(sent);
    this.inDoubt.delete(build);
    // A reader may have folded a commit that was in doubt.
    if (outcome.committed && this.state.seq < batch.state.seq) await this.adopt(batch, append);
    return outcome;
  }

  private async append({ batch, append }: Sent<unknown>, transaction?: Query): Promise<Appended> {
    const outcome = await (transaction ? append.send(transaction) : this.committer.send(append));
    this.ledger.learn(batch.posting.lines.keys(), outcome.balances);
    return outcome;
  }

  private async commitLocked<T>(
    prepare: (state: SessionState) => Promise<Build<T>>,
    { wake = false }: CommitOptions,
    caller: object = prepare,
  ): Promise<T> {
    let sent: Sent<T> | undefined;
    let thrown: { error: unknown } | undefined;
    const attempt = async (transaction: Query): Promise<T | undefined> => {
      const head = await transaction
        .selectFrom('heads')
        .select('seq')
        .where('sid', '=', this.session.sid)
        .forNoKeyUpdate()
        .executeTakeFirst();
      if (!head) throw unknownSession(this.session.id);
      if (sent && (await this.append(sent, transaction)).committed) return sent.result;
      sent = thrown = undefined;
      if (head.seq < this.state.seq) this.forget();
      await this.foldTail(head.seq, { run: (work) => work(transaction) });
      let build: Build<T> | undefined;
      // With the session locked, only the ledger can refuse, and it does so only when another commit has moved it.
      do {
        try {
          build ??= await prepare(this.state);
          const batch = this.newBatch();
          const result = build(batch);
          sent =
            batch.events.length > 0
              ? { batch, append: prepareAppend(this.session.sid, batch, wake), result }
              : undefined;
          if (!sent) return result;
        } catch (error) {
          // The caller's own error must not be taken for a lost connection.
          [sent, thrown] = [undefined, { error }];
          return undefined;
        }
      } while (!(await this.append(sent, transaction)).committed);
      return sent.result;
    };
    const result = await this.db
      .run((query) => inTransaction(query, attempt))
      .catch((error: unknown) => {
        if (sent) this.inDoubt.set(caller, sent);
        throw error;
      });
    if (thrown) throw thrown.error;
    if (sent) await this.adopt(sent.batch, sent.append);
    return result as T;
  }

  newBatch(): Batch {
    return new Batch(this.session.id, this.state, new Date().toISOString(), this.ledger);
  }

  private async headSeq(): Promise<number> {
    const head = await findHead(this.db, this.session.sid);
    if (!head) throw unknownSession(this.session.id);
    return head.seq;
  }

  private async catchUp(head: number): Promise<void> {
    const behind = head - this.state.seq;
    if (behind > snapshotEvery.events || (this.state.seq === 0 && behind > 16)) {
      const { state, size } = await loadSnapshot(this.db, this.session, head);
      if (state.seq > this.state.seq) this.forget(state, size);
    }
    await this.foldTail(head, this.db);
    this.onResize(this);
  }

  /** Shows the new state only once it is whole: a page may end in the middle of a commit. */
  private async foldTail(head: number, reader: Reader): Promise<void> {
    let { state } = this;
    const forContext: Event[] = [];
    for await (const { event, size } of readEvents(reader, this.session, { after: state.seq, through: head })) {
      state = evolve(state, event);
      this.sizeSinceSnapshot += size;
      if (this.context) forContext.push(event);
    }
    this.advance(state, forContext);
  }

  private advance(state: SessionState, events: readonly Event[]): void {
    this.state = state;
    if (this.context?.transcript !== state.transcript) this.context = undefined;
    for (const event of events) this.context?.apply(event);
  }

  private forget(state = initialState, size = 0): void {
    this.state = state;
    this.context = undefined;
    this.snapshot = { seq: state.seq, size };
    this.sizeSinceSnapshot = 0;
  }

  private async adopt(batch: Batch, { size }: Append): Promise<void> {
    const { state, events } = batch;
    this.advance(state, events);
    this.sizeSinceSnapshot += size;
    publishCommit(this.session.agent, events);
    this.onCommit?.(this.session, batch);
    const ended = events.some(({ type }) => type === 'turn.finished');
    this.hints.announce(this.session.sid, { seq: state.seq, kind: ended ? 'end' : 'events' });
    if (this.snapshotIsDue()) {
      const saved = await saveSnapshot(this.db, this.session, state).catch(() => this.snapshot.size);
      this.snapshot = { seq: state.seq, size: saved };
      this.sizeSinceSnapshot = 0;
    }
    this.onResize(this);
  }

  /** Never before the log has grown by the last snapshot's size, which keeps all writing linear in the content. */
  private snapshotIsDue(): boolean {
    const enough =
      this.state.seq - this.snapshot.seq >= snapshotEvery.events || this.sizeSinceSnapshot >= snapshotEvery.size;
    return enough && this.sizeSinceSnapshot >= this.snapshot.size;
  }
}
