import type { Command } from 'commander';
import { migrate } from '../../index';
import { stackDown, stackStatus, stackUp } from '../../internal';
import { jsonOption, type JsonOption } from '../options';
import { note, print, printResult } from '../output';
import { showStatus } from './status';

const isSet = (variable: string): boolean => Boolean(process.env[variable]?.trim());

export function stackCommands(program: Command): void {
  program
    .command('up')
    .description('start the local servers, and keep them up until "down"')
    .option('--ui', "serve Temporal's web UI too")
    .addOption(jsonOption())
    .action(async (options: JsonOption & { readonly ui?: boolean }) => {
      const wanted = { postgres: !isSet('DATABASE_URL'), temporal: !isSet('TEMPORAL_ADDRESS') };
      if (wanted.postgres || wanted.temporal || options.ui) await stackUp({ ...wanted, ui: options.ui });
      else note('DATABASE_URL and TEMPORAL_ADDRESS are both set, so there is nothing to start.');
      await showStatus(options);
    });

  program
    .command('down')
    .description('stop the local servers, and keep their data')
    .option('--force', 'even if a process still uses them')
    .action(async ({ force }: { readonly force?: boolean }) => {
      const { home, postgres, temporal } = await stackStatus();
      await stackDown({ force });
      print(
        postgres.running || temporal.running ? `Stopped. The data stays in ${home}` : 'No local server is running.',
      );
    });

  program
    .command('migrate')
    .description("bring the database's schema up to date")
    .addOption(jsonOption())
    .action(async (options: JsonOption) =>
      printResult(options, { applied: await migrate() }, ({ applied }) =>
        print(applied.length > 0 ? `Applied: ${applied.join(', ')}` : 'The schema is up to date.'),
      ),
    );
}
