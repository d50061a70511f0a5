import { setTimeout as sleep } from 'node:timers/promises';
import { deliverToSink } from '../activities/deliver-to-sink';
import type { Runtime } from '../activities/runtime';
import { describeError } from '../core/errors';
import { claimDeliveries } from '../storage/outbox';

const pollMs = 250;
const atOnce = 64;

/** Delivers what the log owes to sinks. It runs beside the turns and takes none of their slots. */
export async function runSinks(runtime: Runtime): Promise<void> {
  const { storage, agents, draining, abandoned } = runtime;
  const names = [...agents.values()]
    .filter(({ data }) => data.tools.some(({ sinks }) => sinks))
    .map(({ name }) => name);
  const running = new Set<Promise<void>>();
  const complain = (error: unknown): void =>
    abandoned.aborted ? undefined : runtime.warn(`A sink's delivery will be tried again: ${describeError(error)}`);

  // One more round follows the start of a shutdown, so that a short program delivers its results before it ends.
  for (let last = names.length === 0; !last && !abandoned.aborted;) {
    last = draining.aborted;
    const claimed = await claimDeliveries(storage.db, names, atOnce - running.size).catch(() => []);
    for (const owed of claimed) {
      const attempt: Promise<void> = deliverToSink(runtime, owed)
        .catch(complain)
        .finally(() => running.delete(attempt));
      running.add(attempt);
    }
    if (running.size === atOnce) await Promise.race(running);
    else if (claimed.length === 0) await sleep(pollMs, undefined, { signal: draining }).catch(() => undefined);
  }
  await Promise.all(running);
}
