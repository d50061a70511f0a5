import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { dirname, extname, join } from 'node:path';
import { serverEnvironment } from './launch';
import type { Servers } from './state';

/** Cleans up after a process that ends without releasing its lease, however it ends. */
export interface Guard {
  tell(servers: Servers): void;
  dismiss(): Promise<void>;
}

// The pipe closes when its writer dies, so waiting costs one idle shell and no polling.
const script = `
while read -r line; do [ "$line" = dismissed ] && exit; known=$line; done
exec "$@" "$known"`;

function reapCommand(): string[] {
  const extension = extname(__filename);
  const loader = extension === '.ts' ? [join(dirname(require.resolve('jiti/package.json')), 'lib/jiti-cli.mjs')] : [];
  return [process.execPath, ...loader, join(__dirname, `reap${extension}`)];
}

export async function startGuard(home: string, lease: string): Promise<Guard> {
  const child = spawn('/bin/sh', ['-c', script, 'durable-rails-guard', ...reapCommand(), home, lease], {
    cwd: '/',
    env: serverEnvironment(),
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  const ended = new Promise((resolve) => child.once('close', resolve));
  await once(child, 'spawn');
  // Someone may kill the guard; the lease works without it.
  child.stdin.on('error', () => undefined);
  child.unref();
  return {
    tell: (servers) => void child.stdin.write(`${JSON.stringify(servers)}\n`),
    async dismiss() {
      child.ref();
      child.stdin.end('dismissed\n');
      await ended;
    },
  };
}
