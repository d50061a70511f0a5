import type { Batch } from '../core/session/batch';
import type { SessionState } from '../core/session/state';
import { addEntry, isMessageEvent, type Entry } from '../core/session/transcript';
import type { SessionRef } from '../storage/heads';
import type { Build, CommitOptions, Log, SessionLog } from '../storage/session-log';
import { isOutage, persist } from './attempts';
import type { Runtime, Scope } from './runtime';

/** Nothing outside the session's own next step acts on these, so they can wait an instant for it. */
const plain = /^(model\.replied|tool\.finished|counter\.|state\.|queue\.)/;

/** So little cannot be over the limit of a commit, which only the step itself could answer for. */
const most = { events: 3, size: 1024 * 1024 };

function canWait(batch: Batch): boolean {
  const { events } = batch;
  if (events.length === 0 || events.length > most.events) return false;
  return events.every((event) => plain.test(event.type) && batch.textOf(event).length <= most.size);
}

interface Held {
  readonly build: Build<void>;
  readonly batch: Batch;
  readonly base: SessionState;
  readonly timer: NodeJS.Immediate;
}

/**
 * The log as one activity sees it while it takes steps back to back. A step's result is held until the event loop's
 * next turn, and if the following step begins by then, both go in one commit. Only this view shows what is held,
 * and no call starts, and no position is reported, before it is durable.
 */
export class Burst implements Log {
  readonly session: SessionRef;
  /** Resolves once all that has been held so far is in the log, or never will be. */
  settled: Promise<unknown> = Promise.resolve();
  private held?: Held;
  private ahead?: Pick<Batch, 'state' | 'events'>;
  private settle?: (saving: Promise<unknown>) => void;
  private failure?: { readonly error: unknown };

  constructor(
    private readonly runtime: Runtime,
    readonly log: SessionLog,
  ) {
    this.session = log.session;
  }

  get state(): SessionState {
    return (this.ahead ?? this.log).state;
  }

  /** False if the result must be committed now. */
  hold(build: Build<void>): boolean {
    if (this.ahead) return false;
    const base = this.log.state;
    const batch = this.log.newBatch();
    build(batch);
    if (!canWait(batch)) return false;
    this.held = { build, batch, base, timer: setImmediate(() => void this.flush().catch(() => undefined)) };
    this.ahead = { state: batch.state, events: [...batch.events] };
    this.settled = new Promise((resolve) => (this.settle = resolve));
    return true;
  }

  async flush(): Promise<void> {
    if (this.held) await this.save(this.held, () => undefined);
    await this.settled;
    if (this.failure) throw this.failure.error;
  }

  async commit<T>(build: Build<T>, options?: CommitOptions): Promise<T> {
    if (this.held && !options) return this.save(this.held, build);
    await this.flush();
    return this.log.commit(build, options);
  }

  async reach(seq: number): Promise<SessionState> {
    await this.log.reach(seq);
    return this.state;
  }

  async refresh(): Promise<SessionState> {
    await this.flush();
    return this.log.refresh();
  }

  async entries(maxMessages: number): Promise<readonly Entry[]> {
    const committed = await this.log.entries(maxMessages);
    if (!this.ahead) return committed;
    if (this.held?.base !== this.log.state) return this.flush().then(() => this.log.entries(maxMessages));
    const entries = [...committed];
    for (const event of this.ahead.events) if (isMessageEvent(event)) addEntry(entries, event);
    return entries;
  }

  private save<T>(held: Held, next: Build<T>): Promise<T> {
    this.held = undefined;
    clearImmediate(held.timer);
    const both = (batch: Batch): T => {
      if (batch !== held.batch) held.build(batch);
      return next(batch);
    };
    // Once `next` has added to the held batch, a repeat must start from a new one.
    let tries = 0;
    const saving = (async () => {
      try {
        return await persist(this.runtime, () => this.log.commit(both, { begun: tries++ === 0 ? held : undefined }));
      } catch (error) {
        // Unless the commit is in doubt, the next step's failure must not take the result with it.
        if (isOutage(error)) this.failure = { error };
        else
          await persist(this.runtime, () => this.log.commit(held.build)).catch(
            (cause: unknown) => (this.failure = { error: cause }),
          );
        throw error;
      } finally {
        this.ahead = undefined;
      }
    })();
    this.settle?.(saving.catch(() => undefined));
    return saving;
  }
}

/** For work that outlives its activity. A burst ends with that, and once it has failed it commits nothing more. */
export function lasting(log: Log): Log {
  return log instanceof Burst ? log.log : log;
}

/** Commits a step's result, together with the start of the next step where that follows at once. */
export async function commitOutcome({ log, runtime }: Scope, build: Build<void>): Promise<void> {
  if (!(log instanceof Burst && log.hold(build))) await persist(runtime, () => log.commit(build));
}
