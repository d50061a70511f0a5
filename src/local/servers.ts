import { rm } from 'node:fs/promises';
import { basename } from 'node:path';
import { clearPidFile, startPostgres } from './postgres';
import { scratchPrefix } from './postgres-binaries';
import { stopProcess, type StopPlan } from './processes';
import {
  hasState,
  isRunning,
  readState,
  serverNames,
  withStack,
  type ServerName,
  type ServerRecord,
  type Servers,
  type Stack,
} from './state';
import { startTemporal } from './temporal';

const starters = { postgres: startPostgres, temporal: startTemporal };

const stopPlans: Record<ServerName, StopPlan> = {
  postgres: [
    ['SIGINT', 20_000],
    ['SIGQUIT', 6_000],
  ],
  // Killed outright: a polite stop takes over a second, and SQLite's journal makes the kill safe.
  temporal: [],
};

/** Like `Promise.all`, but nothing is still running when it rejects, so the lock covers all the work. */
async function together(tasks: Promise<void>[]): Promise<void> {
  await Promise.allSettled(tasks);
  await Promise.all(tasks);
}

async function end(name: ServerName, { process, scratch }: ServerRecord): Promise<void> {
  if (process) await stopProcess(process, stopPlans[name]);
  if (scratch && basename(scratch).startsWith(scratchPrefix)) await rm(scratch, { recursive: true, force: true });
}

export async function stopServer(stack: Stack, name: ServerName): Promise<void> {
  const server = stack.servers[name];
  if (server.ready) {
    // If this process dies now, the next must not adopt a server that is on its way out.
    server.ready = false;
    stack.save();
  }
  await end(name, server);
  if (name === 'postgres' && server.process) clearPidFile(stack.home, server.process);
  delete server.process;
  delete server.scratch;
}

/** Adopts each server that is running, and starts the others. */
export function ensureServers(stack: Stack, names: readonly ServerName[]): Promise<void> {
  const missing = names.filter((name) => !isRunning(stack.servers[name]));
  return together(missing.map((name) => stopServer(stack, name).then(() => starters[name](stack))));
}

/** Stops each server that is neither pinned nor held. */
export function stopUnused(stack: Stack): Promise<void> {
  const isUsed = (name: ServerName): boolean =>
    stack.servers[name].pinned === true || stack.holders.some(({ servers }) => servers.includes(name));
  return together(serverNames.filter((name) => !isUsed(name)).map((name) => stopServer(stack, name)));
}

/** Ends a lease. `known` is what it last saw, which is the only trace of the servers if the home was deleted. */
export async function leave(home: string, lease: string, known?: Servers): Promise<void> {
  try {
    if (!hasState(home)) return;
    await withStack(home, (stack) => {
      stack.holders = stack.holders.filter((holder) => holder.lease !== lease);
      return stopUnused(stack);
    });
  } catch (error) {
    if (hasState(home)) throw error;
  } finally {
    if (known) await endForgotten(readState(home).servers, known);
  }
}

function endForgotten(current: Servers, known: Servers): Promise<void> {
  const forgotten = serverNames.filter((name) => known[name].process?.pid !== current[name].process?.pid);
  return together(forgotten.map((name) => end(name, known[name])));
}
