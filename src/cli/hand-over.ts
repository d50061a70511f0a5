import type { Client, Session, Turn } from '../index';
import type { JsonOption } from './options';
import { note, paint, print, printResult, warn } from './output';
import { commandLine, json } from './text';

/** Reports a turn that is left to the workers, and says so if there is none. */
export async function handOver(
  client: Client,
  session: Session,
  turn: Turn,
  options: JsonOption & { readonly file?: string },
): Promise<void> {
  printResult(options, { sessionId: session.id, turnId: turn.id }, () => print(session.id));
  if ((await client.agents()).some(({ name, live }) => live && name === session.agent))
    return note(paint('dim', `Sent as turn ${turn.id}.`));
  const remedy = commandLine('worker', options.file ?? 'FILE');
  warn(`The turn is saved, and waits: no worker is serving agent ${json(session.agent)}. Start one with: ${remedy}`);
}
