// A small dialect of JSON Schema. One description checks a file, with lines and likely keys, and is published for editors.
import { describeError } from '../core/errors';
import { isRecord } from '../core/json';
import { show } from '../core/options';
import { expand, type Variables } from './env';
import { likelyName } from './problems';
import type { Path, YamlFile } from './yaml-file';

export type Keys = Readonly<Record<string, Shape>>;

export interface Shape {
  readonly type?: 'string' | 'number' | 'boolean' | 'array' | 'object';
  readonly description?: string;
  readonly enum?: readonly unknown[];
  readonly pattern?: string;
  /** What to say of a value that misses `pattern` or `enum`. */
  readonly remedy?: string;
  readonly items?: Shape;
  readonly keys?: Keys;
  readonly required?: readonly string[];
  /** For an object whose keys are the user's own. */
  readonly values?: Shape;
  readonly anyOf?: readonly Shape[];
  /** For a shape that holds itself. */
  readonly ref?: readonly [name: string, shape: () => Shape];
  /** `${NAME}` is filled from the environment. */
  readonly expands?: true;
  /** AgentsFlow writes it, and it has no effect here. */
  readonly unused?: true;
}

export const anything: Shape = {};
export const text: Shape = { type: 'string' };
export const setting: Shape = { type: 'string', expands: true };
export const number: Shape = { type: 'number' };
export const flag: Shape = { type: 'boolean' };
export const unused: Shape = { unused: true, description: 'Has no effect.' };
export const duration: Shape = {
  type: 'string',
  pattern: '^[0-9.]+ ?(ms|s|m|h|d|w)$',
  remedy: 'must be a time with its unit, such as 30s or 5m.',
};
export const choice = (...choices: string[]): Shape => ({ type: 'string', enum: choices });
export const list = (items: Shape): Shape => ({ type: 'array', items });
export const map = (values: Shape): Shape => ({ type: 'object', values });
export const object = (keys: Keys, ...required: string[]): Shape => ({ type: 'object', keys, required });
export const either = (...anyOf: Shape[]): Shape => ({ anyOf });
export const oneOrMany = (shape: Shape): Shape => either(shape, list(shape));
export const about = (description: string, shape: Shape): Shape => ({ ...shape, description });

export const camelCase = (name: string): string => name.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());
export const snakeCase = (name: string): string => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

const words = {
  string: 'text',
  number: 'a number',
  boolean: 'true or false',
  array: 'a list',
  object: 'keys and values',
};
const typeOf = (value: unknown): string => (value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value);
const choicesOf = (shape: Shape): Shape[] =>
  shape.anyOf?.flatMap(choicesOf) ?? (shape.ref ? choicesOf(shape.ref[1]()) : [shape]);

/** Reports every mismatch to `file`. Gives the value with our keys in camelCase, and without what is null or wrong. */
export function conform(whole: Shape, value: unknown, path: Path, file: YamlFile, env?: Variables): unknown {
  const name = path.findLast((step) => typeof step === 'string') ?? 'The file';
  const refuse = (reason: string): undefined =>
    file.report(path, `${typeof path.at(-1) === 'number' ? 'An item of ' : ''}${name} ${reason}`);
  const choices = choicesOf(whole);
  const fitting = choices.filter(({ type }) => type === undefined || type === typeOf(value));
  const shape = fitting.find(({ required }) => isRecord(value) && required?.some((key) => key in value)) ?? fitting[0];
  if (!shape) {
    const kinds = new Set(choices.map(({ type = 'object' }) => words[type]));
    const quote = kinds.has('text') && ['number', 'boolean'].includes(typeof value) ? ' Put it in quotes.' : '';
    if (whole.pattern && whole.remedy) return refuse(whole.remedy);
    // The value is not quoted where it may be a secret.
    return refuse(`must be ${[...kinds].join(' or ')}${whole.expands ? '' : `, not ${show(value)}`}.${quote}`);
  }
  if (shape.unused) return file.report(path, `${name} is not used.`, 'warning');
  if (shape.enum && !shape.enum.includes(value))
    return refuse(shape.remedy ?? `must be one of ${shape.enum.join(', ')}, not ${show(value)}.`);
  if (shape.pattern && !new RegExp(shape.pattern).test(String(value))) return refuse(shape.remedy ?? 'is not valid.');
  const { items, values, keys } = shape;
  if (items && Array.isArray(value)) return value.map((item, at) => conform(items, item, [...path, at], file, env));
  if (values && isRecord(value))
    return Object.fromEntries(
      Object.entries(value).map(([key, item]) => [key, conform(values, item, [...path, key], file, env)]),
    );
  if (keys && isRecord(value)) return conformKeys(shape, value, path, file, env);
  try {
    return shape.expands && env ? expand(String(value), env) : value;
  } catch (error) {
    return file.report(path, describeError(error));
  }
}

function conformKeys(
  { keys = {}, required = [] }: Shape,
  value: Record<string, unknown>,
  path: Path,
  file: YamlFile,
  env?: Variables,
): object {
  const result: Record<string, unknown> = {};
  const mentioned = new Set<string>();
  for (const [key, item] of Object.entries(value)) {
    const shape = Object.hasOwn(keys, key) ? keys[key] : undefined;
    const likely = shape ? key : likelyName(key, Object.keys(keys));
    if (item === null && shape && shape !== anything) continue;
    if (likely) mentioned.add(likely);
    const made = shape && conform(shape, item, [...path, key], file, env);
    if (made !== undefined) result[camelCase(key)] = made;
    if (shape) continue;
    if (likely) file.report([...path, key], `There is no key ${show(key)}. Did you mean ${show(likely)}?`);
    else file.report([...path, key], `${key} is not used.`, 'warning');
  }
  for (const key of required) if (!mentioned.has(key)) file.report(path, `The key ${show(key)} is missing.`);
  return result;
}

/** Draft 7, which the editors' YAML support reads. */
export function toJsonSchema(root: Shape): object {
  const definitions: Record<string, object> = {};
  function convert({
    keys,
    values,
    items,
    anyOf,
    ref,
    remedy: _remedy,
    expands: _expands,
    unused: _unused,
    ...plain
  }: Shape): object {
    if (ref && !definitions[ref[0]]) Object.assign((definitions[ref[0]] = {}), convert(ref[1]()));
    if (ref) return { $ref: `#/definitions/${ref[0]}` };
    const property = ([key, { description, ...shape }]: [string, Shape]): [string, object] => [
      key,
      {
        description,
        ...(plain.required?.includes(key) ? convert(shape) : { anyOf: [convert(shape), { type: 'null' }] }),
      },
    ];
    return {
      ...plain,
      items: items && convert(items),
      anyOf: anyOf?.map(convert),
      properties: keys && Object.fromEntries(Object.entries(keys).map(property)),
      additionalProperties: keys ? false : values && convert(values),
    };
  }
  return { $schema: 'http://json-schema.org/draft-07/schema#', ...convert(root), definitions };
}
