import type { PastMessage, Session, Turn } from '../../index';
import type { Access } from '../access';
import { hasCode } from '../problem';
import { latestTagged, newTurnId, tagOf } from '../tags';
import { claim, extend, recognise } from './recognise';
import type { Body, Chat } from './request';

/** What a request's headers say about it. */
export interface Hints {
  readonly sessionId?: string;
  readonly key?: string;
  /** The SDK has sent it before, though it may never have arrived. */
  readonly retried: boolean;
}

export interface Exchange {
  readonly session: Session;
  readonly turn: Turn;
  /** Makes the conversation recognisable. Call it with the reply as the client gets it, before the response ends. */
  remember(reply: string): Promise<void>;
}

/** An SDK pauses for a minute at most. A turn that ended longer ago than this was another request's. */
const retryWindowMs = 120_000;

/** Finds the turn that an earlier try of this request began, or else the session for it, and sends. */
export async function begin(access: Access, body: Body, chat: Chat, hints: Hints): Promise<Exchange> {
  const { sessionId, key } = hints;
  const root = tagOf(access, body.model, body.user, body.safety_identifier);
  const asked = [...chat.history, { role: 'user', content: chat.input } as const].reduce(extend, root);
  const tag = tagOf(access, asked, chat.options, key);
  const checkpoint = `ask:${tag}`;
  const named = sessionId === undefined ? undefined : await access.session(body.model, sessionId);

  const exchange = (session: Session, turn: Turn): Exchange => ({
    session,
    turn,
    async remember(content) {
      if (!named) await session.checkpoint(extend(asked, { role: 'assistant', content }));
    },
  });
  async function send(session: Session, past: readonly PastMessage[]): Promise<Exchange> {
    const history = past.filter(({ content }) => typeof content !== 'string' || content.trim());
    const id = key === undefined ? newTurnId(tag) : tag;
    return exchange(session, await access.send(session, chat.input, { ...chat.options, history, id }));
  }

  if (key !== undefined || hints.retried) {
    for (const session of named ? [named] : await access.checkpointed(checkpoint, 2)) {
      const id = (await latestTagged(session, tag))?.turnId;
      if (id && (key !== undefined || (await isRecent(session, id)))) return exchange(session, session.turn(id));
    }
  }
  if (named) return send(named, (await named.lastTurn()) ? [] : chat.history);

  const place = await recognise(access, root, chat.history);
  const unseen = chat.history.slice(place?.known);
  if (place && (await claim(place, checkpoint, key !== undefined))) return send(place.session, unseen);

  // Requests with one key meet in one session, even if they race.
  const fresh = await access.session(body.model, key === undefined ? undefined : `chat-${tag}`);
  await place?.session.fork({ at: place.seq, id: fresh.id }).catch((error: unknown) => {
    if (!hasCode(error, 'session_exists')) throw error;
  });
  await fresh.checkpoint(checkpoint);
  return send(fresh, unseen).catch(async (error: unknown) => {
    const refused = hasCode(error, 'invalid_argument', 'invalid_definition', 'limit_exceeded', 'forbidden');
    if (refused && !(await hasOwnTurn(fresh))) await fresh.delete();
    throw error;
  });
}

/** A caller can work out a keyed session's id and use it first. Deleting that would erase the record of its spend. */
async function hasOwnTurn(session: Session): Promise<boolean> {
  const types = ['turn.requested', 'session.forked'] as const;
  for await (const { type } of session.events({ types, newestFirst: true, limit: 1 })) return type === 'turn.requested';
  return false;
}

async function isRecent(session: Session, id: string): Promise<boolean> {
  if ((await session.pendingTurns()).some((turn) => turn.id === id)) return true;
  for await (const { turnId, at } of session.events({ types: ['turn.finished'], newestFirst: true })) {
    if (Date.now() - Date.parse(at) > retryWindowMs) break;
    if (turnId === id) return true;
  }
  return false;
}
