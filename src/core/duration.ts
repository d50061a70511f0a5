import { RailsError } from './errors';
import { show } from './options';

/** Milliseconds, or text such as `'250ms'`, `'30s'`, `'5m'`, `'2h'`, `'30d'`. */
export type Duration = number | string;

const units: Readonly<Record<string, number>> = { ms: 1, s: 1e3, m: 6e4, h: 36e5, d: 864e5, w: 6048e5 };

/** The longest wait that a Node timer can hold. */
export const longestTimer = 2 ** 31 - 1;

export function parseDuration(duration: Duration, what = 'A duration', longest = Number.MAX_SAFE_INTEGER): number {
  const match =
    typeof duration === 'string' ? /^(\d{1,16})(?:\.(\d{1,9}))? ?(ms|[smhdw])?$/.exec(duration.trim()) : null;
  const [, whole, fraction = '', unit = 'ms'] = match ?? [];
  // Dividing last keeps it exact: in binary, 1.1 times 1,000 is a little over 1,100.
  const ms = whole ? (Number(whole + fraction) * (units[unit] ?? NaN)) / 10 ** fraction.length : duration;
  if (typeof ms !== 'number' || !(ms >= 0)) {
    throw new RailsError(
      'invalid_argument',
      `${what} must be milliseconds or text such as '30s', not ${show(duration)}.`,
    );
  }
  if (ms > longest)
    throw new RailsError('limit_exceeded', `${what} may be at most ${Math.floor(longest / 864e5)} days.`);
  return Math.ceil(ms);
}

/** A time limit that a timer will enforce. */
export function parseTimeout(duration: Duration, what: string): number {
  const ms = parseDuration(duration, what, longestTimer);
  if (ms === 0) throw new RailsError('invalid_argument', `${what} must be above 0. Leave it out for the default.`);
  return ms;
}
