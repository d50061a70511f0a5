import { spawn, type SpawnOptions } from 'node:child_process';
import { join } from 'node:path';

export const root = join(__dirname, '..', '..');
export const cliPath = join(root, 'dist', 'cli', 'main.js');

/** Starts a program. `seen` grows as it writes, and `done` adds the exit code. */
export function launch(command: string, args: string[], options: SpawnOptions) {
  const child = spawn(command, args, { ...options, stdio: 'pipe' });
  // A program may end before it has read its input; its exit code tells.
  child.stdin.on('error', () => undefined);
  const seen = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const)
    child[name].setEncoding('utf8').on('data', (text) => (seen[name] += text));
  const done = new Promise<typeof seen & { code: number | null }>((resolve) =>
    child.on('close', (code) => resolve({ ...seen, code })),
  );
  return { child, seen, done };
}
