// The YAML library and all that uses it load on first use.
import type { Agent } from '../core/agent';
import { RailsError } from '../core/errors';
import { checkOptions, checkType } from '../core/options';
import type { AgentFolder } from './edit';
import { describeProblem, isError, type Problem } from './problems';

export type { FileToolContext } from './build-tool';
export type { AgentFolder } from './edit';
export type { Problem } from './problems';
export type { AgentSettings } from './settings';

export interface FolderOptions {
  /** In place of the folder's `.env`. It must exist. */
  readonly envFile?: string;
  /** The code page of any file that is not Unicode, such as `windows-1252`. */
  readonly encoding?: string;
  /** Runs a TypeScript or JavaScript file, by its absolute path, and gives its exports. */
  readonly importModule?: (path: string) => Promise<unknown>;
}

export interface LoadOptions extends FolderOptions {
  /** Hears, once for each file, of the keys that are not used. Default `process.emitWarning`. */
  readonly onWarning?: (message: string) => void;
}

const folderOptions = ['envFile', 'encoding', 'importModule'];

/** The folder's agents. It runs the code that they name, and rejects with every error that it finds. */
export async function loadAgents(folder: string, options: LoadOptions = {}): Promise<Agent[]> {
  checkOptions('loadAgents()', options, [...folderOptions, 'onWarning']);
  const { onWarning = (message: string): void => process.emitWarning(message, 'RailsWarning'), ...rest } = options;
  checkType('onWarning', onWarning, 'function');
  const { agents, problems } = await validateAgents(folder, rest);
  const errors = problems.filter(isError);
  if (errors.length > 0) throw new RailsError('invalid_definition', errors.map(describeProblem).join('\n'));
  for (const file of new Set(problems.map((each) => each.file))) {
    const messages = new Set(problems.filter((each) => each.file === file).map(({ message }) => message));
    onWarning(`${file}: ${[...messages].join(' ')}`);
  }
  return agents;
}

/** Every error and warning, with file and line. `agents` is empty if there is an error. */
export async function validateAgents(
  folder: string,
  options: FolderOptions = {},
): Promise<{ agents: Agent[]; problems: Problem[] }> {
  checkOptions('validateAgents()', options, folderOptions);
  checkType('The folder', folder ?? null, 'string');
  checkType('envFile', options.envFile, 'string');
  checkType('encoding', options.encoding, 'string');
  checkType('importModule', options.importModule, 'function');
  return (await import('./project.js')).readProject(folder, options);
}

/** Lists and changes the agents of a folder, which need not exist yet. */
export async function agentFolder(folder: string): Promise<AgentFolder> {
  checkType('The folder', folder ?? null, 'string');
  return new (await import('./edit.js')).AgentFolder(folder);
}

/** Writes a small agent that runs with no key, and gives the paths of the new files. It overwrites nothing. */
export async function initProject(folder: string): Promise<string[]> {
  checkType('The folder', folder ?? null, 'string');
  return (await import('./starter.js')).writeStarter(folder);
}
