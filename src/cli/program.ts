import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { approvalCommands } from './commands/approvals';
import { backtestCommand } from './commands/backtest';
import { chatCommand } from './commands/chat';
import { explainCommand } from './commands/explain';
import { historyCommands } from './commands/history';
import { projectCommands } from './commands/project';
import { ingestCommand } from './commands/ingest';
import { readCommands } from './commands/read';
import { runCommand } from './commands/run';
import { schedulesCommand } from './commands/schedules';
import { sendCommands } from './commands/send';
import { serveCommand } from './commands/serve';
import { sessionsCommand } from './commands/sessions';
import { stackCommands } from './commands/stack';
import { statusCommand } from './commands/status';
import { usageCommand } from './commands/usage';
import { watchCommand } from './commands/watch';
import { workerCommand } from './commands/worker';
import { addLogOptions } from './log-options';
import { safe } from './text';

/** Each entry adds its commands under its heading in the help. Heavy libraries load inside actions, not on import. */
const groups: Record<string, readonly ((program: Command) => void)[]> = {
  'Write agents:': [projectCommands],
  'Run agents:': [runCommand, chatCommand, workerCommand, serveCommand, sendCommands, schedulesCommand],
  'Decide on tool calls:': [approvalCommands],
  'Read sessions:': [sessionsCommand, readCommands, watchCommand, usageCommand],
  'Examine rules:': [explainCommand, backtestCommand],
  'Manage sessions:': [historyCommands],
  'Give agents knowledge:': [ingestCommand],
  'Manage servers:': [stackCommands, statusCommand],
};

const footer = `
DATABASE_URL and TEMPORAL_ADDRESS name your servers. Without them, local ones start in .durable-rails/.
Exit codes: 0 done, 1 failed, 2 wrong usage, 3 stopped or cancelled.`;

export function createProgram(): Command {
  const manifest = readFileSync(require.resolve('durable-rails/package.json'), 'utf8');
  const program = new Command('durable-rails')
    .description('Run LLM agents that survive crashes, and read what they did.')
    .version((JSON.parse(manifest) as { version: string }).version)
    .exitOverride()
    .configureOutput({ outputError: (message, write) => write(safe(message)) })
    .showHelpAfterError('Add --help to see the usage.')
    .addHelpText('after', footer);
  addLogOptions(program);
  for (const [heading, members] of Object.entries(groups)) {
    program.commandsGroup(heading);
    for (const addCommands of members) addCommands(program);
  }
  return program.commandsGroup('Help:').helpCommand('help [COMMAND]', 'show the usage of a command');
}
