import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { isAgent, loadAgents, RailsError, type Agent } from '../index';
import { UsageError } from './exit';
import { importFile } from './import-file';
import { warn } from './output';
import { json } from './text';

export interface AgentFile {
  readonly file: string;
  readonly agents: readonly Agent[];
  /** The default export, or the only agent. */
  readonly main?: Agent;
  readonly services?: object;
  /** Its export of that name, which the command `serve` reads. */
  readonly server?: unknown;
}

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null;

export const agentsArgument = 'a TypeScript or JavaScript module that exports agents, or a folder of YAML agents';

export function folderOf(file: string): string | undefined {
  if (existsSync(file) && statSync(file).isDirectory()) return file;
  if (/\.ya?ml$/i.test(file)) throw new UsageError(`${file} is part of a project. Give the folder that holds agents/.`);
  return undefined;
}

/** A folder's main agent is the only one that no other calls on. */
async function loadFolder(folder: string): Promise<AgentFile> {
  const agents = await loadAgents(folder, { importModule: importFile, onWarning: warn });
  const called = new Set(
    agents.flatMap(({ data }) => data.tools.filter((each) => each.delegate)).map(({ name }) => name),
  );
  const roots = agents.filter(({ name }) => agents.length === 1 || !called.has(name));
  return { file: folder, agents, main: roots.length === 1 ? roots[0] : undefined };
}

/**
 * The agents of a folder, or those that a module exports: by default, by name or in lists.
 * `make` may first turn a module's exports into others.
 */
export async function loadFile(file: string, make = (exported: unknown): unknown => exported): Promise<AgentFile> {
  if (folderOf(file) !== undefined) return loadFolder(file);
  const exported = await make(await exportsOf(file));
  const named = isObject(exported) ? exported : {};
  const fallback = isObject(named.default) ? named.default : {};
  const values = [exported, ...Object.values(named), ...(isAgent(fallback) ? [] : Object.values(fallback))];
  const agents = [...new Set(values.flat().filter(isAgent))];
  if (agents.length === 0) {
    const remedy = 'Export one, as in: export default agent({ name, model }).';
    throw new RailsError('invalid_definition', `${file} exports no agent. ${remedy}`);
  }
  const twin = agents.find(({ name }, index) => agents.findIndex((other) => other.name === name) < index);
  if (twin) throw new RailsError('invalid_definition', `${file} has two agents named ${json(twin.name)}. Rename one.`);
  const services = named.services ?? fallback.services;
  if (services !== undefined && !isObject(services))
    throw new RailsError('invalid_definition', `${file} exports "services", which must be an object for tools to use.`);
  const main = [exported, named.default].find(isAgent) ?? (agents.length === 1 ? agents[0] : undefined);
  return { file, agents, main, services, server: named.server ?? fallback.server };
}

/** The agent of this name, or without a name the file's main one. */
export function chooseAgent({ file, agents, main }: AgentFile, name: string | undefined): Agent {
  const chosen = name === undefined ? main : agents.find((each) => each.name === name);
  if (chosen) return chosen;
  const names = agents.map((each) => each.name).join(', ');
  if (name === undefined) throw new UsageError(`${file} exports several agents. Choose one with --agent: ${names}.`);
  throw new RailsError('unknown_agent', `${file} exports no agent ${json(name)}. Its agents are: ${names}.`);
}

export async function exportsOf(file: string): Promise<unknown> {
  const path = resolve(file);
  try {
    if (statSync(path, { throwIfNoEntry: false })?.isFile()) return await importFile(path);
  } catch (cause) {
    const code = cause instanceof RailsError ? cause.code : 'invalid_definition';
    throw new RailsError(code, `Cannot load ${file}: ${explain(cause)}`, { cause });
  }
  const remedy = 'Give the path of a TypeScript or JavaScript module that exports an agent, or of a folder of agents.';
  throw new RailsError('invalid_argument', `There is no file ${file}. ${remedy}`);
}

/** The message, with the one place in the user's code that the stack names. */
function explain(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const message =
    error.message
      .split('\nRequire stack:')[0]
      ?.replace(/\s*\n\s*/g, ' ')
      .trim() ?? '';
  if ('code' in error && /MODULE_NOT_FOUND$/.test(String(error.code)))
    return `${message}. Install it with npm, or correct the import.`;
  const ownCode = resolve(__dirname, '..');
  const place = error.stack
    ?.split('\n')
    .filter((line) => !line.includes('node_modules') && !line.includes(ownCode))
    .map((line) => /(?:^|at |\()(?:file:\/\/)?(\/[^()]+?:\d+)(?::\d+)?\)?$/.exec(line)?.[1])
    .find(Boolean);
  return place && !message.includes(place) ? `${message} (at ${place})` : message;
}
