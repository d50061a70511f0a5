const hour = 3_600_000;
const day = 24 * hour;

export const periods = {
  '24h': { unit: 'hour', ms: hour, length: 24 },
  '7d': { unit: 'day', ms: day, length: 7 },
  '30d': { unit: 'day', ms: day, length: 30 },
  '90d': { unit: 'day', ms: day, length: 90 },
} as const;

export type PeriodName = keyof typeof periods;

export const isPeriod = (name: string | null): name is PeriodName => name !== null && Object.hasOwn(periods, name);

export interface Bucket {
  /** As the server names this hour or day. */
  readonly key: string;
  readonly label: string;
}

const dayName = new Intl.DateTimeFormat('en-US', { month: 'short', day: 'numeric', timeZone: 'UTC' });

/** Every hour or day of the period, in UTC, up to the current one. */
export function bucketsOf(name: PeriodName, now: number): Bucket[] {
  const { unit, ms, length } = periods[name];
  return Array.from({ length }, (_, index) => {
    const start = new Date((Math.floor(now / ms) - (length - 1 - index)) * ms);
    const iso = start.toISOString();
    return unit === 'hour'
      ? { key: `${iso.slice(0, 16)}Z`, label: iso.slice(11, 16) }
      : { key: iso.slice(0, 10), label: dayName.format(start) };
  });
}
