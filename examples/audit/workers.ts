import { fork, type ChildProcess } from 'node:child_process';
import { dirname, join } from 'node:path';
import type { WorkerMessage } from './worker';

const jiti = join(dirname(require.resolve('jiti/package.json')), 'lib', 'jiti-cli.mjs');

export interface Worker {
  readonly pid?: number;
  /** The name of the tool that is stalled halfway. */
  readonly halfway: Promise<string>;
  /** Rejects if the process ends without `kill`. */
  readonly failure: Promise<never>;
  kill(): Promise<void>;
}

/** Starts a worker process, which adds the key of each tool call that it runs to `runs`. */
export function startWorker(args: string[], runs: string[]): Worker {
  const child: ChildProcess = fork(jiti, [join(__dirname, 'worker.ts'), ...args]);
  const ended = new Promise((resolve) => child.once('close', resolve));
  return {
    pid: child.pid,
    halfway: new Promise((resolve) =>
      child.on('message', (message: WorkerMessage) =>
        'ran' in message ? runs.push(message.ran) : resolve(message.halfway),
      ),
    ),
    failure: new Promise((_, reject) =>
      child.once('exit', () => child.killed || reject(new Error('The worker process ended by itself.'))),
    ),
    async kill() {
      child.kill('SIGKILL');
      await ended;
    },
  };
}
