import type { Backend } from '../client/backend';
import { Handle } from '../client/handle';
import { send } from '../client/send';
import { Timers } from '../client/timers';
import { describeError, RailsError } from '../core/errors';
import type { ScheduleRun } from '../core/schedule';
import { cancelTurn, pendingTurnIds } from '../core/session/turns';
import { findHead } from '../storage/heads';
import { changeSchedule, findSchedules, type StoredSchedule } from '../storage/schedules';
import type { Queues } from './queues';
import { everyTick } from './ticks';

const ticksPerSweep = 3;
const checksPerSweep = 25;

/** Starts scheduled runs, and keeps Temporal's schedules as Postgres records them. */
export class ScheduleKeeper {
  private readonly timers: Timers;
  private checked = 0;

  constructor(
    private readonly backend: Backend,
    private readonly queues: Queues,
    private readonly agents: readonly string[],
  ) {
    this.timers = new Timers(backend.workflows);
  }

  run(stop: AbortSignal): Promise<void> {
    // The sessions' sweep reports the same outages.
    return everyTick(
      stop,
      async (tick) => (tick % ticksPerSweep === 0 ? this.sweep(stop) : undefined),
      () => undefined,
    );
  }

  /** Requests the run that was due `at`, once however often it is called. False if it must wait for the one before. */
  async fire(key: string, at: string): Promise<boolean> {
    const { db } = this.backend.storage;
    const [schedule] = await findSchedules(db, { key });
    if (!schedule) await this.timers.delete(key);
    if (!schedule || schedule.paused) return true;
    const { id, agent, input, user, lastRun, overlap } = schedule;
    const run = { at, turnId: `${id.slice(0, 400)}@${at}`, sessionId: schedule.session ?? `${id.slice(0, 400)}@${at}` };
    if (lastRun && lastRun.at !== at && overlap !== 'allow' && (await this.stillRuns(lastRun, overlap === 'interrupt')))
      return overlap === 'skip';
    await changeSchedule(db, key, { lastRun: run });
    await send(new Handle(this.backend, run.sessionId, agent), input, { id: run.turnId, user }).catch(
      (error: unknown) => {
        if (!(error instanceof RailsError) || error.code.startsWith('database_') || error.code === 'closed')
          throw error;
        this.backend.warn(`Schedule "${id}" could not start its run: ${describeError(error)}`);
      },
    );
    return true;
  }

  private async stillRuns({ sessionId, turnId }: ScheduleRun, interrupt: boolean): Promise<boolean> {
    const { backend } = this;
    const head = await findHead(backend.storage.db, sessionId);
    if (!head || head.status === 'idle') return false;
    const log = await backend.storage.log(head);
    if (interrupt)
      await new Handle(backend, head.id, head.agent).submit(log, (batch) =>
        cancelTurn(batch, turnId, 'interrupted', 'schedule'),
      );
    return pendingTurnIds(log.state).includes(turnId);
  }

  /** Takes them in turn, so that many schedules cost no more at a time than a few. */
  private async sweep(stop: AbortSignal): Promise<void> {
    const all = await findSchedules(this.backend.storage.db, { agents: this.agents });
    if (this.checked >= all.length) this.checked = 0;
    for (const schedule of all.slice(this.checked, (this.checked += checksPerSweep)))
      if (!stop.aborted) await this.check(schedule);
  }

  private async check(schedule: StoredSchedule): Promise<void> {
    const timer = await this.timers.find(schedule.key);
    const stranded = timer && (await this.queues.isLost(timer.queue));
    // Made anew rather than updated: a run that waits on the old queue would hold up all later ones.
    if (stranded) await this.timers.delete(schedule.key);
    if (!timer || stranded) await this.timers.create(schedule, this.queues.own);
    else if (timer.paused !== schedule.paused) await this.timers.setPaused(schedule.key, schedule.paused);
  }
}
