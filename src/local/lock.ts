import { randomUUID } from 'node:crypto';
import { mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { hasCode, stackFailure } from './failure';
import { isAlive, thisProcess, waitUntil } from './processes';

const patienceMs = 15 * 60_000;

/**
 * Runs `work` while no other caller, in any process, holds the folder's lock.
 *
 * The lock is a directory that holds one file, named after its owner. A rename onto it succeeds only while it is
 * empty. A dead owner's file is removed by name, which cannot hit a newer owner, so there is no stale time to wait
 * out and a stalled owner never loses the lock.
 */
export async function withLock<T>(folder: string, work: () => T | Promise<T>): Promise<T> {
  const { pid, started } = thisProcess();
  const me = `${pid}_${started}_${randomUUID()}`;
  const lock = join(folder, 'lock');
  const claim = join(folder, `lock-${me}`);
  let ownerPid = '';

  function take(): boolean {
    mkdirSync(claim);
    try {
      writeFileSync(join(claim, me), '');
      renameSync(claim, lock);
      return true;
    } catch (error) {
      rmSync(claim, { recursive: true, force: true });
      if (!hasCode(error, 'ENOTEMPTY', 'EEXIST')) throw error;
    }
    for (const owner of readdirSync(lock)) {
      const [id = '', since = ''] = owner.split('_');
      if (/^\d+$/.test(id) && isAlive({ pid: Number(id), started: since })) ownerPid = id;
      else rmSync(join(lock, owner), { force: true });
    }
    return false;
  }

  if (!(await waitUntil(take, patienceMs))) {
    throw stackFailure(`Process ${ownerPid} has held ${lock} for 15 minutes. Resume or end it, then try again.`);
  }
  try {
    return await work();
  } finally {
    rmSync(join(lock, me), { force: true });
  }
}
