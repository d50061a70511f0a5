import { randomBytes } from 'node:crypto';
import type { TurnRequest } from '../core/events';
import { parseInput, parseUser, type Input, type User } from '../core/input';
import { checkName } from '../core/limits';
import type { Model } from '../core/model';
import { portableModel } from '../core/model-ref';
import { checkChoice, checkOptions } from '../core/options';
import { jsonSchemaOf, type Schema } from '../core/schema';
import type { Batch } from '../core/session/batch';
import { cancelTurn, pendingTurnIds } from '../core/session/turns';
import { checkSchema } from '../schemas/validate';
import { violates } from '../storage/database';
import { findTurn } from '../storage/read-events';
import { checkAttachments } from './attachments';
import type { Handle } from './handle';

export interface SendOptions {
  /** The same id again gives the same turn, so a send is safe to repeat. */
  readonly id?: string;
  /** Wait for the running turn (the default), join it before its next model call, or cancel it first. */
  readonly whenBusy?: 'queue' | 'steer' | 'interrupt';
  readonly user?: User;
  /** For this turn only. It travels through the log, so it cannot hold a key. */
  readonly model?: Model;
  /** For this turn only. */
  readonly output?: Schema;
}

/** Makes the input durable, and gives the turn's id. */
export async function send(handle: Handle, input: Input, options: SendOptions): Promise<string> {
  const request = parseRequest(input, options);
  const { id = randomBytes(8).toString('hex'), whenBusy } = options;
  const build = (batch: Batch): void => {
    const [running] = pendingTurnIds(batch.state);
    if (whenBusy === 'interrupt' && running !== undefined) cancelTurn(batch, running, 'interrupted', 'client');
    batch.add('turn.requested', request, 'client', id);
  };
  const log = await handle.backend.inOrder(handle.id, async () => {
    await checkSchema(options.output, 'output');
    await checkAttachments(request.input);
    const log = await handle.logForWrite();
    // The index that refuses a second request covers only the events that a fork wrote itself.
    if (log.session.inherited.length > 0 && (await findTurn(handle.backend.storage.db, log.session, id))) return log;
    await log.commit(build, { wake: true }).catch((error: unknown) => {
      // The turn was requested before, and the whole commit, with any cancel in it, is void.
      if (!violates(error, 'log_turns')) throw error;
    });
    return log;
  });
  await handle.wake(log);
  return id;
}

function parseRequest(input: Input, options: SendOptions): TurnRequest {
  checkOptions('send()', options, ['id', 'whenBusy', 'user', 'model', 'output']);
  const { id, whenBusy, user, model, output } = options;
  if (id !== undefined) checkName('A turn id', id);
  checkChoice('whenBusy', whenBusy, ['queue', 'steer', 'interrupt']);
  if (whenBusy === 'steer') checkOptions("send() with whenBusy: 'steer'", options, ['id', 'whenBusy', 'user']);
  return {
    input: parseInput(input),
    steer: whenBusy === 'steer' || undefined,
    user: user === undefined ? undefined : parseUser(user),
    model: model === undefined ? undefined : portableModel(model),
    output: output === undefined ? undefined : jsonSchemaOf(output, 'output'),
  };
}
