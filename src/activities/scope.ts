import type { SessionState } from '../core/session/state';
import type { Scope } from './runtime';

/**
 * Runs `work` with a signal that aborts once the log stops calling for it, or the worker lets go of it.
 * A cancel comes through Postgres, since Temporal's signals wait behind local activities.
 */
export async function inScope<T>(
  base: Omit<Scope, 'signal'>,
  work: (scope: Scope) => Promise<T>,
): Promise<T | undefined> {
  const { runtime, log, isOpen } = base;
  const controller = new AbortController();
  let watching = true;
  const abort = (reason: string): void =>
    watching ? controller.abort(new DOMException(reason, 'AbortError')) : undefined;
  const abandon = (): void => abort('The worker is shutting down.');
  const check = (state: SessionState): void => (isOpen(state) ? undefined : abort('This work is no longer wanted.'));
  if (runtime.abandoned.aborted) abandon();
  runtime.abandoned.addEventListener('abort', abandon);
  const unwatch = runtime.storage.hints.watch(log.session.sid, ({ seq }) => {
    if (seq !== Infinity) return void log.reach(seq).then(check, () => undefined);
    runtime.storage.evict(log.session.sid);
    abort('The session was deleted.');
  });
  try {
    return await work({ ...base, signal: controller.signal });
  } catch (error) {
    if (controller.signal.aborted && error === controller.signal.reason) return undefined;
    throw error;
  } finally {
    watching = false;
    unwatch();
    runtime.abandoned.removeEventListener('abort', abandon);
  }
}
