import { existsSync, mkdirSync, readFileSync, realpathSync, renameSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { hasCode, stackFailure } from './failure';
import { withLock } from './lock';
import { isAlive, type ProcessId } from './processes';

export const serverNames = ['postgres', 'temporal'] as const;
export type ServerName = (typeof serverNames)[number];

export interface ServerRecord {
  /** Outlives the process, so that the next start can take the same one. */
  port?: number;
  uiPort?: number;
  dataPath?: string;
  process?: ProcessId;
  ready?: boolean;
  pinned?: boolean;
  ui?: boolean;
  /** A temporary folder that goes when the process does. */
  scratch?: string;
}

export interface Holder extends ProcessId {
  readonly lease: string;
  readonly servers: readonly ServerName[];
}

export type Servers = Record<ServerName, ServerRecord>;

export interface State {
  holders: Holder[];
  readonly servers: Servers;
}

/** A home's state while its lock is held. */
export interface Stack extends State {
  readonly home: string;
  save(): void;
}

export function resolveHome(home?: string): string {
  return resolve(home || process.env.DURABLE_RAILS_HOME || '.durable-rails');
}

export function createHome(home: string): void {
  if (process.platform === 'win32') {
    throw stackFailure(
      'The local stack runs on Linux and macOS. On Windows, use WSL, or set DATABASE_URL to a Postgres server and ' +
        'TEMPORAL_ADDRESS to a Temporal server (`temporal server start-dev` gives you localhost:7233).',
    );
  }
  mkdirSync(home, { recursive: true, mode: 0o700 });
  if (!existsSync(join(home, '.gitignore'))) writeFileSync(join(home, '.gitignore'), '*\n');
}

const stateFile = (home: string): string => join(home, 'stack.json');

export const hasState = (home: string): boolean => existsSync(stateFile(home));

/** The saved state, without the holders that have died. */
export function readState(home: string): State {
  const empty = { holders: [], servers: { postgres: {}, temporal: {} } };
  let saved: State & { home: string };
  try {
    // Only `withStack` writes this file.
    saved = JSON.parse(readFileSync(stateFile(home), 'utf8')) as typeof saved;
  } catch (error) {
    // A power cut can leave the file empty, and then no process that it named is alive.
    if (hasCode(error, 'ENOENT', 'ENOTDIR') || error instanceof SyntaxError) return empty;
    throw error;
  }
  // A copy of a home must not take over the original's servers.
  if (saved.home !== realpathSync(home) && hasState(saved.home)) return empty;
  return { holders: saved.holders.filter(isAlive), servers: saved.servers };
}

/** Runs `work` on the home's state under its lock, and saves the state whether or not `work` succeeds. */
export function withStack<T>(
  home: string,
  work: (stack: Stack) => T | Promise<T>,
  onSave?: (servers: Servers) => void,
): Promise<T> {
  return withLock(home, async () => {
    const stack: Stack = {
      ...readState(home),
      home,
      save() {
        const { holders, servers } = stack;
        const draft = `${stateFile(home)}.new`;
        onSave?.(servers);
        writeFileSync(draft, JSON.stringify({ home: realpathSync(home), holders, servers }, null, 2), { mode: 0o600 });
        renameSync(draft, stateFile(home));
      },
    };
    try {
      return await work(stack);
    } finally {
      stack.save();
    }
  });
}

export function isRunning(server: ServerRecord): boolean {
  return server.ready === true && server.process !== undefined && isAlive(server.process);
}
