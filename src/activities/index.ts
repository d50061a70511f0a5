import { ApplicationFailure, Context } from '@temporalio/activity';
import { Semaphore } from 'async-mutex';
import { deliver } from '../children/deliver';
import type { Agent } from '../core/agent';
import { failureOf } from '../core/errors';
import { stepKey, type Position, type Step, type StepInput } from '../core/position';
import type { Log } from '../storage/session-log';
import { admit } from './admit';
import { Burst } from './burst';
import { Heartbeats } from './heartbeats';
import { foregoneStep, positionOf } from './position';
import type { Runtime } from './runtime';
import { taskStep } from './task-step';
import { turnStep } from './turn-step';

/** Each takes its step unless the log already has it, and gives the position after. Null if the session is gone. */
export type Activities = Readonly<Record<Step['type'], (input: StepInput) => Promise<Position | null>>>;

export interface TaskActivities {
  /** Gives `'loose'`, with nothing done, if it must be asked for again and watched loosely. */
  readonly task: (input: { readonly session: number; readonly key: number }) => Promise<'loose' | null | void>;
}

export interface ScheduleActivities {
  readonly fire: (key: string, at: string) => Promise<boolean>;
}

/** How long an activity may go on taking foregone steps before it reports to the workflow. */
const burstMs = { local: 1000, regular: 2000, crowded: 10_000 };

export class Steps {
  /** An attempt that Temporal has given up on may still be running here. The next one joins it instead of racing it. */
  private readonly running = new Map<string, Promise<unknown>>();
  private readonly slots: Semaphore;
  private readonly heartbeats = { steps: new Heartbeats(), tasks: new Heartbeats() };

  readonly activities: Activities;
  readonly taskActivities: TaskActivities = {
    task: ({ session, key }) =>
      this.activity<'loose' | void>('tasks', async (surplus) => (surplus ? 'loose' : this.task(session, key))),
  };

  constructor(
    private readonly runtime: Runtime,
    concurrency: number,
  ) {
    this.slots = new Semaphore(concurrency);
    const run = (input: StepInput): Promise<Position | null> =>
      this.activity('steps', (surplus) => this.advance(input, surplus));
    this.activities = { read: run, admit: run, model: run, tool: run, end: run, node: run, deliver: run };
  }

  private async activity<T>(kind: 'steps' | 'tasks', work: (surplus: boolean) => Promise<T>): Promise<T | null> {
    try {
      return await this.heartbeats[kind].during(work);
    } catch (error) {
      if (error instanceof ApplicationFailure) throw error;
      const { code, message } = failureOf(error);
      if (code === 'unknown_session') return null;
      if (!this.runtime.abandoned.aborted) this.runtime.warn(`A step will be tried again: ${message}`);
      // Only the code goes into Temporal's history: the message may hold content.
      throw ApplicationFailure.retryable(code, code);
    }
  }

  private async advance({ session, seq, outline, step, alone }: StepInput, surplus: boolean): Promise<Position | null> {
    const log = await this.runtime.storage.logBySid(session);
    if (!log) return null;
    await (step.type === 'read' ? log.refresh() : log.reach(seq));
    // The database was put back to an earlier time. The workflow ends, and the sweep starts one from the log.
    if (log.state.seq < seq && (await log.refresh()).seq < seq)
      throw ApplicationFailure.nonRetryable('log_rewound', 'log_rewound');
    const burst = alone && this.runtime.pace.enabled ? new Burst(this.runtime, log) : undefined;
    const take = (next: Step): Promise<unknown> =>
      this.once(`${session}:${stepKey(next)}`, () => this.timed(burst ?? log, next), burst);
    const { pace, telemetry } = this.runtime;
    const { isLocal, currentAttemptScheduledTimestampMs: queuedAt } = Context.current().info;
    if (!isLocal) telemetry?.step('queue_lag', log.session.agent, step.type, Date.now() - queuedAt);
    pace.inFlight++;
    try {
      if (step.type !== 'read') await take(step);
      const began = Date.now();
      while (burst && Date.now() - began < burstMs[isLocal ? 'local' : pace.crowded ? 'crowded' : 'regular']) {
        const next = await foregoneStep(this.runtime, burst.state, isLocal);
        if (!next || (surplus && 'turn' in next)) break;
        await take(next);
      }
    } finally {
      pace.inFlight--;
      await burst?.flush();
    }
    const position = await positionOf(this.runtime, log.state, outline);
    const room = this.heartbeats.steps.hasRoomFor(Math.max(0, (position.turn?.calls.length ?? 0) - 1));
    return room && !surplus ? position : { ...position, loose: true };
  }

  private async task(session: number, key: number): Promise<void> {
    const log = await this.runtime.storage.logBySid(session);
    if (log) await this.once(`${session}:task:${key}`, () => taskStep(this.runtime, log, this.agentOf(log), key));
  }

  /** The agent that speaks for the session, or its own if this worker has no such agent. */
  private agentOf({ session, state }: Log, speaker = state.speaker): Agent {
    const { agents } = this.runtime;
    const agent = agents.get(speaker ?? session.agent) ?? agents.get(session.agent);
    if (!agent) throw ApplicationFailure.nonRetryable('unknown_agent', 'unknown_agent');
    return agent;
  }

  private timed(log: Log, step: Step): Promise<void> {
    const { telemetry } = this.runtime;
    if (!telemetry) return this.take(log, step);
    const began = performance.now();
    return this.take(log, step).finally(() =>
      telemetry.step('duration', log.session.agent, step.type, performance.now() - began),
    );
  }

  private take(log: Log, step: Step): Promise<void> {
    if (step.type === 'deliver') return deliver(this.runtime, log);
    if (!('turn' in step)) return admit(this.runtime, log, this.agentOf(log, log.state.handoff));
    return this.slots.runExclusive(() => turnStep(this.runtime, log, this.agentOf(log), step));
  }

  /** Whoever joins an attempt also waits for the result that its burst still holds. */
  private once(key: string, work: () => Promise<void>, burst?: Burst): Promise<unknown> {
    const running = this.running.get(key);
    if (running) return running;
    const done = work();
    const saved = done.finally(() => burst?.settled).finally(() => this.running.delete(key));
    saved.catch(() => undefined);
    this.running.set(key, saved);
    return done;
  }
}
