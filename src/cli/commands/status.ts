import type { Command } from 'commander';
import { health, type Health, type ServerHealth } from '../../index';
import { exitCodes } from '../exit';
import { jsonOption, type JsonOption } from '../options';
import { note, paint, print, printResult, printTable } from '../output';

interface Options extends JsonOption {
  readonly showPassword?: boolean;
}

export function statusCommand(program: Command): void {
  program
    .command('status')
    .description('report on the servers, and on which agents have a worker')
    .option('--show-password', "include the password in the local Postgres's URL")
    .addOption(jsonOption())
    .action(showStatus);
}

/** Fails if a server that should answer does not. A local one that is stopped is no failure. */
export async function showStatus(options: Options): Promise<void> {
  const report = await health({ showPassword: options.showPassword });
  printResult(options, report, printHealth);
  for (const { error } of [report.postgres, report.temporal]) {
    if (!error) continue;
    note(paint('red', 'error: '), error);
    process.exitCode = exitCodes.failed;
  }
}

function serverRow(name: string, { state, external, pid, address = '' }: ServerHealth): string[] {
  return [name, state, external ? 'external' : pid ? `local, pid ${pid}` : 'local', address];
}

function printHealth({ postgres, temporal, local, agents }: Health): void {
  printTable([serverRow('Postgres', postgres), serverRow('Temporal', temporal)]);
  if (local) {
    print();
    printTable([
      ['Data', local.home],
      ['Pinned', local.pinned ? 'yes, until "durable-rails down"' : 'no'],
      ['Used by', local.holders.map((pid) => `pid ${pid}`).join(', ') || 'no process'],
      ...(local.uiAddress ? [['Web UI', local.uiAddress]] : []),
    ]);
  }
  if (!agents) return;
  print();
  if (agents.length === 0) return print('No worker has run against this database yet.');
  printTable(
    agents.map(({ name, live }) => [name, live ? 'live' : 'none']),
    ['AGENT', 'WORKER'],
  );
}
