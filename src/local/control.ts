import { explained, stackFailure } from './failure';
import { acquire, type StackOptions } from './lease';
import { loopback } from './ports';
import { databaseUrl } from './postgres';
import { postgresData } from './postgres-data';
import { stopServer, stopUnused } from './servers';
import { hasState, isRunning, readState, resolveHome, serverNames, withStack } from './state';
import type { ServerRecord, State } from './state';

export interface ServerStatus {
  readonly running: boolean;
  readonly pid?: number;
  /** `host:port`, while the server runs. */
  readonly address?: string;
  /** Temporal's is known once it has run, since the name carries the CLI's version. */
  readonly dataPath?: string;
}

export interface StackStatus {
  readonly home: string;
  readonly pinned: boolean;
  /** The pids of the live processes that hold a lease. */
  readonly holders: readonly number[];
  /** `url` contains the password. */
  readonly postgres: ServerStatus & { readonly url?: string };
  readonly temporal: ServerStatus & { readonly uiAddress?: string };
}

const holderPids = ({ holders }: State): number[] => [...new Set(holders.map(({ pid }) => pid))];

function serverStatus(server: ServerRecord): ServerStatus {
  const { dataPath, port, process } = server;
  if (!isRunning(server)) return { running: false, dataPath };
  return { running: true, pid: process?.pid, address: `${loopback}:${port}`, dataPath };
}

/** Starts nothing and writes nothing. */
export function stackStatus(options: { readonly home?: string } = {}): Promise<StackStatus> {
  const home = resolveHome(options.home);
  return explained(home, () => {
    const state = readState(home);
    const { port } = state.servers.postgres;
    const { ui, uiPort } = state.servers.temporal;
    const postgres = { ...serverStatus(state.servers.postgres), dataPath: postgresData(home) };
    const temporal = serverStatus(state.servers.temporal);
    return {
      home,
      pinned: serverNames.some((name) => state.servers[name].pinned),
      holders: holderPids(state),
      postgres: postgres.running && port ? { ...postgres, url: databaseUrl(home, port) } : postgres,
      temporal: temporal.running && ui ? { ...temporal, uiAddress: `http://${loopback}:${uiPort}` } : temporal,
    };
  });
}

/** Starts the servers and pins them until `stackDown`. A change of `ui` restarts Temporal on the same port. */
export async function stackUp(options: StackOptions & { readonly ui?: boolean }): Promise<StackStatus> {
  const { ui } = options;
  if (ui && !options.temporal) throw stackFailure('The web UI is part of the local Temporal server. Start that too.');
  const lease = await acquire(options, {
    async before(stack) {
      const { temporal } = stack.servers;
      if (!options.temporal || ui === undefined || ui === (temporal.ui ?? false)) return;
      await stopServer(stack, 'temporal');
      temporal.ui = ui;
    },
    after(stack) {
      for (const name of serverNames) if (options[name]) stack.servers[name].pinned = true;
    },
  });
  await lease.release();
  return stackStatus(options);
}

/** Stops and unpins the servers, and keeps their data. With `force` it voids the leases of live processes. */
export async function stackDown(options: { readonly home?: string; readonly force?: boolean } = {}): Promise<void> {
  const home = resolveHome(options.home);
  if (!hasState(home)) return;
  await explained(home, () =>
    withStack(home, (stack) => {
      const pids = holderPids(stack);
      if (pids.length > 0 && !options.force) {
        throw stackFailure(
          `The local stack in ${home} is in use by ${pids.length > 1 ? 'processes' : 'process'} ${pids.join(', ')}. ` +
            `Stop ${pids.length > 1 ? 'them' : 'it'} first, or run \`durable-rails down --force\`.`,
        );
      }
      stack.holders = [];
      for (const name of serverNames) Object.assign(stack.servers[name], { pinned: false, ui: false });
      return stopUnused(stack);
    }),
  );
}
