import type { Input, User } from './input';

export const overlapPolicies = ['skip', 'queue', 'interrupt', 'allow'] as const;

export interface ScheduleSettings {
  readonly agent: string;
  /** Five fields; or seven, with seconds first and the year last; or a shorthand such as `@daily`. */
  readonly cron: string;
  readonly timeZone: string;
  readonly input: Input;
  /** What a run does when the last one has not ended. */
  readonly overlap: (typeof overlapPolicies)[number];
  /** Runs all go to this session. Without it, each gets a new one. */
  readonly session?: string;
  readonly user?: User;
}

export interface ScheduleRun {
  /** The time that it was due, in ISO 8601. */
  readonly at: string;
  readonly sessionId: string;
  readonly turnId: string;
}

export interface Schedule extends ScheduleSettings {
  readonly id: string;
  readonly paused: boolean;
  readonly lastRun?: ScheduleRun;
}
