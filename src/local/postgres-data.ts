import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { hasCode, stackFailure } from './failure';
import { serverEnvironment } from './launch';
import type { Account } from './postgres-binaries';

const nobody = { uid: 65534, gid: 65534 };
const draftPrefix = 'postgres-draft-';

export const postgresData = (home: string): string => join(home, 'postgres');
const passwordFile = (home: string): string => join(home, 'postgres-password');

/**
 * How a process whose working directory is `folder` should name it. On Linux the name skips the folder's parents,
 * so neither their modes nor the length of their path matter.
 */
export const fromInside = (folder: string): string => (process.platform === 'linux' ? '/proc/self/cwd' : folder);

export function readPassword(home: string): string {
  try {
    return fs.readFileSync(passwordFile(home), 'utf8').trim();
  } catch (error) {
    if (!hasCode(error, 'ENOENT')) throw error;
    throw stackFailure(
      `The local Postgres password is missing. Restore ${passwordFile(home)}, or move ${postgresData(home)} away ` +
        'to start with an empty database.',
    );
  }
}

/** Postgres refuses to run as root, so root runs it as the data's owner, which at first is `nobody`. */
export function postgresAccount(home: string): Account {
  if (process.getuid?.() !== 0) return {};
  const owner = fs.statSync(postgresData(home), { throwIfNoEntry: false });
  return owner && owner.uid !== 0 ? { uid: owner.uid, gid: owner.gid } : nobody;
}

function handOver(path: string, { uid, gid }: Account): void {
  if (uid === undefined || gid === undefined) return;
  const stats = fs.lstatSync(path);
  if (stats.uid === uid) return;
  if (stats.isDirectory()) for (const name of fs.readdirSync(path)) handOver(join(path, name), { uid, gid });
  fs.lchownSync(path, uid, gid);
}

/** An open file with no name that holds the password, for initdb to read as /dev/fd/3. */
function passwordDescriptor(folder: string, password: string, account: Account): number {
  const path = join(folder, 'password');
  fs.writeFileSync(path, password, { mode: 0o600 });
  handOver(path, account);
  const descriptor = fs.openSync(path, 'r');
  fs.rmSync(path);
  return descriptor;
}

async function initdb(bin: string, folder: string, password: string, account: Account): Promise<void> {
  const descriptor = passwordDescriptor(folder, password, account);
  handOver(folder, account);
  const args = [
    ...['--pgdata', fromInside(folder), '--username=postgres', '--auth=scram-sha-256', '--pwfile=/dev/fd/3'],
    ...['--encoding=UTF8', '--locale=C', '--locale-provider=builtin', '--builtin-locale=C.UTF-8'],
  ];
  const child = spawn(join(bin, 'initdb'), args, {
    ...account,
    cwd: folder,
    env: { ...serverEnvironment(), TZ: 'UTC' },
    stdio: ['ignore', 'ignore', 'pipe', descriptor],
  });
  fs.closeSync(descriptor);
  const [errors] = await Promise.all([child.stderr ? text(child.stderr) : '', once(child, 'close')]);
  if (child.exitCode === 0) return;
  if (errors.includes('could not look up effective user ID')) {
    throw stackFailure(
      `Postgres creates a database only for a user with a name, and user ${account.uid ?? process.getuid?.()} has ` +
        'none. Add the user to /etc/passwd, run as another, or set DATABASE_URL.',
    );
  }
  throw stackFailure(
    `Cannot create the local Postgres database in ${folder}. Set DURABLE_RAILS_HOME to another folder, ` +
      `or DATABASE_URL to another server. initdb said:\n${errors.trim()}`,
  );
}

/** Creates the database if there is none. It appears whole or not at all. */
export async function prepareData(home: string, bin: string, account: Account): Promise<void> {
  for (const name of fs.readdirSync(home).filter((entry) => entry.startsWith(draftPrefix))) {
    // An initdb whose parent was killed may still be writing here; a later start then removes the rest.
    await fs.promises.rm(join(home, name), { recursive: true, force: true }).catch(() => undefined);
  }
  const data = postgresData(home);
  if (fs.existsSync(data)) {
    // A restored backup may have lost the owner and the mode that Postgres insists on.
    handOver(data, account);
    fs.chmodSync(data, 0o700);
    return;
  }
  if (!fs.statSync(passwordFile(home), { throwIfNoEntry: false })?.size) {
    fs.writeFileSync(passwordFile(home), randomBytes(24).toString('hex'), { mode: 0o600, flush: true });
  }
  const draft = fs.mkdtempSync(join(home, draftPrefix));
  await initdb(bin, draft, readPassword(home), account);
  fs.renameSync(draft, data);
}
