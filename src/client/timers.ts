import {
  ScheduleAlreadyRunning,
  ScheduleNotFoundError,
  type ScheduleHandle,
  type ScheduleOptions,
} from '@temporalio/client';
import type { StoredSchedule } from '../storage/schedules';
import type { Workflows } from './workflows';

// A run's workflow ends once its turn is requested, so these only say what becomes of runs that wait for a worker.
const backlog = { skip: 'SKIP', interrupt: 'BUFFER_ONE', queue: 'BUFFER_ALL', allow: 'ALLOW_ALL' } as const;

export interface Timer {
  readonly queue: string;
  readonly paused: boolean;
  readonly nextRun?: Date;
}

/** The Temporal Schedules that keep time for those in Postgres. They hold no content, and can always be made again. */
export class Timers {
  constructor(private readonly workflows: Workflows) {}

  async create({ key, cron, timeZone, overlap, paused }: StoredSchedule, taskQueue: string): Promise<void> {
    const options: ScheduleOptions = {
      scheduleId: this.idOf(key),
      spec: { cronExpressions: [cron], timezone: timeZone },
      action: {
        type: 'startWorkflow',
        workflowType: 'railsSchedule',
        taskQueue,
        args: [key],
        workflowTaskTimeout: '3s',
      },
      policies: { overlap: backlog[overlap], catchupWindow: '1h' },
      state: { paused },
    };
    await this.workflows
      .promptly(() => this.workflows.client.schedule.create(options))
      .catch((error: unknown) => {
        if (!(error instanceof ScheduleAlreadyRunning)) throw error;
      });
  }

  async find(key: string): Promise<Timer | undefined> {
    const found = await this.use(key, (handle) => handle.describe());
    return (
      found && { queue: found.action.taskQueue, paused: found.state.paused, nextRun: found.info.nextActionTimes[0] }
    );
  }

  async setPaused(key: string, paused: boolean): Promise<void> {
    await this.use(key, (handle) => (paused ? handle.pause() : handle.unpause()));
  }

  async delete(key: string): Promise<void> {
    await this.use(key, (handle) => handle.delete());
  }

  private async use<T>(key: string, call: (handle: ScheduleHandle) => Promise<T>): Promise<T | undefined> {
    try {
      return await this.workflows.promptly(() => call(this.workflows.client.schedule.getHandle(this.idOf(key))));
    } catch (error) {
      if (error instanceof ScheduleNotFoundError) return undefined;
      throw error;
    }
  }

  private idOf(key: string): string {
    return `rails-${this.workflows.installation}-schedule-${key}`;
  }
}
