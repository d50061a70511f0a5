import { setMaxListeners } from 'node:events';
import { describeError, RailsError } from '../core/errors';
import type { SessionState } from '../core/session/state';
import { runnableTasks } from '../core/tasks/plan';
import { acquireStack } from '../local';
import type { SessionRef } from '../storage/heads';
import { bestRoutes } from '../storage/routes';
import type { Log } from '../storage/session-log';
import { Storage } from '../storage/storage';
import { openTelemetry } from '../telemetry/open';
import type { Telemetry } from '../telemetry/telemetry';
import type { Settings } from './settings';
import { WorkerCheck } from './worker-check';
import { Workflows } from './workflows';

/** The same warning is not given again within this time. */
const quietMs = 30_000;

/** The servers behind a client, and its share in the local ones. */
export class Backend {
  /** The queue of this process's own worker, by agent. */
  readonly served = new Map<string, string>();
  /** Tells this process's own worker that there are tasks for it. */
  onTasks?: () => void;
  readonly workerCheck: WorkerCheck;
  /** Absent while it is off. */
  telemetry?: Telemetry;
  private readonly closing = new AbortController();
  private readonly warned = new Map<string, number>();
  private readonly queued = new Map<string, Promise<unknown>>();
  private closed?: Promise<void>;

  private constructor(
    readonly settings: Settings,
    readonly storage: Storage,
    readonly workflows: Workflows,
    private readonly release: () => Promise<void>,
  ) {
    setMaxListeners(0, this.closing.signal);
    this.workerCheck = new WorkerCheck(storage.db, (message) => this.warn(message));
  }

  static async open(given: Settings): Promise<Backend> {
    const backend = await Backend.connect(given);
    const { storage } = backend;
    const telemetry = await openTelemetry(given.telemetry, (message) => backend.warn(message));
    if (telemetry) storage.onCommit = (session, batch) => telemetry.committed(storage.db, session, batch);
    backend.telemetry = telemetry;
    return backend;
  }

  private static async connect(given: Settings): Promise<Backend> {
    const wanted = { home: given.home, postgres: !given.databaseUrl, temporal: !given.temporal.address };
    const stack = wanted.postgres || wanted.temporal ? await acquireStack(wanted) : undefined;
    const release = async (): Promise<void> => stack?.release();
    const temporal = { ...given.temporal, address: given.temporal.address ?? stack?.temporalAddress };
    let storage: Storage | undefined;
    try {
      storage = await Storage.open(
        given.databaseUrl || (stack?.databaseUrl ?? ''),
        given.poolSize,
        given.notifications,
      );
      return new Backend(
        { ...given, temporal },
        storage,
        await Workflows.connect(temporal, storage.installation),
        release,
      );
    } catch (error) {
      await storage?.close();
      await release();
      throw error;
    }
  }

  /** Aborts when the client closes. */
  get signal(): AbortSignal {
    return this.closing.signal;
  }

  wake(session: SessionRef): Promise<void> {
    return this.tell(session, (queue) => this.workflows.wake(session, queue));
  }

  /** Starts the tasks that `before` did not allow and the log now does. */
  async launchTasks({ session, state }: Log, before: SessionState): Promise<void> {
    const earlier = new Set(runnableTasks(before.tasks).map(({ key }) => key));
    const keys = runnableTasks(state.tasks).flatMap(({ key }) => (earlier.has(key) ? [] : [key]));
    if (keys.length === 0) return;
    if (this.served.has(session.agent)) this.onTasks?.();
    await this.tell(session, (queue) => Promise.all(keys.map((key) => this.workflows.launch(session, key, queue))));
  }

  /** Never fails: the work is in the log already, and a worker's sweep covers for a call to Temporal that is lost. */
  private async tell(session: SessionRef, call: (queue: string) => Promise<unknown>): Promise<void> {
    try {
      const queue = this.served.get(session.agent) ?? (await bestRoutes(this.storage.db, session.agent))[0]?.queue;
      if (queue) await call(queue);
    } catch (error) {
      this.warn(
        `The input is saved, but Temporal did not answer (${describeError(error)}). It will be taken up when Temporal is back.`,
      );
    }
  }

  /** Runs `work` after all that was queued for this session, so sends keep their order even when not awaited. */
  inOrder<T>(sessionId: string, work: () => Promise<T>): Promise<T> {
    const done = (this.queued.get(sessionId) ?? Promise.resolve()).then(work, work);
    const forget = (): void => void (this.queued.get(sessionId) === done && this.queued.delete(sessionId));
    this.queued.set(sessionId, done);
    done.then(forget, forget);
    return done;
  }

  warn(message: string): void {
    const now = Date.now();
    for (const [earlier, at] of this.warned) if (now - at > quietMs) this.warned.delete(earlier);
    if (this.warned.has(message)) return;
    this.warned.set(message, now);
    if (this.settings.onWarning) this.settings.onWarning(message);
    else process.stderr.write(`durable-rails: ${message.replace(/\p{Cc}/gu, ' ')}\n`);
  }

  close(): Promise<void> {
    this.closing.abort(new RailsError('closed', 'This client has been closed. Any turn in flight goes on without it.'));
    return (this.closed ??= Promise.allSettled([this.storage.close(), this.workflows.close()])
      .then(() => this.telemetry?.flush())
      .then(this.release));
  }
}
