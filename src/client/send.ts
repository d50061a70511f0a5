import { randomBytes } from 'node:crypto';
import { RailsError } from '../core/errors';
import type { TurnRequest } from '../core/events';
import { parseHistory, parseInput, parseUser, type Input, type PastMessage, type User } from '../core/input';
import { isList } from '../core/json';
import { checkName } from '../core/limits';
import type { Model } from '../core/model';
import { portableModel } from '../core/model-ref';
import { checkMode, parseSettings, type Settings } from '../core/modes';
import { checkChoice, checkOptions, checkType, show } from '../core/options';
import { jsonSchemaOf, type Schema } from '../core/schema';
import type { Batch } from '../core/session/batch';
import { graphOf } from '../core/session/flows';
import { cancelTurn, pendingTurnIds } from '../core/session/turns';
import { checkSchema } from '../schemas/validate';
import { findTurn } from '../storage/read-events';
import { onRepeat } from '../storage/repeats';
import { checkAttachments } from './attachments';
import { driverOf } from './driver';
import type { Handle } from './handle';

/** `instructions`, `temperature`, `maxTokens` and `mode` are for this turn only. */
export interface SendOptions extends Settings {
  readonly mode?: string;
  /** The same id again gives the same turn, so a send is safe to repeat. */
  readonly id?: string;
  /** Wait for the running turn (the default), join it before its next model call, or cancel it first. */
  readonly whenBusy?: 'queue' | 'steer' | 'interrupt';
  readonly user?: User;
  /** Earlier messages from elsewhere, which join the transcript ahead of this one. Input guardrails check each. */
  readonly history?: readonly PastMessage[];
  /** For this turn only. It travels through the log, so it cannot hold a key. */
  readonly model?: Model;
  /** For this turn only. */
  readonly output?: Schema;
  /** For a team: ask only this member. */
  readonly to?: string;
  /** For a team: pass it through these members, each getting the answer of the one before. */
  readonly through?: readonly string[];
  /** For a flow: pause before each node, until `session.flow.step()`. */
  readonly stepwise?: boolean;
}

/** Makes the input durable, and gives the turn's id. */
export async function send(handle: Handle, input: Input, options: SendOptions): Promise<string> {
  const request = { ...parseRequest(input, options), trace: handle.backend.telemetry?.current() };
  const { id = randomBytes(8).toString('hex'), whenBusy } = options;
  const build = (batch: Batch): void => {
    const [running] = pendingTurnIds(batch.state);
    if (whenBusy === 'interrupt' && running !== undefined) cancelTurn(batch, running, 'interrupted', 'client');
    batch.add('turn.requested', request, 'client', id);
  };
  const log = await handle.backend.inOrder(handle.id, async () => {
    await checkSchema(options.output, 'output');
    await checkAttachments(request.input);
    for (const { content } of request.history ?? []) await checkAttachments(content);
    await checkFits(handle, request);
    const log = await handle.logForWrite();
    // The index that refuses a second request covers only the events that a fork wrote itself.
    if (log.session.inherited.length > 0 && (await findTurn(handle.backend.storage.db, log.session, id))) return log;
    await log.commit(build, { wake: true }).catch(onRepeat('log_turns'));
    return log;
  });
  await handle.wake(log);
  return id;
}

function parseRequest(input: Input, options: SendOptions): TurnRequest {
  checkOptions('send()', options, [
    'id',
    'whenBusy',
    'user',
    'history',
    'model',
    'output',
    'to',
    'through',
    'stepwise',
    'mode',
    'instructions',
    'temperature',
    'maxTokens',
  ]);
  const { id, whenBusy, user, model, output, to, through, stepwise } = options;
  const settings = parseSettings('send()', options);
  checkType('stepwise', stepwise, 'boolean');
  if (through !== undefined && (to !== undefined || !isList(through) || through.length === 0)) {
    throw new RailsError('invalid_argument', 'through takes a list of one or more members, and cannot go with to.');
  }
  if (id !== undefined) checkName('A turn id', id);
  checkChoice('whenBusy', whenBusy, ['queue', 'steer', 'interrupt']);
  if (whenBusy === 'steer') checkOptions("send() with whenBusy: 'steer'", options, ['id', 'whenBusy', 'user']);
  return {
    input: parseInput(input),
    history: options.history === undefined ? undefined : parseHistory(options.history),
    through: to === undefined ? through && [...through] : [to],
    mode: options.mode,
    settings: Object.values(settings).some((value) => value !== undefined) ? settings : undefined,
    stepwise: stepwise || undefined,
    steer: whenBusy === 'steer' || undefined,
    user: user === undefined ? undefined : parseUser(user),
    model: model === undefined ? undefined : portableModel(model),
    output: output === undefined ? undefined : jsonSchemaOf(output, 'output'),
  };
}

/** Refuses the options that this kind of agent has no use for. */
async function checkFits(
  handle: Handle,
  { through, stepwise, model, output, mode, settings }: TurnRequest,
): Promise<void> {
  if ((through ?? stepwise ?? model ?? output ?? mode ?? settings) === undefined) return;
  const { state } = await handle.state();
  const agent = await handle.definition(state);
  if (through) graphOf(handle.agentName, driverOf(agent, handle, 'team', 'Sending to a member'), state, through);
  if (stepwise) driverOf(agent, handle, 'flow', 'stepwise');
  if (mode !== undefined) checkMode(agent?.modes, mode);
  if (agent?.driver && (model ?? output ?? settings)) {
    throw new RailsError(
      'invalid_argument',
      `${show(agent.name)} is a ${agent.driver.kind}, which has no model or output schema of its own. Set them on its agents.`,
    );
  }
}
