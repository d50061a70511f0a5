import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { hasCode, stackFailure } from './failure';

/** One process, for all time: a pid alone may be given to another. */
export interface ProcessId {
  readonly pid: number;
  readonly started: string;
}

/** Signals to try before SIGKILL, each with the milliseconds to wait for the process to end. */
export type StopPlan = readonly (readonly [NodeJS.Signals, number])[];

let bootId: string | undefined;
let self: ProcessId | undefined;

function startedOnLinux(pid: number): string | undefined {
  bootId ??= readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim();
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    return fields[0] === 'Z' || fields[0] === 'X' ? undefined : `${bootId}-${fields[19]}`;
  } catch (error) {
    if (hasCode(error, 'ENOENT', 'ESRCH')) return undefined;
    throw error;
  }
}

export function startedByPs(pid: number): string | undefined {
  const { stdout, error } = spawnSync('/bin/ps', ['-o', 'stat=', '-o', 'lstart=', '-p', String(pid)], {
    encoding: 'utf8',
    env: { TZ: 'UTC', LC_ALL: 'C' },
  });
  if (error) throw error;
  const [state, ...time] = stdout.trim().split(/[\s:]+/);
  return !state || state.startsWith('Z') ? undefined : time.join('-');
}

/** Undefined once the process has ended, even if no parent has collected it yet. */
export function identify(pid: number): ProcessId | undefined {
  const started = process.platform === 'linux' ? startedOnLinux(pid) : startedByPs(pid);
  return started === undefined ? undefined : { pid, started };
}

export function thisProcess(): ProcessId {
  self ??= identify(process.pid);
  if (!self) throw stackFailure('The local stack cannot list processes here. Set DATABASE_URL and TEMPORAL_ADDRESS.');
  return self;
}

export function isAlive({ pid, started }: ProcessId): boolean {
  return (pid === process.pid ? thisProcess() : identify(pid))?.started === started;
}

/** Cheap enough to poll. Off Linux it trusts the pid, so never signal on its word. */
export function seemsAlive(id: ProcessId): boolean {
  if (process.platform === 'linux') return isAlive(id);
  try {
    return process.kill(id.pid, 0);
  } catch (error) {
    return !hasCode(error, 'ESRCH');
  }
}

/** Polls until `condition` holds, and says whether it did in time. */
export async function waitUntil(condition: () => boolean | Promise<boolean>, timeoutMs: number): Promise<boolean> {
  const deadline = performance.now() + timeoutMs;
  for (let pause = 2; !(await condition()); pause = Math.min(pause * 2, 20)) {
    if (performance.now() >= deadline) return false;
    await sleep(pause);
  }
  return true;
}

/**
 * Ends a process that leads its own group, along with the group, since it may be a script that wraps the server.
 * A pid that now belongs to another process is never signalled.
 */
export async function stopProcess(id: ProcessId, plan: StopPlan): Promise<void> {
  for (const [signal, patience] of [...plan, ['SIGKILL', 10_000] as const]) {
    if (!isAlive(id)) return;
    try {
      process.kill(-id.pid, signal);
    } catch (error) {
      if (!hasCode(error, 'ESRCH')) throw error;
    }
    if (await waitUntil(() => !isAlive(id), patience)) return;
  }
  throw stackFailure(`Process ${id.pid} of the local stack does not end, even when killed. Check its disk.`);
}
