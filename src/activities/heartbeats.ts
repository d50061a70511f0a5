import { Context } from '@temporalio/activity';
import { heartbeatTimeoutMs } from '../core/position';

/** Each heartbeat is a write for Temporal, so a worker beats every second for only about this many activities. */
const mostWatched = 32;

/** Keeps activities alive. Those beyond the first few are to be watched loosely, or their beats would swamp Temporal. */
export class Heartbeats {
  private readonly running = { close: 0, loose: 0 };

  /** `surplus` tells `work` that it is watched closely though there is no room, and so should start nothing long. */
  async during<T>(work: (surplus: boolean) => Promise<T>): Promise<T> {
    const context = Context.current();
    const { isLocal, heartbeatTimeoutMs: timeoutMs = heartbeatTimeoutMs.close } = context.info;
    if (isLocal) return work(false);
    const watch = timeoutMs > heartbeatTimeoutMs.close ? 'loose' : 'close';
    const timer = setInterval(() => context.heartbeat(), timeoutMs / 3);
    try {
      return await work(++this.running[watch] > mostWatched && watch === 'close');
    } finally {
      this.running[watch]--;
      clearInterval(timer);
    }
  }

  hasRoomFor(more: number): boolean {
    return this.running.close + this.running.loose + more <= mostWatched;
  }
}
