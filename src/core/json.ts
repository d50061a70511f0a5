import { RailsError } from './errors';
import { checkSize, limits } from './limits';

export type Json = null | boolean | number | string | readonly Json[] | JsonObject;

export interface JsonObject {
  readonly [key: string]: Json;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** `Array.isArray`, for readonly lists. */
export function isList<T>(value: T): value is Extract<T, readonly unknown[]> {
  return Array.isArray(value);
}

/**
 * The one crossing into JSON, so live, replayed and reloaded values are equal. The result is a frozen copy.
 * `toJSON` is honoured (a Date becomes its ISO text), a BigInt becomes its digits, a Set a list, a Map with string
 * keys an object, and `undefined` is null or, as a field, left out. Anything else JSON cannot hold is refused by path.
 */
export function toJson(value: unknown, what = 'value', maxSize: number = limits.value): Json {
  const parents: object[] = [];
  const path: (string | number)[] = [];
  let size = 0;

  function refuse(problem: string): never {
    const where = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`)).join('');
    throw new RailsError('invalid_value', `${what}${where} ${problem}, which JSON cannot hold. Convert it first.`);
  }

  function child(key: string | number, item: unknown): Json {
    path.push(key);
    size += typeof key === 'string' ? key.length : 0;
    const converted = convert(item);
    path.pop();
    return converted;
  }

  function contents(item: object): Json {
    if (Array.isArray(item) || isKind<Set<unknown>>(item, 'Set')) {
      return Array.from(item as Iterable<unknown>, (entry, index) => child(index, entry));
    }
    if (isKind<Error>(item, 'Error')) return { name: item.name, message: item.message };
    const isMap = isKind<Map<unknown, unknown>>(item, 'Map');
    if (!isMap && kindOf(item) !== 'Object') refuse(`is a ${kindOf(item)}`);
    const fields = (isMap ? [...item] : Object.entries(item)).filter(([, entry]) => entry !== undefined);
    return Object.fromEntries(
      fields.map(([key, entry]) =>
        typeof key === 'string' ? [key, child(key, entry)] : refuse('is a Map with a key that is not a string'),
      ),
    );
  }

  function convert(raw: unknown): Json {
    if (isKind<Date>(raw, 'Date') && Number.isNaN(raw.getTime())) refuse('is an invalid Date');
    const item = isRecord(raw) && typeof raw.toJSON === 'function' ? (raw.toJSON as () => unknown).call(raw) : raw;
    size += typeof item === 'string' ? item.length : 4;
    checkSize(what, size, maxSize);
    if (item === null || item === undefined) return null;
    if (typeof item === 'string' || typeof item === 'boolean') return item;
    if (typeof item === 'number') return Number.isFinite(item) ? item + 0 : refuse(`is ${item}`);
    if (typeof item === 'bigint') return item.toString();
    if (typeof item !== 'object') return refuse(`is a ${typeof item}`);
    if (parents.includes(item)) refuse('refers to itself');
    if (parents.length >= limits.depth) {
      throw new RailsError('limit_exceeded', `${what} is nested more than ${limits.depth} deep. Flatten it.`);
    }
    parents.push(item);
    const converted = contents(item);
    parents.pop();
    return Object.freeze(converted);
  }

  return convert(value);
}

/** Unlike `instanceof`, this also holds for values from another realm. */
function kindOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

function isKind<T>(value: unknown, kind: string): value is T {
  return typeof value === 'object' && kindOf(value) === kind;
}

/** Structural equality; the order of keys does not matter. */
export function jsonEqual(a: Json | undefined, b: Json | undefined): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return false;
  if (isList(a) || isList(b)) {
    return isList(a) && isList(b) && a.length === b.length && a.every((item, index) => jsonEqual(item, b[index]));
  }
  const keys = Object.keys(a);
  return (
    keys.length === Object.keys(b).length && keys.every((key) => Object.hasOwn(b, key) && jsonEqual(a[key], b[key]))
  );
}

/** A copy that its receiver may change freely. */
export function cloneJson<T extends Json | undefined>(value: T): T {
  return typeof value === 'object' && value !== null ? (JSON.parse(JSON.stringify(value)) as T) : value;
}

/** Text as it is; anything else as JSON. */
export function jsonText(value: Json): string {
  return typeof value === 'string' ? value : JSON.stringify(value);
}
