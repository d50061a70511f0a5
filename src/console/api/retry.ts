import { Cell } from '../lib/cell';
import { asApiError } from './request';

/** How many reads are waiting to try again. */
export const retrying = new Cell(0);

export function pause(ms: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(done, signal.aborted ? 0 : ms);
    signal.addEventListener('abort', done);
    function done(): void {
      clearTimeout(timer);
      signal.removeEventListener('abort', done);
      resolve();
    }
  });
}

/** Tries until `read` succeeds, fails for good, or is aborted. */
export async function persist<T>(read: () => Promise<T>, signal: AbortSignal): Promise<T> {
  let failures = 0;
  try {
    for (;;) {
      try {
        return await read();
      } catch (error) {
        if (signal.aborted || !asApiError(error).passing) throw asApiError(error);
        if (failures++ === 0) retrying.set(retrying.value + 1);
        await pause(Math.min(5000, 250 * 2 ** failures), signal);
      }
    }
  } finally {
    if (failures > 0) retrying.set(retrying.value - 1);
  }
}
