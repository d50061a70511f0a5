import { z } from 'zod';
import { RailsError, TurnFailedError, type Input, type Session, type Turn } from '../../index';
import { hasCode } from '../problem';
import { route } from '../route';
import * as replies from '../schemas/replies';
import { flag, idempotency, input, name, whenBusy } from '../schemas/requests';
import { eventStream } from '../stream';
import { framesOf, resumable, resumePoint } from './resume';

const forAdmins = 'For this turn only, and for admins';

const message = z.strictObject({
  input,
  agent: name.optional().describe('Needed for the first message of a session'),
  whenBusy: whenBusy.optional(),
  wait: z.boolean().optional().describe('Answer when the turn has ended'),
  to: name.optional().describe('For a team: ask only this member'),
  through: z.array(name).optional().describe('For a team: pass it through these members'),
  mode: name.optional().describe(forAdmins),
  instructions: z.string().optional().describe(forAdmins),
  temperature: z.number().optional().describe(forAdmins),
  maxTokens: z.int().optional().describe(forAdmins),
  output: z.record(z.string(), z.unknown()).optional().describe(`A JSON Schema. ${forAdmins}`),
});

export const turnRoutes = [
  route(
    {
      id: 'sendMessage',
      method: 'post',
      path: '/v1/sessions/{id}/messages',
      summary: "Start a turn, and with the first the session. An Idempotency-Key becomes the turn's id",
      headers: idempotency,
      body: message,
      replies: { 200: replies.turn, 202: replies.accepted },
    },
    async ({ c, context, access, params, headers, body: { agent, input, wait, ...options } }) => {
      const signal = wait ? context.slots.hold(c) : undefined;
      const session = await (agent === undefined
        ? access.open(params.id).catch(askForAgent)
        : access.session(agent, params.id));
      const id = headers['idempotency-key'];
      const turn = await access.send(session, input, { ...options, id });
      if (id !== undefined) await checkSameInput(turn, input);
      const ended = signal && (await outcomeOf(session, turn, signal));
      return ended ?? c.json({ sessionId: session.id, turnId: turn.id }, 202);
    },
  ),

  route(
    {
      id: 'getTurn',
      method: 'get',
      path: '/v1/sessions/{id}/turns/{turn}',
      summary: "A turn's result, or that it is pending",
      query: z.strictObject({ wait: flag.optional().describe('Answer when the turn has ended') }),
      replies: { 200: replies.turn },
    },
    async ({ c, context, access, params, query }) => {
      const session = await access.open(params.id);
      const ended = await outcomeOf(session, session.turn(params.turn), query.wait ? context.slots.hold(c) : undefined);
      return ended ?? { sessionId: session.id, turnId: params.turn, status: 'pending' };
    },
  ),

  route(
    {
      id: 'streamTurn',
      method: 'get',
      path: '/v1/sessions/{id}/turns/{turn}/stream',
      summary: "A turn's events to its end, with text.delta and text.reset, which have no id",
      ...resumable,
      replies: { ...resumable.replies, 204: 'nothing' },
    },
    async (call) => {
      const session = await call.access.open(call.params.id);
      const turn = session.turn(call.params.turn);
      const after = await resumePoint(session, call);
      // An unknown turn is refused while there is still a status to refuse it with.
      const ended = await outcomeOf(session, turn);
      // An EventSource connects again whenever a stream ends, until it is answered with a 204.
      if (ended && (await isEmpty(turn.stream({ after })))) return;
      return eventStream(call.c, call.context, async function* (signal) {
        // The reply in progress is about to be given from its start.
        if (after > 0) yield { data: { type: 'text.reset', data: {} } };
        yield* framesOf(call, turn.stream({ after, signal }));
      });
    },
  ),

  route(
    {
      id: 'cancelTurn',
      method: 'post',
      path: '/v1/sessions/{id}/turns/{turn}/cancel',
      summary: 'Cancel one turn',
      replies: { 204: 'nothing' },
    },
    async ({ access, params }) => (await access.open(params.id)).turn(params.turn).cancel(),
  ),
];

async function isEmpty(events: AsyncGenerator): Promise<boolean> {
  const { done } = await events.next().finally(() => events.return(undefined));
  return done === true;
}

function askForAgent(error: unknown): never {
  if (!hasCode(error, 'unknown_session')) throw error;
  throw new RailsError('unknown_session', 'There is no such session yet. To start it, give an "agent" in the body.');
}

/** Compared after the send, with what the log holds, so that of two racing requests exactly one is refused. */
async function checkSameInput(turn: Turn, input: Input): Promise<void> {
  for await (const { type, data } of turn.stream()) {
    if (type === 'turn.requested' && JSON.stringify(data.input) === JSON.stringify(input)) return;
    throw new RailsError(
      'idempotency_mismatch',
      'This Idempotency-Key was used for another input in this session, so nothing was sent. Use a new key.',
    );
  }
}

/** Undefined if it has not ended: at once, or with a signal when that aborts. A failure is an outcome like any other. */
async function outcomeOf({ id: sessionId }: Session, turn: Turn, signal?: AbortSignal): Promise<object | undefined> {
  try {
    const result = await (signal ? turn.result({ signal }) : turn.peek());
    return result && { sessionId, ...result };
  } catch (error) {
    if (error instanceof TurnFailedError)
      return { sessionId, turnId: error.turnId, status: 'failed', error: error.failure };
    if (signal?.aborted && error === signal.reason) return undefined;
    throw error;
  }
}
