import { randomBytes } from 'node:crypto';
import { isAgent, type Agent } from '../core/agent';
import { describeError, RailsError } from '../core/errors';
import { parseInput, parseUser } from '../core/input';
import { checkName } from '../core/limits';
import { checkChoice, checkOptions, show } from '../core/options';
import { overlapPolicies, type Schedule, type ScheduleSettings } from '../core/schedule';
import { bestRoutes } from '../storage/routes';
import { changeSchedule, deleteSchedule, findSchedules, saveSchedule, type StoredSchedule } from '../storage/schedules';
import { checkAttachments } from './attachments';
import type { Backend } from './backend';
import { Handle } from './handle';
import { Timers } from './timers';

export interface ScheduleOptions extends Omit<ScheduleSettings, 'agent' | 'timeZone' | 'overlap'> {
  readonly id: string;
  readonly agent: Agent | string;
  /** An IANA name such as `Europe/Oslo`. Default UTC. */
  readonly timeZone?: string;
  /** Default `'skip'`. */
  readonly overlap?: ScheduleSettings['overlap'];
}

export interface ScheduleInfo extends Schedule {
  /** In ISO 8601. */
  readonly nextRun?: string;
}

const invalidArgument = 3;

/** Postgres has the record. Where a call to Temporal is lost, a worker's sweep puts its schedule right. */
export class Schedules {
  private readonly timers: Timers;

  /** @internal */
  constructor(private readonly backend: Backend) {
    this.timers = new Timers(backend.workflows);
  }

  /** The same id again replaces the settings, so a program can declare its schedules each time it starts. */
  async create(options: ScheduleOptions): Promise<void> {
    const { db } = this.backend.storage;
    const settings = parseSchedule(options);
    await checkAttachments(settings.input);
    const { id } = options;
    const [route] = await bestRoutes(db, settings.agent);
    if (!route && !isAgent(options.agent))
      throw new RailsError(
        'unknown_agent',
        `There is no agent ${show(settings.agent)}. Start a worker that serves it, or pass the agent itself.`,
      );
    if (settings.session !== undefined) await new Handle(this.backend, settings.session, settings.agent).find();
    const [old] = await findSchedules(db, { id });
    if (
      old &&
      Object.entries(settings).every(
        ([name, value]) => JSON.stringify(value) === JSON.stringify(old[name as keyof ScheduleSettings]),
      )
    )
      return;

    // Temporal goes first, since it is the judge of the cron expression.
    const key = randomBytes(8).toString('hex');
    await this.timers
      .create({ ...settings, id, key, paused: old?.paused ?? false }, route?.queue ?? 'rails-unserved')
      .catch((error: unknown) => {
        const cause = (error as { cause?: { code?: number; details?: string } }).cause;
        if (error instanceof TypeError || cause?.code === invalidArgument) {
          throw new RailsError(
            'invalid_argument',
            `${show(settings.cron)} is not a cron expression such as '0 9 * * MON-FRI': ${cause?.details ?? describeError(error)}`,
          );
        }
        throw new RailsError(
          'temporal_unreachable',
          `The schedule was not saved, since Temporal did not answer: ${describeError(error)}`,
          { cause: error },
        );
      });
    await saveSchedule(db, id, key, settings);
    if (old) await this.timers.delete(old.key).catch(() => undefined);
  }

  async list(): Promise<ScheduleInfo[]> {
    const all: ScheduleInfo[] = [];
    for (const { key, ...schedule } of await findSchedules(this.backend.storage.db)) {
      const timer = schedule.paused ? undefined : await this.timers.find(key).catch(() => undefined);
      all.push({ ...schedule, nextRun: timer?.nextRun?.toISOString() });
    }
    return all;
  }

  /** No run starts after this. One under way goes on. */
  pause(id: string): Promise<void> {
    return this.setPaused(id, true);
  }

  resume(id: string): Promise<void> {
    return this.setPaused(id, false);
  }

  /** Its sessions stay. */
  async delete(id: string): Promise<void> {
    const { key } = await this.find(id);
    await deleteSchedule(this.backend.storage.db, id);
    await this.timers.delete(key).catch(() => undefined);
  }

  private async setPaused(id: string, paused: boolean): Promise<void> {
    const { key } = await this.find(id);
    await changeSchedule(this.backend.storage.db, key, { paused });
    await this.timers.setPaused(key, paused).catch(() => undefined);
  }

  private async find(id: string): Promise<StoredSchedule> {
    checkName("A schedule's id", id);
    const [found] = await findSchedules(this.backend.storage.db, { id });
    if (!found)
      throw new RailsError(
        'unknown_schedule',
        `There is no schedule ${show(id)}. List them with "durable-rails schedules".`,
      );
    return found;
  }
}

function parseSchedule(options: ScheduleOptions): ScheduleSettings {
  checkOptions('schedules.create()', options, [
    'id',
    'agent',
    'cron',
    'timeZone',
    'input',
    'overlap',
    'session',
    'user',
  ]);
  const { id, cron, timeZone = 'UTC', overlap = 'skip', session, user } = options;
  const agent = isAgent(options.agent) ? options.agent.name : options.agent;
  for (const [what, value] of Object.entries({ id, agent, cron, timeZone, session: session ?? '' }))
    checkName(`A schedule's ${what}`, value);
  checkChoice('overlap', overlap, overlapPolicies);
  if (overlap === 'allow' && session !== undefined)
    throw new RailsError(
      'invalid_argument',
      "A session takes one turn at a time, so overlap: 'allow' cannot go with session. Use 'queue'.",
    );
  return {
    agent,
    cron,
    timeZone: parseTimeZone(timeZone),
    input: parseInput(options.input),
    overlap,
    session,
    user: user === undefined ? undefined : parseUser(user),
  };
}

function parseTimeZone(timeZone: string): string {
  try {
    const known = new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone;
    return known.toLowerCase() === timeZone.toLowerCase() ? known : timeZone;
  } catch {
    throw new RailsError(
      'invalid_argument',
      `${show(timeZone)} is not a time zone. Use an IANA name such as 'Europe/Oslo'.`,
    );
  }
}
