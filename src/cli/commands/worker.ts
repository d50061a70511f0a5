import { once } from 'node:events';
import type { Command } from 'commander';
import { withEngine } from '../connection';
import { serveHealth } from '../health-server';
import { agentsArgument, loadFile } from '../load';
import { wholeNumber } from '../options';
import { note } from '../output';
import { interruption } from '../signals';

export interface WorkerOptions {
  readonly concurrency?: number;
  readonly grace: number;
}

export function workerCommand(program: Command): void {
  const command = program
    .command('worker')
    .description("serve a file's agents, and resume their unfinished turns")
    .argument('<FILE>', agentsArgument)
    .option('--health-port <N>', 'answer /healthz and /readyz on this port of 127.0.0.1', wholeNumber(1, 65_535));
  addWorkerOptions(command).action(work);
}

export function addWorkerOptions(command: Command): Command {
  return command
    .option('--concurrency <N>', 'the most model and tool calls at a time (default: 256)', wholeNumber(1))
    .option('--grace <SECONDS>', 'how long calls in flight may take after SIGTERM or SIGINT', seconds, 10);
}

function seconds(value: string): number {
  return wholeNumber(0, 86_400)(value);
}

async function work(file: string, options: WorkerOptions & { readonly healthPort?: number }): Promise<void> {
  const { concurrency, grace, healthPort } = options;
  const { agents, services } = await loadFile(file);
  const signal = interruption(() =>
    note(`Stopping. Calls in flight have ${grace} s to finish; a second signal stops at once.`),
  );
  await withEngine({ agents, services, concurrency, grace: grace * 1000 }, async (engine) => {
    const stopProbes = healthPort === undefined ? undefined : await serveHealth(engine, healthPort);
    if (signal.aborted) return stopProbes?.();
    note(`Worker ready (pid ${process.pid}), serving: ${agents.map(({ name }) => name).join(', ')}`);
    await once(signal, 'abort');
    stopProbes?.();
  });
  note('Stopped. The next worker resumes any unfinished turn.');
}
