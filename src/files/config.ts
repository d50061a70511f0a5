import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { dirname, isAbsolute, join } from 'node:path';
import { isRecord } from '../core/json';
import type { Variables } from './env';
import { flatForm, isNested, manifestForm, nestedForm, nestedPath } from './format';
import { camelCase, conform } from './shape';
import type { AgentSpec } from './spec';
import { YamlFile, type Path } from './yaml-file';

/** One config.yaml, seen as the flat form whichever it is written in. */
export interface Config {
  readonly yaml: YamlFile;
  readonly folder: string;
  /** Empty if the file does not tell. */
  readonly name: string;
  readonly nested: boolean;
  readonly spec: AgentSpec;
  /** Where a key of the flat form is in this file. */
  at(key: string, ...inside: Path): Path;
}

export const valueAt = (value: unknown, path: Path): unknown =>
  path.reduce(
    (inner, step) =>
      isRecord(inner) ? inner[step] : Array.isArray(inner) ? (inner[Number(step)] as unknown) : undefined,
    value,
  );

/** A path from a file, which Windows may have written. */
export const pathFrom = (folder: string, path: string): string =>
  isAbsolute(path) ? path : join(folder, path.replaceAll('\\', '/'));

/** Without `env`, variables are left as they are written. */
export function configOf(yaml: YamlFile, env?: Variables): Config {
  const { value } = yaml;
  const nested = isNested(value);
  const [first = '', second] = isRecord(value) ? Object.keys(value) : [];
  const named = nested ? valueAt(value, ['identity', 'name']) : second === undefined && first;
  const at = (key: string, ...inside: Path): Path => [...(nested ? nestedPath(key) : [first, key]), ...inside];
  if (nested && named === '') yaml.report(['identity', 'name'], 'name is empty. Give the agent one.');
  let spec: unknown;
  if (nested) {
    const whole = conform(nestedForm, value, [], yaml, env);
    const inNested = (key: string): unknown => valueAt(whole, nestedPath(key).map(String).map(camelCase));
    spec = Object.fromEntries(Object.keys(flatForm.keys ?? {}).map((key) => [camelCase(key), inNested(key)]));
  } else if (named) spec = conform(flatForm, valueAt(value, [first]), [first], yaml, env);
  else if (!yaml.failed)
    yaml.report(
      [second ?? ''],
      "The file must have one top-level key, the agent's name, with its settings indented below.",
    );
  // `conform` has checked it against the shape that this type describes.
  return {
    yaml,
    folder: dirname(yaml.file),
    name: typeof named === 'string' ? named : '',
    nested,
    spec: spec ?? {},
    at,
  };
}

export interface Layout {
  readonly manifest?: YamlFile;
  /** Each config file, with its place in the manifest. */
  readonly entries: readonly { readonly file: string; readonly index: number }[];
}

/** The files that the manifest lists, or without one, the config.yaml of each folder in agents/. */
export async function layoutOf(folder: string, encoding?: string): Promise<Layout> {
  const listed = yamlIn(join(folder, 'config'), 'agents');
  if (!listed) {
    const names = await readdir(join(folder, 'agents')).catch(() => []);
    const visible = names.filter((name) => !name.startsWith('.')).sort();
    const files = visible.flatMap((name) => yamlIn(join(folder, 'agents', name), 'config') ?? []);
    return { entries: files.map((file, index) => ({ file, index })) };
  }
  const manifest = await YamlFile.read(listed, encoding);
  const value = manifest.failed ? undefined : conform(manifestForm, manifest.value, [], manifest);
  const { agents = [] } = (value ?? {}) as { agents?: ({ configPath?: string } | undefined)[] };
  const entries = agents.flatMap((entry, index) => {
    if (entry?.configPath === undefined) return [];
    const file = pathFrom(folder, entry.configPath);
    if (existsSync(file)) return [{ file, index }];
    return manifest.report(['agents', index, 'config_path'], `There is no file ${file}.`) ?? [];
  });
  return { manifest, entries };
}

function yamlIn(folder: string, name: string): string | undefined {
  return [`${name}.yaml`, `${name}.yml`].map((each) => join(folder, each)).find(existsSync);
}
