import { Option, type Command } from 'commander';
import type { EventType, Message, Snapshot } from '../../index';
import { withSession } from '../connection';
import { eventLine } from '../describe-event';
import { atOption, jsonOption, wholeNumber, type JsonOption } from '../options';
import { drained, note, paint, print, printResult, printTable } from '../output';
import { interruption } from '../signals';
import { brief, json } from '../text';

interface AtOptions extends JsonOption {
  readonly at?: number | string;
}

interface EventsOptions extends JsonOption {
  readonly follow?: boolean;
  readonly after?: number;
  readonly type?: EventType[];
}

export function readCommands(program: Command): void {
  const reader = (name: string, description: string): Command =>
    program.command(name).description(description).argument('<SESSION>', 'the session id');

  reader('store', "print a session's counters, state, queues and stats")
    .addOption(atOption())
    .addOption(jsonOption())
    .action(async (id: string, options: AtOptions) =>
      printResult(options, await withSession(id, (session) => session.store({ at: options.at })), printStore),
    );

  reader('messages', "print a session's transcript")
    .addOption(atOption())
    .addOption(new Option('--role <ROLE>', 'only this role').choices(['system', 'user', 'assistant', 'tool']))
    .addOption(jsonOption())
    .action(async (id: string, { json, ...filter }: AtOptions & { readonly role?: Message['role'] }) =>
      printResult({ json }, await withSession(id, (session) => session.messages(filter)), printMessages),
    );

  reader('events', "print a session's log")
    .option('--follow', 'go on with new events until Ctrl+C')
    .option('--after <N>', 'start after event N', wholeNumber(0))
    .option('--type <TYPES>', 'only these types, separated by commas', (list: string, earlier: string[] = []) => [
      ...earlier,
      ...list.split(','),
    ])
    .addOption(jsonOption('print each event whole, as one line of JSON'))
    .action(printEvents);
}

export function printStore(snapshot: Snapshot): void {
  const { counters, state, queues, stats } = snapshot;
  for (const [heading, values] of Object.entries({ counters, state, queues, stats })) {
    const rows = Object.entries<unknown>(values).map(([key, value]) => [`  ${key}`, json(value)]);
    print(paint('bold', heading), paint('dim', rows.length > 0 ? '' : ' (none)'));
    printTable(rows);
  }
}

function printMessages(messages: readonly Message[]): void {
  if (messages.length === 0) note('No messages.');
  const tools = new Map<string | undefined, string>();
  for (const { role, content, rule, toolCalls = [], toolCallId, isError, parts = [] } of messages) {
    const detail = rule ? `rule ${rule}` : tools.get(toolCallId);
    print(paint('bold', role), paint('dim', detail ? ` ${brief(detail)}` : ''), paint('red', isError ? ' error' : ''));
    // Indented, so that content cannot pass for another message.
    if (content) print(content.trimEnd().replace(/^(?=.)/gm, '  '));
    for (const part of parts)
      if (part.type !== 'text')
        print(paint('dim', `  [${part.type} ${brief(part.name ?? part.url ?? part.mediaType ?? '')}]`));
    for (const { id, name, input } of toolCalls) {
      tools.set(id, name);
      print(paint('cyan', `  → ${brief(name)} `), json(input));
    }
  }
}

function printEvents(id: string, options: EventsOptions): Promise<void> {
  const { follow, after, type: types } = options;
  return withSession(id, async (session) => {
    for await (const event of session.events({ follow, after, types, signal: follow ? interruption() : undefined })) {
      print(...(options.json ? [json(event)] : eventLine(event)));
      await drained();
    }
  });
}
