import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { stackDown } from '../../src/local';
import { killServer } from '../support/kill-server';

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

export const wipeTemporal = (home: string) => killServer(home, 'temporal', { wipe: true });
