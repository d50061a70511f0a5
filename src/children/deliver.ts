import { Mutex } from 'async-mutex';
import type { TurnOutcome } from '../core/events';
import { noUsage } from '../core/model-call';
import { show } from '../core/options';
import type { Batch } from '../core/session/batch';
import { childrenToContact, hasMail, type Child, type Report } from '../core/session/children';
import { finishChild, hear } from '../core/session/delegation';
import { cancelTurn, hasWork } from '../core/session/turns';
import { ensureChild, isGone, unknownSession, type SessionRef } from '../storage/heads';
import { onRepeat } from '../storage/repeats';
import { bestRoutes } from '../storage/routes';
import type { Log } from '../storage/session-log';
import type { Storage } from '../storage/storage';

export interface Courier {
  readonly storage: Storage;
  /** Those that this process serves. */
  readonly agents?: ReadonlyMap<string, unknown>;
  readonly wake: (session: SessionRef) => Promise<void>;
}

const atOnce = 16;

/** Spares a process from carrying the same mail twice at once. A holder only ever waits for a parent's. */
const rounds = new WeakMap<SessionRef, Mutex>();

/**
 * Carries what one session's log owes to others: requests and cancels down, results and approvals up. Each lands in
 * the other log before this one notes it, and landing twice changes nothing, so a crash in between loses nothing.
 */
export function deliver(courier: Courier, log: Log): Promise<void> {
  const mutex = rounds.get(log.session) ?? new Mutex();
  rounds.set(log.session, mutex);
  return mutex.runExclusive(() => (hasMail(log.state) ? carry(courier, log) : undefined));
}

async function carry(courier: Courier, log: Log): Promise<void> {
  const { reports } = log.state;
  const due = childrenToContact(log.state).slice(0, atOnce);
  const errors = await Promise.all(due.map(({ child, cancel }) => contact(courier, log.session, child, cancel)));
  for (const sid of new Set(reports.map(({ parent }) => parent.sid))) {
    const own = reports.filter(({ parent }) => parent.sid === sid);
    await inform(courier, sid, own);
  }
  await log.commit((batch) => {
    due.forEach(({ child, cancel }, index) => noteContact(batch, child.key, cancel, errors[index]));
    const through = reports.at(-1)?.event.seq ?? 0;
    if (batch.state.reports.some(({ event }) => event.seq <= through)) batch.add('parent.informed', { through });
  });
}

function noteContact(batch: Batch, key: number, cancel: boolean, error: TurnOutcome['error']): void {
  const child = batch.state.children.find((each) => each.key === key);
  if (!child || child.contacted === 'cancel' || (child.contacted && !cancel)) return;
  if (error) finishChild(batch, child, { status: 'failed', error, text: '', usage: noUsage, costUsd: 0 });
  else batch.add('child.contacted', { child: key, cancel: cancel || undefined }, 'engine', child.turn);
}

/** Gives the reason if the child can never answer. A cancel makes the request too, so a late copy finds its id taken. */
async function contact(
  courier: Courier,
  parent: SessionRef,
  child: Child,
  cancel: boolean,
): Promise<TurnOutcome['error']> {
  const { storage, agents, wake } = courier;
  const { sessionId, agent, request, key, contacted } = child;
  if (!contacted && !agents?.has(agent) && (await bestRoutes(storage.db, agent)).length === 0)
    return { code: 'unknown_agent', message: 'no worker has served it. List it in start({ agents }).' };
  const head = await ensureChild(storage.db, sessionId, agent, parent);
  if (!head) throw unknownSession(parent.id);
  if (head.agent !== agent)
    return { code: 'agent_mismatch', message: `its session ${show(sessionId)} belongs to another agent.` };
  const turnId = `${request.parent?.sid}-${key}`;
  const end = (batch: Batch): void => (cancel ? cancelTurn(batch, turnId, 'cancelled', 'parent') : undefined);
  try {
    const log = await storage.log(head);
    await log
      .commit((batch) => (batch.add('turn.requested', request, 'parent', turnId), end(batch)), { wake: true })
      .catch(onRepeat('log_turns', () => log.commit(end, { wake: true })));
    if (hasWork(log.state)) await wake(head);
    return undefined;
  } catch (error) {
    // It was deleted just now. This error would otherwise say that the parent was.
    if (isGone(error)) return contact(courier, parent, child, cancel);
    throw error;
  }
}

async function inform(courier: Courier, sid: number, reports: readonly Report[]): Promise<void> {
  try {
    const parent = await courier.storage.logBySid(sid);
    if (!parent) return;
    await parent.commit((batch) => reports.forEach((report) => hear(batch, report)), { wake: true });
    // No open child stands for these, so only the log's index can tell that one has been heard before.
    for (const { event } of reports) {
      if (event.type !== 'child.charged') continue;
      await parent
        .commit((batch) => batch.add('child.charged', event.data), { wake: true })
        .catch(onRepeat('log_refs'));
    }
    // Starting the next child in line, or passing an approval up, is not worth a workflow of the parent's.
    await deliver(courier, parent);
    if (hasWork(parent.state)) await courier.wake(parent.session);
  } catch (error) {
    if (!isGone(error)) throw error;
  }
}
