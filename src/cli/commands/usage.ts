import { Option, type Command } from 'commander';
import { RailsError, type UsageDimension, type UsageOptions, type UsageRow } from '../../index';
import { withClient } from '../connection';
import { csvLine } from '../csv';
import { UsageError } from '../exit';
import { jsonOption, type JsonOption } from '../options';
import { note, print, printResult, printTable } from '../output';
import { count, dollars } from '../text';

interface Options extends JsonOption, Omit<UsageOptions, 'sessionId'> {
  readonly by: readonly UsageDimension[];
  readonly session?: string;
  readonly csv?: boolean;
}

const counts = ['calls', 'input', 'output', 'cacheRead', 'cacheWrite'] as const;

export function usageCommand(program: Command): void {
  program
    .command('usage')
    .description('sum up tokens and cost')
    .addOption(
      new Option('--by <LIST>', 'any of agent, model, session, turn, user, hour, day, week, month')
        .argParser((list) => [...new Set(list.split(/[\s,]+/).filter(Boolean))])
        .default(['agent', 'model'], 'agent,model'),
    )
    .option('--from <TIME>', 'from this day or time on, in UTC, such as 2026-03-01')
    .option('--to <TIME>', 'up to, but not including, this day or time')
    .option('--agent <NAME>', "only this agent's")
    .option('--session <ID>', "only this session's")
    .option('--user <ID>', "only this user's")
    .addOption(jsonOption())
    .addOption(new Option('--csv', 'print the result as CSV').conflicts('json'))
    .action(async ({ json, csv, session, ...options }: Options) => {
      const rows = await withClient((client) => client.usage({ ...options, sessionId: session }).catch(asUsageError));
      printResult({ json }, rows, () => (csv ? printCsv : printUsage)(options.by, rows));
    });
}

function asUsageError(error: unknown): never {
  throw error instanceof RailsError && error.code === 'invalid_argument' ? new UsageError(error.message) : error;
}

function printCsv(by: readonly UsageDimension[], rows: readonly UsageRow[]): void {
  const names = [...by, ...counts, 'costUsd', 'estimatedUsd', 'unpricedCalls', 'cacheSavedUsd'] as const;
  print(names.join(','));
  for (const row of rows) print(csvLine(names.map((name) => row[name])));
}

function printUsage(by: readonly UsageDimension[], rows: readonly UsageRow[]): void {
  if (rows.length === 0) return note('No usage.');
  printTable(
    rows.map((row) => [
      ...by.map((name) => row[name] ?? '-'),
      ...counts.map((name) => row[name].toLocaleString('en-US')),
      dollars(row.costUsd),
    ]),
    [...by, ...counts, 'cost'].map((name) => name.replace(/[A-Z]/, ' $&').toUpperCase()),
  );
  const sum = (name: 'costUsd' | 'estimatedUsd' | 'unpricedCalls' | 'cacheSavedUsd'): number =>
    rows.reduce((total, row) => total + row[name], 0);
  const estimated = sum('estimatedUsd') > 0 ? `, of which ${dollars(sum('estimatedUsd'))} is estimated` : '';
  const unpriced =
    sum('unpricedCalls') > 0 ? ` That leaves out ${count(sum('unpricedCalls'), 'call')} with no known price.` : '';
  const saved = sum('cacheSavedUsd');
  const cache = saved === 0 ? '' : ` Prompt caching ${saved > 0 ? 'saved' : 'added'} ${dollars(Math.abs(saved))}.`;
  note(`${dollars(sum('costUsd'))} in all${estimated}.${unpriced}${cache}`);
}
