import { InvalidArgumentError, type Command } from 'commander';
import { withClient, withSession } from '../connection';
import { atOption, jsonOption, type JsonOption } from '../options';
import { note, print, printResult, printTable } from '../output';

interface ForkOptions extends JsonOption {
  readonly at?: number | string;
  readonly id?: string;
}

interface PruneOptions extends JsonOption {
  readonly olderThan: string;
  readonly agent?: string;
  readonly dryRun?: boolean;
}

export function historyCommands(program: Command): void {
  program
    .command('fork')
    .description('start a new session from the history of another, and print its id')
    .argument('<SESSION>', 'the session id')
    .addOption(atOption())
    .option('--id <ID>', "the new session's id (default: a random one)")
    .addOption(jsonOption())
    .action(async (source: string, { json, ...options }: ForkOptions) => {
      const { id } = await withSession(source, (session) => session.fork(options));
      printResult({ json }, { id }, () => print(id));
    });

  program
    .command('prune')
    .description('delete idle sessions that have had no event for some time, and print their ids')
    .requiredOption('--older-than <DURATION>', 'such as 30d or 12h', withUnit)
    .option('--agent <NAME>', 'only those of this agent')
    .option('--dry-run', 'delete nothing')
    .addOption(jsonOption())
    .action(async ({ json, ...options }: PruneOptions) => {
      const ids = await withClient((client) => client.prune(options));
      printResult({ json }, ids, () => printTable(ids.map((id) => [id])));
      note(`${options.dryRun ? 'Would delete' : 'Deleted'} ${ids.length} session${ids.length === 1 ? '' : 's'}.`);
    });
}

/** A bare 30 would be milliseconds, and delete nearly everything. */
function withUnit(duration: string): string {
  if (/^\d+(\.\d+)? ?(ms|[smhdw])$/.test(duration)) return duration;
  throw new InvalidArgumentError('Give a number with its unit, such as 30d: s, m (minutes), h, d or w.');
}
