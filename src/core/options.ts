import { RailsError, type ErrorCode } from './errors';
import { isRecord } from './json';

/** Refuses anything but an object with known keys, so that a misspelt option is never ignored. */
export function checkOptions(
  what: string,
  options: unknown,
  known: readonly string[],
  code: ErrorCode = 'invalid_argument',
): void {
  if (!isRecord(options)) throw new RailsError(code, `${what} takes an object of options.`);
  for (const [key, value] of Object.entries(options)) {
    if (value === undefined || known.includes(key)) continue;
    throw new RailsError(code, `${what} has no option ${show(key)}. Its options are: ${known.join(', ')}.`);
  }
}

/** Refuses anything but undefined or a whole number from `least` up. */
export function checkCount(what: string, value: unknown, least: number, code: ErrorCode = 'invalid_argument'): void {
  if (value === undefined || (Number.isSafeInteger(value) && (value as number) >= least)) return;
  throw new RailsError(code, `${what} must be a whole number of at least ${least}, not ${show(value)}.`);
}

/** Refuses anything but undefined or one of `choices`. */
export function checkChoice(
  what: string,
  value: unknown,
  choices: readonly unknown[],
  code: ErrorCode = 'invalid_argument',
): void {
  if (value === undefined || choices.includes(value)) return;
  throw new RailsError(code, `${what} must be one of ${choices.map(show).join(', ')}, not ${show(value)}.`);
}

/** Refuses anything but undefined or a value of that `typeof`. Null and lists are not objects here. */
export function checkType(what: string, value: unknown, type: string, code: ErrorCode = 'invalid_argument'): void {
  if (value === undefined || (type === 'object' ? isRecord(value) : typeof value === type)) return;
  throw new RailsError(code, `${what} must be ${type === 'object' ? 'an' : 'a'} ${type}, not ${show(value)}.`);
}

/** Refuses anything but a string, and a blank one unless that is allowed. */
export function checkText(what: string, value: unknown, { blank = false } = {}): asserts value is string {
  if (typeof value === 'string' && (blank || /\S/.test(value))) return;
  throw new RailsError('invalid_argument', `${what} must be some text, not ${show(value)}.`);
}

/** Refuses anything but undefined or an `AbortSignal`, of whichever realm. */
export function checkSignal(value: unknown): void {
  if (value === undefined || (isRecord(value) && 'aborted' in value && 'addEventListener' in value)) return;
  throw new RailsError('invalid_argument', `signal must be an AbortController's signal, not ${show(value)}.`);
}

export function isWebUrl(value: unknown): boolean {
  return typeof value === 'string' && /^https?:\/\//i.test(value) && URL.canParse(value);
}

/** A short, quoted form of a value, for error messages. */
export function show(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 80 ? `${value.slice(0, 80)}…` : value);
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'object' && value !== null) return Array.isArray(value) ? 'a list' : 'an object';
  return String(value);
}
