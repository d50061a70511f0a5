import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { describeError, RailsError } from '../core/errors';
import { isRecord } from '../core/json';
import { show } from '../core/options';
import { pathFrom, type Config } from './config';
import type { Variables } from './env';
import type { Code } from './spec';
import { YamlFile } from './yaml-file';

/** What building one agent draws on. */
export interface Site extends Config {
  /** The folder's `.env` alone. */
  readonly dotEnv: Variables;
  /** That, under the real environment. */
  readonly env: Variables;
  readonly encoding?: string;
  readonly importModule: (path: string) => Promise<unknown>;
  /** Every file that was parsed, for its problems. */
  readonly files: YamlFile[];
}

export function refuse(reason: string): never {
  throw new RailsError('invalid_definition', reason);
}

export async function importModule(path: string): Promise<unknown> {
  const { createJiti } = await import('jiti');
  // jiti's cache would be a folder of code in a temporary directory that other users can write to.
  return createJiti(__filename, { interopDefault: false, fsCache: false }).import(path);
}

/** The export of that name. With no name, the one called `usual`, or else the default export. */
export async function exportOf(site: Site, { path, functionName }: Code, usual = 'default'): Promise<unknown> {
  const file = resolve(pathFrom(site.folder, path));
  if (!existsSync(file)) refuse(`There is no file ${pathFrom(site.folder, path)}.`);
  const module = await site
    .importModule(file)
    .catch((error: unknown) =>
      refuse(`Cannot load ${path}: ${describeError(error).split('\nRequire stack:')[0]?.replace(/\s+/g, ' ')}`),
    );
  const named = isRecord(module) ? module : { default: module };
  const exports = new Map(Object.entries({ ...(isRecord(named.default) && named.default), ...named }));
  const found = functionName ? exports.get(functionName) : (exports.get(usual) ?? named.default);
  const names = [...exports.keys()].join(', ') || 'nothing';
  return (
    found ??
    refuse(`${path} does not export ${show(functionName ?? usual)}. It exports ${names}; name one in function_name.`)
  );
}

/** `F` is taken on trust, since no check can tell a function's parameters. */
export async function functionOf<F>(site: Site, code: Code, usual?: string): Promise<F> {
  const found = await exportOf(site, code, usual);
  if (typeof found !== 'function')
    refuse(`${code.functionName ?? 'The export'} of ${code.path} is ${show(found)}, not a function.`);
  return found as F;
}

/** The one key of `fields`, with its value. */
export function onlyEntry(fields: object, what: string): [string, unknown] {
  const [entry, another] = Object.entries(fields);
  return entry && !another ? entry : refuse(what);
}

export function defined<T extends object>(fields: T): T {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as T;
}

export async function readBeside(site: Site, path: string): Promise<YamlFile> {
  const file = await YamlFile.read(pathFrom(site.folder, path), site.spec.encoding ?? site.encoding);
  site.files.push(file);
  return file;
}
