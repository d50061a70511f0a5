import { unknownSession, type SessionRef } from '../storage/heads';
import { isAtLeast, type Hint } from '../storage/hints';
import type { Backend } from './backend';

/** Lets a reader sleep until a session is worth reading again. Make it before the first read, so nothing is missed. */
export class Watcher {
  private hinted = false;
  private gone = false;
  private wake?: () => void;
  private readonly signals: readonly AbortSignal[];
  private readonly unwatch: () => void;
  private readonly notify = (): void => {
    this.hinted = true;
    this.wake?.();
  };

  constructor(
    private readonly backend: Backend,
    private readonly session: SessionRef,
    kind: Hint['kind'],
    signal?: AbortSignal,
  ) {
    this.signals = signal ? [backend.signal, signal] : [backend.signal];
    for (const each of this.signals) each.addEventListener('abort', this.notify);
    this.unwatch = backend.storage.hints.watch(session.sid, (hint) => {
      this.gone ||= hint.seq === Infinity;
      if (isAtLeast(hint, kind)) this.notify();
    });
  }

  /** Resolves once there has been a hint since the last call, or the caller's signal has aborted. */
  async next(): Promise<void> {
    if (!this.hinted && !this.signals.some(({ aborted }) => aborted))
      await new Promise<void>((resolve) => (this.wake = resolve));
    this.hinted = false;
    this.backend.signal.throwIfAborted();
    if (this.gone) throw unknownSession(this.session.id);
  }

  close(): void {
    this.unwatch();
    for (const each of this.signals) each.removeEventListener('abort', this.notify);
  }
}
