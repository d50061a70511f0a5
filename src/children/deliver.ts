import { RailsError } from '../core/errors';
import { noUsage } from '../core/model-call';
import { show } from '../core/options';
import { childrenToContact, type Child, type Report } from '../core/session/children';
import { finishChild, hear } from '../core/session/delegation';
import { cancelTurn, hasWork } from '../core/session/turns';
import { violates } from '../storage/database';
import { ensureHead, type SessionRef } from '../storage/heads';
import type { Log } from '../storage/session-log';
import type { Storage } from '../storage/storage';

export interface Courier {
  readonly storage: Storage;
  readonly wake: (session: SessionRef) => Promise<void>;
}

const atOnce = 16;

/**
 * Carries what one session's log owes to others: requests and cancels down, results and approvals up. Each lands in
 * the other log before this one notes it, and landing twice changes nothing, so a crash in between loses nothing.
 */
export async function deliver(courier: Courier, log: Log): Promise<void> {
  const { reports } = log.state;
  const due = childrenToContact(log.state).slice(0, atOnce);
  const reached = await Promise.all(due.map(({ child, cancel }) => contact(courier, child, cancel)));
  for (const sid of new Set(reports.map(({ parent }) => parent.sid))) {
    await inform(
      courier,
      sid,
      reports.filter(({ parent }) => parent.sid === sid),
    );
  }
  await log.commit((batch) => {
    for (const [
      index,
      {
        child: { key },
        cancel,
      },
    ] of due.entries()) {
      const child = batch.state.children.find((each) => each.key === key);
      if (!child || child.contacted === 'cancel' || (child.contacted && !cancel)) continue;
      if (reached[index])
        batch.add('child.contacted', { child: key, cancel: cancel || undefined }, 'engine', child.turn);
      else {
        const error = {
          code: 'agent_mismatch',
          message: `its session ${show(child.sessionId)} belongs to another agent.`,
        } as const;
        finishChild(batch, child, { status: 'failed', error, text: '', usage: noUsage, costUsd: 0 });
      }
    }
    const through = reports.at(-1)?.event.seq ?? 0;
    if (batch.state.reports.some(({ event }) => event.seq <= through)) batch.add('parent.informed', { through });
  });
}

/** A cancel makes the request too, so that a late copy of that request finds its id taken. */
async function contact(courier: Courier, child: Child, cancel: boolean): Promise<boolean> {
  const { storage, wake } = courier;
  const { sessionId, agent, request, key } = child;
  const head = await ensureHead(storage.db, sessionId, agent);
  if (head.agent !== agent) return false;
  const log = await storage.log(head);
  const turnId = `${request.parent?.sid}-${key}`;
  try {
    await log
      .commit((batch) => batch.add('turn.requested', request, 'parent', turnId), { wake: true })
      .catch((error: unknown) => {
        if (!violates(error, 'log_turns')) throw error;
      });
    if (cancel) await log.commit((batch) => cancelTurn(batch, turnId, 'cancelled', 'parent'), { wake: true });
  } catch (error) {
    // It was deleted just now. This error would otherwise say that the parent was.
    if (isGone(error)) return contact(courier, child, cancel);
    throw error;
  }
  if (hasWork(log.state)) await wake(head);
  return true;
}

async function inform({ storage, wake }: Courier, sid: number, reports: readonly Report[]): Promise<void> {
  try {
    const parent = await storage.logBySid(sid);
    await parent?.commit((batch) => reports.forEach((report) => hear(batch, report)), { wake: true });
    if (parent && hasWork(parent.state)) await wake(parent.session);
  } catch (error) {
    if (!isGone(error)) throw error;
  }
}

function isGone(error: unknown): boolean {
  return error instanceof RailsError && error.code === 'unknown_session';
}
