import { Connection } from '@temporalio/client';
import { spawn, type ChildProcess, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { acquireStack, stackDown, stackStatus, type StackLease, type StackOptions } from '../../src/local';
import { identify, waitUntil } from '../../src/local/processes';
import { query as queryAt } from '../support/world';

export const root = join(__dirname, '..', '..');
export const both = { postgres: true, temporal: true };
export const onlyPostgres = { postgres: true, temporal: false };
export const onlyTemporal = { postgres: false, temporal: true };

const folders: string[] = [];
const homes = new Set<string>();
const leases: StackLease[] = [];
const children: ChildProcess[] = [];

afterEach(async () => {
  for (const child of children.splice(0)) await end(child, 'SIGKILL');
  for (const lease of leases.splice(0)) await lease.release();
  for (const home of homes) await stackDown({ home, force: true });
  homes.clear();
});

afterAll(() => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
});

/** A new folder with mode 700. */
export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'rails-local-'));
  folders.push(folder);
  return folder;
}

export const newHome = () => join(temporaryFolder(), 'home');

export async function lease(home: string, servers: StackOptions) {
  homes.add(home);
  const taken = await acquireStack({ home, ...servers });
  leases.push(taken);
  return taken;
}

export function stopAfterTest(home: string) {
  homes.add(home);
}

export function startProcess(command: string, args: string[], options: SpawnOptions = {}) {
  const child = spawn(command, args, { env: process.env, ...options });
  children.push(child);
  return child;
}

const holderProgram = `
const [library, options] = process.argv.slice(1);
require(library).acquireStack(JSON.parse(options)).then((lease) => {
  console.log(JSON.stringify(lease));
  process.stdin.once('data', (command) => {
    process.stdin.destroy();
    ({ release: lease.release, exit: () => process.exit(), throw() { throw new Error('boom'); }, return() {} })[command]();
  });
});`;

/** Another process that takes a lease from the built package, and ends in the way it is told. */
export function holder(
  home: string,
  servers: StackOptions,
  options: SpawnOptions = {},
  project = root,
  node = process.execPath,
) {
  homes.add(home);
  const args = ['-e', holderProgram, join(project, 'dist', 'local'), JSON.stringify({ home, ...servers })];
  const child = startProcess(node, args, { detached: true, ...options });
  let errors = '';
  child.stderr!.on('data', (chunk) => (errors += chunk));
  const closed = once(child, 'close');
  const ready = new Promise<Omit<StackLease, 'release'>>((resolve, reject) => {
    createInterface(child.stdout!).once('line', (line) => resolve(JSON.parse(line)));
    void closed.then(() => reject(new Error(`The holder ended: ${errors}`)));
  });
  ready.catch(() => undefined);
  async function finish(how: 'release' | 'exit' | 'throw' | 'return' | 'SIGINT' | 'SIGKILL') {
    // A terminal signals the whole process group.
    if (how.startsWith('SIG')) process.kill(-child.pid!, how);
    else child.stdin!.write(how);
    await closed;
  }
  return { pid: child.pid!, ready, finish, errors: () => errors };
}

async function end(child: ChildProcess, signal: NodeJS.Signals) {
  if (child.kill(signal)) await once(child, 'exit');
}

export async function until(condition: () => boolean | Promise<boolean>) {
  if (!(await waitUntil(condition, 60_000))) throw new Error(`Still waiting for ${condition}`);
}

export const alive = (pid: number) => identify(pid) !== undefined;

export async function serverPids(home: string) {
  const { postgres, temporal } = await stackStatus({ home });
  return [postgres.pid, temporal.pid].filter((pid) => pid !== undefined);
}

export const query = (url: string | undefined, sql: string) => queryAt(defined(url), sql);

/** The id of Temporal's default namespace, which is new in every new data file. */
export async function namespaceId(address: string | undefined) {
  const connection = await Connection.connect({ address: defined(address) });
  try {
    return (await connection.workflowService.describeNamespace({ namespace: 'default' })).namespaceInfo!.id;
  } finally {
    await connection.close();
  }
}

/** Without an address a client would fall back on its default, which is not this test's server. */
function defined(address: string | undefined) {
  if (!address) throw new Error('The server has no address');
  return address;
}
