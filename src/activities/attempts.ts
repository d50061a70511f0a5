import { setTimeout as sleep } from 'node:timers/promises';
import { RailsError } from '../core/errors';
import { limits } from '../core/limits';
import type { Tries } from '../core/session/state';
import type { Build } from '../storage/session-log';
import type { Runtime, Scope } from './runtime';

/** Doubles from `firstMs` up to 30 s, with jitter so that sessions which failed together do not return together. */
export function backoff(failures: number, firstMs: number): number {
  return Math.round(Math.min(30_000, firstMs * 2 ** failures) * (0.75 + Math.random() / 4));
}

/** Temporal's timers are no finer than this, so a shorter wait is sat out in the activity. */
const briefMs = 1000;

/** How long the workflow should wait before the next attempt. It ends a little early, and the activity does the rest. */
export function longWait({ retryAt = 0 }: Tries): number | undefined {
  const left = retryAt - Date.now();
  return left > briefMs ? left - briefMs / 4 : undefined;
}

/** Sits out a brief delay that the log gives for the next attempt. False if the step should not go on now. */
export async function waitForRetry({ signal, runtime }: Scope, tries: Tries): Promise<boolean> {
  if (longWait(tries)) return false;
  const { retryAt = 0 } = tries;
  while (Date.now() < retryAt && !signal.aborted && !runtime.draining.aborted)
    await sleep(Math.min(100, retryAt - Date.now()));
  return !signal.aborted && !runtime.draining.aborted;
}

/** Attempts that began and never reported back. */
export function interruptions({ attempts, failures }: Tries): number {
  return attempts - failures;
}

export function interruptedTooOften(tries: Tries): boolean {
  return interruptions(tries) >= limits.interruptions;
}

export function isOutage(error: unknown): error is RailsError {
  return error instanceof RailsError && error.code === 'database_unreachable';
}

/** Repeats a commit for as long as the database is away. It must use the same `build` each time. */
export async function persist<T>(runtime: Runtime, commit: () => Promise<T>): Promise<T> {
  for (;;) {
    try {
      return await commit();
    } catch (error) {
      if (!isOutage(error) || runtime.abandoned.aborted) throw error;
      runtime.warn(`A result is waiting to be saved. ${error.message}`);
      await sleep(500);
    }
  }
}

/** Commits work that is already done and paid for, however long the database is away. `build` must check the step. */
export function commitResult<T>({ log, runtime }: Pick<Scope, 'log' | 'runtime'>, build: Build<T>): Promise<T> {
  return persist(runtime, () => log.commit(build));
}

/** Settles as `work` does, or rejects as soon as `signal` aborts, whether or not the work heeds it. */
export function untilAborted<T>(signal: AbortSignal, work: () => T | Promise<T>): Promise<T> {
  return new Promise<T>((resolve, reject) => {
    signal.throwIfAborted();
    const abort = (): void => reject(signal.reason as Error);
    signal.addEventListener('abort', abort, { once: true });
    (async () => work())()
      .then(resolve, reject)
      .finally(() => signal.removeEventListener('abort', abort));
  });
}
