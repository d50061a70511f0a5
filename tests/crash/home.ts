import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { stackDown, stackStatus } from 'durable-rails';
import { until } from '../support/world';

/** A home for local servers that a test may kill. */
export async function withHome(body: (home: string) => Promise<void>) {
  const home = mkdtempSync(join(tmpdir(), 'rails-servers-'));
  try {
    await body(home);
  } finally {
    // A killed worker's watchdog may still be tidying up in there.
    await stackDown({ home });
    rmSync(home, { recursive: true, force: true, maxRetries: 20 });
  }
}

export async function wipeTemporal(home: string) {
  const { dataPath, pid } = (await stackStatus({ home })).temporal;
  for (const suffix of ['', '-wal', '-shm']) rmSync(dataPath + suffix, { force: suffix !== '' });
  process.kill(pid, 'SIGKILL');
  await until(async () => ![undefined, pid].includes((await stackStatus({ home })).temporal.pid));
}
