// Each reply leaves a checkpoint named for the conversation so far. A history that comes back is found by that name.
import type { PastMessage, Session } from '../../index';
import type { Access } from '../access';
import { digest } from '../tags';

/** Where a conversation stood after one of its replies. */
export interface Place {
  readonly session: Session;
  readonly checkpoint: string;
  readonly seq: number;
  /** How many messages of the history the session has by then. */
  readonly known: number;
}

/** How many of the latest replies are looked for. */
const lookBack = 10;

/** The name of the conversation once `message` is added. Clients trim what they keep. */
export function extend(conversation: string, { role, content }: PastMessage): string {
  return `chat:${digest(conversation, role, typeof content === 'string' ? content.trim() : content)}`;
}

/** The latest reply that exactly one session gave. If several did, they may be several people's, and none is chosen. */
export async function recognise(
  access: Access,
  root: string,
  history: readonly PastMessage[],
): Promise<Place | undefined> {
  let name = root;
  const replies = history.flatMap((message, index) => {
    name = extend(name, message);
    return message.role === 'assistant' ? [{ checkpoint: name, known: index + 1 }] : [];
  });
  for (const { checkpoint, known } of replies.slice(-lookBack).reverse()) {
    const [session, rival] = await access.checkpointed(checkpoint, 2);
    if (!session || rival) continue;
    // The first, because a repeated request saves it again.
    for await (const { seq, data } of session.events({ types: ['checkpoint.saved'] }))
      if (data.name === checkpoint) return { session, checkpoint, seq, known };
  }
  return undefined;
}

/**
 * Takes the session for one request, if its conversation has not moved on. Of two that race, the one whose checkpoint
 * is first in the log wins. With `shared`, requests that save the same checkpoint win together.
 */
export async function claim(place: Place, checkpoint: string, shared: boolean): Promise<boolean> {
  const { session } = place;
  async function firstMove(): Promise<{ seq: number; same: boolean } | undefined> {
    const types = ['checkpoint.saved', 'turn.requested', 'session.restored', 'history.cleared'] as const;
    for await (const { type, seq, data } of session.events({ after: place.seq, types })) {
      const name = type === 'checkpoint.saved' ? data.name : undefined;
      if (name !== place.checkpoint) return { seq, same: name === checkpoint };
    }
    return undefined;
  }
  const mine = (await firstMove()) ? undefined : await session.checkpoint(checkpoint);
  const first = await firstMove();
  return first !== undefined && (first.seq === mine || (shared && first.same));
}
