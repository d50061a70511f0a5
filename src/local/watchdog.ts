import { clearTimeout, setTimeout } from 'node:timers';
import { describeError } from '../core/errors';

const intervalMs = 250;
const retryMs = 2_000;

/**
 * Runs `check` again and again until it returns false, without keeping the process alive. A failure is reported once
 * and retried. The returned function stops the watch, and waits for a check that is under way.
 */
export function watch(check: () => Promise<boolean>): () => Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  let running: Promise<void> | undefined;
  let stopped = false;
  let failing = false;

  function schedule(delayMs: number): void {
    if (!stopped) timer = setTimeout(() => void (running = tick()), delayMs).unref();
  }

  async function tick(): Promise<void> {
    try {
      if (await check()) schedule(intervalMs);
      failing = false;
    } catch (error) {
      if (!failing) process.stderr.write(`durable-rails: still trying to restart a server. ${describeError(error)}\n`);
      failing = true;
      schedule(retryMs);
    }
  }

  schedule(intervalMs);
  return async () => {
    stopped = true;
    clearTimeout(timer);
    await running;
  };
}
