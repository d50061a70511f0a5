import type { Backend } from '../client/backend';
import { describeError } from '../core/errors';
import { dropStaleDeltas } from '../storage/deltas';
import { markSignalled, stalledSessions, type Stalled } from '../storage/stalled';
import { dropExpiredResults } from '../storage/tool-cache';
import type { Queues } from './queues';
import { everyTick, tickMs } from './ticks';

const checksPerTick = 200;
const checksAtOnce = 8;
const longestPauseMs = 30_000;

/**
 * Finds work that has no workflow: its sender died before signalling, Temporal lost its data, or its queue lost its
 * workers. It looks only at sessions whose log has stopped moving, and adds nothing to a healthy workflow's history.
 */
export class Sweep {
  /** Sessions found healthy are checked less and less often, for as long as their log stays where it is. */
  private checked = new Map<number, { seq: number; pauseMs: number; nextAt: number }>();

  constructor(
    private readonly backend: Backend,
    private readonly queues: Queues,
    private readonly agents: readonly string[],
  ) {}

  async run(signal: AbortSignal): Promise<void> {
    await Promise.all([
      this.repeat(signal, () => this.queues.vouch()),
      this.repeat(signal, (tick) => this.sweep(tick, signal)),
    ]);
  }

  private repeat(signal: AbortSignal, work: (tick: number) => Promise<void>): Promise<void> {
    return everyTick(signal, work, (error) => {
      this.checked.clear();
      this.backend.warn(`The worker keeps trying: ${describeError(error)}`);
    });
  }

  private async sweep(tick: number, signal: AbortSignal): Promise<void> {
    const { db } = this.backend.storage;
    const stalled = await stalledSessions(db, this.agents, tick === 0 ? 0 : tickMs);
    const unmoved = new Set(stalled.filter(({ sid, seq }) => this.checked.get(sid)?.seq === seq).map(({ sid }) => sid));
    this.checked = new Map([...this.checked].filter(([sid]) => unmoved.has(sid)));
    const dueAt = ({ sid }: Stalled): number => this.checked.get(sid)?.nextAt ?? 0;
    const due = stalled
      .filter((session) => dueAt(session) <= Date.now())
      .sort((a, b) => dueAt(a) - dueAt(b))
      .slice(0, checksPerTick);
    while (due.length > 0 && !signal.aborted)
      await Promise.all(due.splice(0, checksAtOnce).map((session) => this.check(session)));
    if (tick % 60 === 0) await Promise.all([dropStaleDeltas(db), dropExpiredResults(db)]);
  }

  private async check(session: Stalled): Promise<void> {
    const { workflows, storage } = this.backend;
    const running = await workflows.running(session);
    const elsewhere = running !== undefined && running.queue !== this.queues.own;
    const stranded = running !== undefined && (await this.queues.isLost(running.queue));
    if (stranded) await running.terminate('Its queue has lost its workers. It goes on from the log, on another.');
    if (!running || stranded || (session.unsignalled && running.begun)) await workflows.wake(session, this.queues.own);
    if (session.unsignalled) await markSignalled(storage.db, session);
    // One missing workflow may mean that all are missing.
    if (!running) for (const entry of this.checked.values()) entry.nextAt = Math.min(entry.nextAt, Date.now() + tickMs);
    const pauseMs = Math.min(
      elsewhere ? 2 * tickMs : longestPauseMs,
      2 * (this.checked.get(session.sid)?.pauseMs ?? tickMs),
    );
    this.checked.set(session.sid, { seq: session.seq, pauseMs, nextAt: Date.now() + pauseMs });
  }
}
