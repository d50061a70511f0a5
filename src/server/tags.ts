// Protocols whose requests do not name a session find it again, on any replica, by a checkpoint named with a digest.
import { createHash, randomBytes } from 'node:crypto';
import type { Event, Session } from '../index';
import type { Access } from './access';

/** How many of a session's latest turns a repeat or a cancel can refer to. */
const recentTurns = 20;

export function digest(...values: readonly unknown[]): string {
  return createHash('sha256').update(JSON.stringify(values)).digest('hex').slice(0, 32);
}

/** A digest that no other caller can arrive at. */
export function tagOf({ prefix, caller }: Access, ...values: readonly unknown[]): string {
  return digest(prefix, caller.user?.id, ...values);
}

/** Two requests may have the same tag, and still be two turns. */
export function newTurnId(tag: string): string {
  return `${tag}-${randomBytes(4).toString('hex')}`;
}

export async function latestTagged(session: Session, tag: string): Promise<Event<'turn.requested'> | undefined> {
  for await (const event of session.events({ types: ['turn.requested'], newestFirst: true, limit: recentTurns }))
    if (event.turnId?.startsWith(tag)) return event;
  return undefined;
}
