import { rmSync } from 'node:fs';
import { stackStatus } from '../../dist/local';
import { until } from './world';

/** SIGKILLs a local server, and waits for a holder of the stack to restart it. `wipe` deletes Temporal's data first. */
export async function killServer(home: string, name: 'postgres' | 'temporal', { wipe = false } = {}) {
  const { dataPath, pid } = (await stackStatus({ home }))[name];
  if (wipe) for (const suffix of ['', '-wal', '-shm']) rmSync(dataPath + suffix, { force: suffix !== '' });
  process.kill(pid, 'SIGKILL');
  await until(async () => ![undefined, pid].includes((await stackStatus({ home }))[name].pid), `${name} to restart`);
}
