import { Option, type Command } from 'commander';
import type { SessionInfo } from '../../index';
import { withClient } from '../connection';
import { jsonOption, wholeNumber, type JsonOption } from '../options';
import { note, printResult, printTable } from '../output';
import { dollars } from '../text';

interface Options extends JsonOption {
  readonly agent?: string;
  readonly status?: SessionInfo['status'];
  readonly limit: number;
  readonly cursor?: string;
}

export function sessionsCommand(program: Command): void {
  program
    .command('sessions')
    .description('list sessions, newest first')
    .option('--agent <NAME>', 'only those of this agent')
    .addOption(new Option('--status <STATUS>', 'only those in this state').choices(['idle', 'running', 'waiting']))
    .option('--limit <N>', 'the most to list', wholeNumber(1), 100)
    .option('--cursor <CURSOR>', 'go on where an earlier listing ended')
    .addOption(jsonOption())
    .action(async ({ json, ...filter }: Options) => {
      const { items, cursor } = await withClient((client) => client.sessions(filter));
      printResult({ json }, items, printSessions);
      if (cursor) note(`There are more. For the next page, add --cursor ${cursor}`);
    });
}

function printSessions(sessions: readonly SessionInfo[]): void {
  if (sessions.length === 0) return note('No sessions.');
  printTable(
    sessions.map((each) => [each.id, each.agent, each.status, String(each.seq), dollars(each.costUsd), each.updatedAt]),
    ['SESSION', 'AGENT', 'STATUS', 'EVENTS', 'COST', 'UPDATED'],
  );
}
