import { Option, type Command } from 'commander';
import type { Client, Event } from '../../index';
import { withClient } from '../connection';
import { UsageError } from '../exit';
import { jsonOption, wholeNumber, type JsonOption } from '../options';
import { drained, note, paint, print } from '../output';
import { interruption } from '../signals';
import { isInteractive } from '../terminal/terminal';
import { json } from '../text';
import { watchLine } from '../watch/entry';
import { filterNames, filters, type Filter } from '../watch/filters';
import { eventsKept } from '../watch/timeline';

interface Options extends JsonOption {
  readonly filter: Filter;
  readonly at?: number;
}

export function watchCommand(program: Command): void {
  program
    .command('watch')
    .description('show events as they happen, and step through them')
    .argument('[SESSION]', 'the session id (default: all sessions, from now on)')
    .addOption(new Option('--filter <NAME>', 'which events').choices(filterNames).default('activity'))
    .option('--at <N>', 'start at event N of the session, paused', wholeNumber(1))
    .addOption(jsonOption('print each event whole, as one line of JSON'))
    .action((id: string | undefined, options: Options) => {
      if (id === undefined && options.at !== undefined) throw new UsageError('--at needs a SESSION.');
      return withClient((client) => watch(client, id, options));
    });
}

async function watch(client: Client, sessionId: string | undefined, options: Options): Promise<void> {
  const { filter, at } = options;
  const drawn = isInteractive() && !options.json;
  const left = new AbortController();
  const signal = AbortSignal.any([left.signal, interruption()]);
  let events: AsyncIterable<Event>;
  if (sessionId === undefined) events = client.watch({ signal });
  else {
    const session = await client.open(sessionId);
    const end = (await session.info())?.seq ?? 0;
    if (at !== undefined && at > end)
      throw new UsageError(`Session ${json(sessionId)} has no event ${at}: its log ends at ${end}.`);
    const after = drawn ? Math.max(0, (at ?? end) - eventsKept / 2) : (at ?? 1) - 1;
    events = session.events({ after, follow: true, signal });
  }
  if (drawn) {
    const { LiveView } = await import('../watch/live-view.js');
    return new LiveView(client, { sessionId, filter, at, quit: () => left.abort() }).show(events, signal);
  }
  note(paint('dim', `Watching ${sessionId ?? 'all sessions'} until Ctrl+C.`));
  for await (const event of events) {
    if (!filters[filter].passes(event)) continue;
    print(...(options.json ? [json(event)] : watchLine(event, event.at, sessionId === undefined ? 200 : 0)));
    await drained();
  }
}
