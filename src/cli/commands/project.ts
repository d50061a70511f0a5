import { join } from 'node:path';
import type { Command } from 'commander';
import { RailsError, validateAgents, type Agent, type Problem } from '../../index';
import { describeProblem, initProject } from '../../internal';
import { exitCodes } from '../exit';
import { importFile } from '../import-file';
import { agentsArgument, folderOf, loadFile } from '../load';
import { jsonOption, type JsonOption } from '../options';
import { note, paint, print, printResult, warn } from '../output';
import { commandLine, count } from '../text';

export function projectCommands(program: Command): void {
  program
    .command('init')
    .description('write a small agent that runs with no key')
    .argument('[FOLDER]', 'where to write it', '.')
    .action(init);
  program
    .command('validate')
    .description('report every problem in the agents, with file and line')
    .argument('<FILE>', agentsArgument)
    .addOption(jsonOption())
    .action(validate);
}

async function init(folder: string): Promise<void> {
  const written = await initProject(folder);
  for (const path of written) print(path);
  if (!written.includes(join(folder, '.gitignore'))) warn('Make sure that .gitignore lists .env and .durable-rails/.');
  note(`\nTry it:\n  ${commandLine('run', folder, 'What is 12 * 34?')}\n  ${commandLine('chat', folder)}`);
}

async function validate(file: string, options: JsonOption): Promise<void> {
  const { agents, problems } = await examine(file);
  const errors = problems.filter(({ severity }) => severity === 'error').length;
  if (errors > 0) process.exitCode = exitCodes.failed;
  printResult(options, { valid: errors === 0, agents: agents.map(({ name }) => name), problems }, (result) => {
    for (const problem of problems) {
      const line = describeProblem({ ...problem, message: `${problem.severity}: ${problem.message}` });
      print(paint(problem.severity === 'error' ? 'red' : 'yellow', line));
    }
    const tally = `${count(errors, 'error')}, ${count(problems.length - errors, 'warning')}.`;
    print(result.valid ? `Valid: ${result.agents.join(', ')}. ${tally}` : tally);
  });
}

async function examine(file: string): Promise<{ agents: readonly Agent[]; problems: Problem[] }> {
  const folder = folderOf(file);
  if (folder !== undefined) return validateAgents(folder, { importModule: importFile });
  try {
    return { agents: (await loadFile(file)).agents, problems: [] };
  } catch (error) {
    if (!(error instanceof RailsError)) throw error;
    return { agents: [], problems: [{ severity: 'error', file, message: error.message }] };
  }
}
