import { isDate } from 'node:util/types';
import { RailsError } from '../core/errors';
import { show } from '../core/options';

/** Each is a date, or ISO 8601 text, which is UTC unless it says otherwise. `from` is included and `to` is not. */
export interface Period {
  readonly from?: Date | string;
  readonly to?: Date | string;
}

const iso = /^(\d{4}-\d\d-\d\d)(?:T(\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/;

export function parsePeriod({ from, to }: Period): { from?: Date; to?: Date } {
  const period = { from: parseTime('from', from), to: parseTime('to', to) };
  if (period.from && period.to && period.from > period.to)
    throw new RailsError('invalid_argument', 'from is later than to. Swap them.');
  return period;
}

function parseTime(what: string, given: Period['from']): Date | undefined {
  if (given === undefined) return undefined;
  const text = typeof given === 'string' ? given : isDate(given) ? given.toJSON() : '';
  const [, day = '', clock = '00:00', zone = 'Z'] = iso.exec(text ?? '') ?? [];
  const time = new Date(`${day}T${clock}${zone}`);
  // The parser would take the 31st of February for a day in March.
  if (day && !Number.isNaN(time.getTime()) && new Date(day).toISOString().startsWith(day)) return time;
  throw new RailsError(
    'invalid_argument',
    `${what} must be a date, or a time such as 2026-03-01 or 2026-03-01T09:30Z, not ${show(given)}.`,
  );
}
