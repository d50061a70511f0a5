import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { DefaultLogger, makeTelemetryFilterString, NativeConnection, Runtime, Worker } from '@temporalio/worker';
import type { Activities, ScheduleActivities, TaskActivities } from '../activities';
import type { Backend } from '../client/backend';
import { describeError, RailsError } from '../core/errors';

export interface Polling {
  readonly backend: Backend;
  readonly queue: string;
  readonly activities: (Activities & ScheduleActivities) | TaskActivities;
  readonly concurrency: number;
}

/** Built with the package, so no user code enters the sandbox and nothing is bundled at start. */
export const workflowBundle = { codePath: join(__dirname, '..', '..', 'dist', 'workflow-bundle.js') };

/** Starts polling. `stopped` resolves once `stop` has aborted and the activities in flight have returned. */
export async function startPolling(polling: Polling, stop: AbortSignal): Promise<{ stopped: Promise<void> }> {
  installRuntime();
  const first = await createWorker(polling);
  return { stopped: keepPolling(polling, first, stop) };
}

/** Temporal's worker gives up after some faults of its server. A new one takes its place. */
async function keepPolling(polling: Polling, first: Connected, stop: AbortSignal): Promise<void> {
  for (let next: Connected | undefined = first; next ?? !stop.aborted; next = undefined) {
    try {
      await poll(next ?? (await createWorker(polling)), stop);
    } catch (error) {
      if (!stop.aborted) polling.backend.warn(`The worker is reconnecting to Temporal: ${describeError(error)}`);
      await sleep(1000, undefined, { signal: stop }).catch(() => undefined);
    }
  }
}

interface Connected {
  readonly worker: Worker;
  readonly connection: NativeConnection;
}

async function poll({ worker, connection }: Connected, stop: AbortSignal): Promise<void> {
  const shutDown = (): void => (worker.getState() === 'RUNNING' ? worker.shutdown() : undefined);
  const running = worker.run();
  stop.addEventListener('abort', shutDown);
  if (stop.aborted) shutDown();
  try {
    await running;
  } finally {
    stop.removeEventListener('abort', shutDown);
    await connection.close().catch(() => undefined);
  }
}

async function createWorker({ backend, queue, activities, concurrency }: Polling): Promise<Connected> {
  const { address, namespace, apiKey, tls } = backend.settings.temporal;
  const connection = await NativeConnection.connect({ address, apiKey, tls }).catch((error: unknown) => {
    throw new RailsError('temporal_unreachable', `Cannot reach Temporal at ${address}: ${describeError(error)}`, {
      cause: error,
    });
  });
  try {
    const worker = await Worker.create({
      connection,
      namespace,
      taskQueue: queue,
      workflowBundle: 'task' in activities ? undefined : workflowBundle,
      activities,
      maxConcurrentActivityTaskExecutions: concurrency,
      maxConcurrentLocalActivityExecutions: concurrency,
      maxCachedWorkflows: 1000,
      maxHeartbeatThrottleInterval: '1s',
      // A dead worker's workflows move on after this.
      stickyQueueScheduleToStartTimeout: '1s',
      // A workflow that cannot go on fails instead of hanging, and the sweep starts a new one from the log.
      workflowFailureErrorTypes: { '*': ['Error'] },
    });
    return { worker, connection };
  } catch (error) {
    await connection.close();
    throw error;
  }
}

/** Leaves signals to the program, and keeps Temporal's own log quiet. A runtime that the program installed stays. */
function installRuntime(): void {
  try {
    Runtime.install({
      shutdownSignals: [],
      logger: new DefaultLogger('ERROR'),
      telemetryOptions: {
        logging: { filter: makeTelemetryFilterString({ core: 'ERROR', other: 'ERROR' }), forward: {} },
      },
    });
  } catch {
    // There is one already.
  }
}
