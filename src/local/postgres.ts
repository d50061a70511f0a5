import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { hasCode } from './failure';
import { launch } from './launch';
import { loopback } from './ports';
import { postgresBinaries } from './postgres-binaries';
import { fromInside, postgresAccount, postgresData, prepareData, readPassword } from './postgres-data';
import { isAlive, type ProcessId } from './processes';
import type { Stack } from './state';

const settings = [
  `listen_addresses=${loopback}`,
  // A socket's path may be only about a hundred bytes long.
  'unix_socket_directories=',
  'max_connections=200',
  'fsync=on',
  'synchronous_commit=on',
];

export function databaseUrl(home: string, port: number): string {
  return `postgres://postgres:${readPassword(home)}@${loopback}:${port}/postgres`;
}

const pidFile = (home: string): string => join(postgresData(home), 'postmaster.pid');

function readPidFile(home: string): { pid?: number; status?: string } {
  try {
    const lines = readFileSync(pidFile(home), 'utf8').split('\n');
    return { pid: Number(lines[0]), status: lines[7]?.trim() };
  } catch (error) {
    if (hasCode(error, 'ENOENT')) return {};
    throw error;
  }
}

/**
 * Postgres takes any process with its old pid, even a zombie, for a running server. We know better. It still refuses
 * to start while a backend of the dead server is attached to the shared memory.
 */
export function clearPidFile(home: string, server: ProcessId): void {
  if (readPidFile(home).pid === server.pid && !isAlive(server)) rmSync(pidFile(home));
}

export async function startPostgres(stack: Stack): Promise<void> {
  const { home } = stack;
  const data = postgresData(home);
  const account = postgresAccount(home);
  const bin = await postgresBinaries(stack, account);
  await prepareData(home, bin, account);
  stack.servers.postgres.dataPath = data;
  await launch(stack, 'postgres', {
    command: join(bin, 'postgres'),
    options: { ...account, cwd: data },
    args: (port) => ['-D', fromInside(data), '-p', String(port), ...settings.flatMap((setting) => ['-c', setting])],
    isReady(pid) {
      const file = readPidFile(home);
      return file.pid === pid && file.status === 'ready';
    },
    passing: /already in use|is still in use/,
    remedy: 'Fix what its log reports, or set DATABASE_URL to use another server.',
  });
}
