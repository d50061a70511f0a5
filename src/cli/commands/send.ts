import { Option, type Command } from 'commander';
import { RailsError, type Client, type SendOptions, type Session } from '../../index';
import { attendTurn } from '../ask-approvals';
import { findSession, withClient, withSession } from '../connection';
import { handOver } from '../hand-over';
import { jsonOption, messageFrom, type JsonOption } from '../options';
import { note, print, printResult, warn } from '../output';
import { interruption, signalExitCode } from '../signals';
import { commandLine, count, json } from '../text';

interface Options extends JsonOption, Pick<SendOptions, 'id' | 'whenBusy'> {
  readonly agent?: string;
  readonly wait?: boolean;
}

export function sendCommands(program: Command): void {
  program
    .command('send')
    .description('send a message for a worker to answer')
    .argument('<SESSION>', 'the session id')
    .argument('<TEXT>', 'the message, or - to read standard input')
    .option('--agent <NAME>', 'the agent, for a new session')
    .option('--wait', 'show the turn as it happens, and print its result')
    .option('--id <ID>', "the turn's id; the same id again gives the same turn")
    .addOption(new Option('--when-busy <MODE>', 'if a turn is running').choices(['queue', 'steer', 'interrupt']))
    .addOption(jsonOption())
    .action(send);

  program
    .command('emit')
    .description('send an event to a flow')
    .argument('<SESSION>', 'the session id')
    .argument('<EVENT>', "the event's name")
    .argument('[TEXT]', 'its payload')
    .action((id: string, event: string, payload?: string) =>
      withSession(id, (session) => session.emit(event, payload)),
    );

  program
    .command('cancel')
    .description("cancel a session's running and queued turns")
    .argument('<SESSION>', 'the session id')
    .addOption(jsonOption())
    .action(cancel);
}

async function send(sessionId: string, text: string, options: Options): Promise<void> {
  const message = await messageFrom(text);
  await withClient(async (client) => {
    const session = await addressee(client, sessionId, options.agent);
    const turn = await session.send(message, { id: options.id, whenBusy: options.whenBusy });
    if (!options.wait) return handOver(client, session, turn, options);
    const signal = interruption((name) => {
      process.exitCode = signalExitCode(name);
      warn('\nNo longer waiting. The turn goes on. To follow it:');
      note(`  ${commandLine('events', '--follow', ...(sessionId.startsWith('-') ? ['--'] : []), sessionId)}`);
    });
    await attendTurn(session, turn, { json: options.json, sessionId, signal });
  });
}

/** A new session needs its agent named, so that a slip in an id does not start a conversation. */
async function addressee(client: Client, id: string, agent: string | undefined): Promise<Session> {
  const session = agent === undefined ? await findSession(client, id) : client.session(agent, id);
  if (session) return session;
  const known = (await client.agents()).map(({ name }) => name).join(', ');
  const remedy = `To start it, add --agent NAME${known && ` (one of: ${known})`}.`;
  throw new RailsError('unknown_session', `There is no session ${json(id)}. ${remedy}`);
}

function cancel(sessionId: string, options: JsonOption): Promise<void> {
  return withSession(sessionId, async (session) => {
    const cancelled = (await session.pendingTurns()).map(({ id }) => id);
    await session.cancel();
    printResult(options, { sessionId, cancelled }, () =>
      print(cancelled.length > 0 ? `Cancelled ${count(cancelled.length, 'turn')}.` : 'There is no turn to cancel.'),
    );
  });
}
