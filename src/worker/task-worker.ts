import { describeError } from '../core/errors';
import { taskQueueOf } from '../core/position';
import { runnableTasks } from '../core/tasks/plan';
import type { SessionRef } from '../storage/heads';
import { sessionsWithTasks } from '../storage/tasks';
import type { Queues } from './queues';
import { startPolling, type Polling } from './temporal-worker';
import { everyTick } from './ticks';

const longestPauseTicks = 16;
/** The most tasks that one worker runs at a time. */
const concurrency = 2000;

/** Runs background tasks, and sweeps for those that have no workflow. It polls only once there has been a task. */
export class TaskWorker {
  private polling?: Promise<void>;
  private seen = new Map<string, number>();

  constructor(
    private readonly settings: Pick<Polling, 'backend' | 'activities'>,
    private readonly queues: Queues,
    private readonly agents: readonly string[],
    private readonly stop: AbortSignal,
  ) {}

  ensurePolling(): void {
    if (this.stop.aborted) return;
    this.polling ??= startPolling(
      { ...this.settings, queue: taskQueueOf(this.queues.own), concurrency },
      this.stop,
    ).then(
      ({ stopped }) => stopped,
      (error: unknown) => {
        this.polling = undefined;
        this.settings.backend.warn(`Tasks are waiting for Temporal: ${describeError(error)}`);
      },
    );
  }

  async run(): Promise<void> {
    // The sessions' sweep reports the same outages.
    await everyTick(
      this.stop,
      () => this.sweep(),
      () => this.seen.clear(),
    );
    await this.polling;
  }

  /** Checks each task when it is first seen, and less and less often after that. */
  private async sweep(): Promise<void> {
    const { storage } = this.settings.backend;
    const seen = new Map<string, number>();
    for (const head of await sessionsWithTasks(storage.db, this.agents)) {
      this.ensurePolling();
      for (const { key } of runnableTasks((await storage.log(head)).state.tasks)) {
        const ticks = (this.seen.get(`${head.sid}:${key}`) ?? 0) + 1;
        seen.set(`${head.sid}:${key}`, ticks);
        if (!this.stop.aborted && (longestPauseTicks % ticks === 0 || ticks % longestPauseTicks === 0))
          await this.check(head, key);
      }
    }
    this.seen = seen;
  }

  private async check(session: SessionRef, key: number): Promise<void> {
    const { backend } = this.settings;
    const running = await backend.workflows.running(session, key);
    if (running) {
      if (!(await this.queues.isLost(running.queue))) return;
      await running.terminate('Its queue has lost its workers. It starts again on another.');
    }
    await backend.workflows.launch(session, key, this.queues.own);
  }
}
