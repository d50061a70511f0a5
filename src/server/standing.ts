import { setTimeout as sleep } from 'node:timers/promises';
import { TurnFailedError, type Approval, type Session, type StreamEvent, type Turn, type TurnResult } from '../index';

/** Where a turn stands, for protocols that answer when it ends or when it needs a person. */
export type Standing =
  | { readonly status: 'running' }
  | { readonly status: 'waiting'; readonly approvals: readonly Pick<Approval, 'id' | 'tool' | 'input'>[] }
  | { readonly status: 'failed'; readonly reason: string }
  | TurnResult;

export interface Watched {
  readonly session: Session;
  readonly turn: Turn;
}

const pollMs = { first: 100, longest: 2000 };

/** A turn that is queued behind one that waits is waiting too. */
export async function standingOf({ session, turn }: Watched): Promise<Standing> {
  const approvals = (await session.status()) === 'waiting' ? await session.approvals() : undefined;
  // A sub-agent's approval that has just been decided leaves the status as it was for a moment.
  const waits = approvals && (approvals.length > 0 || (await atWaitNode(session)));
  try {
    // Read last, so that a later turn's wait is never taken for this one's.
    const result = await turn.peek();
    if (result) return result;
  } catch (error) {
    if (error instanceof TurnFailedError) return { status: 'failed', reason: error.failure.message };
    throw error;
  }
  if (!waits) return { status: 'running' };
  return { status: 'waiting', approvals: approvals.map(({ id, tool, input }) => ({ id, tool, input })) };
}

async function atWaitNode(session: Session): Promise<boolean> {
  const types = ['turn.started', 'node.entered', 'node.finished'] as const;
  for await (const { type, data } of session.events({ types, newestFirst: true, limit: 1 }))
    return type === 'node.entered' && data.waitFor !== undefined;
  return false;
}

/** Yields the turn's stream, and returns its standing once it has ended or waits, or the signal has aborted. */
export async function* followTurn(
  watched: Watched,
  signal: AbortSignal,
  after?: number,
): AsyncGenerator<StreamEvent, Standing> {
  const stop = new AbortController();
  const either = AbortSignal.any([signal, stop.signal]);
  // A wait is polled for, because what begins it may be another turn's event, or a sub-agent's.
  async function poll(): Promise<Standing | undefined> {
    for (let ms = pollMs.first; await sleep(ms, true, { signal: either }).catch(() => false);) {
      const standing = await standingOf(watched);
      if (standing.status === 'waiting') return standing;
      ms = Math.min(ms * 1.5, pollMs.longest);
    }
    return undefined;
  }
  const polled = poll();
  polled.finally(() => stop.abort()).catch(() => undefined);
  try {
    yield* watched.turn.stream({ after, signal: either });
  } finally {
    stop.abort();
  }
  return (await polled) ?? standingOf(watched);
}
