import { Option, type Command } from 'commander';
import type { ScheduleInfo, ScheduleOptions } from '../../index';
import { withClient } from '../connection';
import { jsonOption, messageFrom, type JsonOption } from '../options';
import { note, print, printResult, printTable } from '../output';
import { json } from '../text';

export function schedulesCommand(program: Command): void {
  const schedules = program.command('schedules').description('list, create, pause, resume and delete cron schedules');

  schedules
    .command('list', { isDefault: true })
    .description('list them, with their last and next runs')
    .addOption(jsonOption())
    .action(async (options: JsonOption) =>
      printResult(options, await withClient((client) => client.schedules.list()), printSchedules),
    );

  schedules
    .command('create')
    .description('send a message to an agent on a schedule; the same id again replaces it')
    .argument('<ID>', "the schedule's id")
    .argument('<TEXT>', 'the message, or - to read standard input')
    .requiredOption('--agent <NAME>', 'the agent')
    .requiredOption('--cron <CRON>', "when, such as '0 9 * * MON-FRI'")
    .option('--time-zone <ZONE>', 'an IANA name such as Europe/Oslo (default UTC)')
    .addOption(
      new Option('--overlap <POLICY>', 'if the last run has not ended').choices([
        'skip',
        'queue',
        'interrupt',
        'allow',
      ]),
    )
    .option('--session <ID>', 'one session for all runs, instead of a new one for each')
    .action(async (id: string, text: string, options: Omit<ScheduleOptions, 'id' | 'input'>) => {
      const input = await messageFrom(text);
      await withClient((client) => client.schedules.create({ ...options, id, input }));
      print(`Saved schedule ${json(id)}.`);
    });

  for (const [verb, done] of [
    ['pause', 'Paused'],
    ['resume', 'Resumed'],
    ['delete', 'Deleted'],
  ] as const) {
    schedules
      .command(verb)
      .description(`${verb} a schedule`)
      .argument('<ID>', "the schedule's id")
      .action(async (id: string) => {
        await withClient((client) => client.schedules[verb](id));
        print(`${done} schedule ${json(id)}.`);
      });
  }
}

function printSchedules(schedules: readonly ScheduleInfo[]): void {
  if (schedules.length === 0) return note('No schedules.');
  printTable(
    schedules.map(({ id, agent, cron, timeZone, overlap, lastRun, nextRun, paused }) => [
      id,
      agent,
      cron,
      timeZone,
      overlap,
      lastRun?.at ?? '',
      paused ? 'paused' : (nextRun ?? ''),
    ]),
    ['SCHEDULE', 'AGENT', 'CRON', 'ZONE', 'OVERLAP', 'LAST', 'NEXT'],
  );
}
