import { setTimeout as sleep } from 'node:timers/promises';

export const tickMs = 1000;

/** Runs `work` about once a second until `stop` aborts. A failure is reported, and the next tick tries again. */
export async function everyTick(
  stop: AbortSignal,
  work: (tick: number) => Promise<void>,
  onError: (error: unknown) => void,
): Promise<void> {
  for (let tick = 0; !stop.aborted; tick++) {
    await work(tick).catch((error: unknown) => (stop.aborted ? undefined : onError(error)));
    await sleep(tickMs, undefined, { signal: stop }).catch(() => undefined);
  }
}
