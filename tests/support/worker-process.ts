import { fork } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { StartOptions } from 'durable-rails';

export interface WorkerPlan {
  /** A CommonJS file that exports `(settings, note) => agents`. Tools report effects with `note(point, details)`. */
  program: string;
  settings?: unknown;
  /** The file that gets a line for each note and each committed event, so it outlives the process. */
  journal: string;
  options: Partial<StartOptions>;
  /** SIGKILL at a note's point or just after an event of this type commits, in this placement, but for the first `skip`. */
  die?: { at: string; local?: boolean; skip?: number };
}

/** A real worker in a process of its own, which never outlives the tests. */
export function spawnWorker(plan: WorkerPlan) {
  const child = fork(join(__dirname, 'worker-process-main.js'), [JSON.stringify(plan)], {
    env: process.env,
    execArgv: [],
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
  /** Gives the signal that ended it, or its exit code. */
  const exited = once(child, 'exit').then(([code, signal]) => signal ?? code);
  return {
    exited,
    /** Resolves once it polls, or has died. */
    ready: Promise.race([once(child, 'message'), exited]),
    signal: (signal: NodeJS.Signals) => void child.kill(signal),
    kill: () => (child.kill('SIGKILL'), exited),
  };
}

export function readJournal(journal: string, point?: string) {
  const lines = existsSync(journal) ? readFileSync(journal, 'utf8').split('\n').slice(0, -1) : [];
  return lines.map((line) => JSON.parse(line)).filter((entry) => point === undefined || entry.point === point);
}

/** The `note` for a program that runs in the test's own process. */
export function noteTo(journal: string) {
  return (point: string, details?: object) => appendFileSync(journal, `${JSON.stringify({ ...details, point })}\n`);
}
