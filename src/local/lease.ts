import { randomUUID } from 'node:crypto';
import { explained } from './failure';
import { startGuard } from './guard';
import { loopback } from './ports';
import { databaseUrl } from './postgres';
import { seemsAlive, thisProcess } from './processes';
import { ensureServers, leave } from './servers';
import { createHome, hasState, resolveHome, serverNames, withStack } from './state';
import type { ServerName, Servers, Stack } from './state';
import { watch } from './watchdog';

export interface StackOptions {
  /** Defaults to DURABLE_RAILS_HOME, else `.durable-rails` in the working directory. */
  readonly home?: string;
  readonly postgres: boolean;
  readonly temporal: boolean;
}

export interface StackLease {
  readonly databaseUrl?: string;
  readonly temporalAddress?: string;
  /** Stops the servers that nobody else holds or has pinned. Safe to call twice. */
  release(): Promise<void>;
}

/** Changes to make under the same lock, before the servers start and once they are up. */
interface Hooks {
  before?(stack: Stack): Promise<void>;
  after?(stack: Stack): void;
}

/** Starts or adopts the servers asked for, and keeps them running on the same ports until the lease is released. */
export function acquireStack(options: StackOptions): Promise<StackLease> {
  return acquire(options, {});
}

export async function acquire(options: StackOptions, hooks: Hooks): Promise<StackLease> {
  const names = serverNames.filter((name) => options[name]);
  if (names.length === 0) return { release: () => Promise.resolve() };
  const home = resolveHome(options.home);
  return explained(home, async () => {
    createHome(home);
    const lease = randomUUID();
    const guard = await startGuard(home, lease);
    let known: Servers | undefined;
    let released: Promise<void> | undefined;
    let stopWatching = (): Promise<void> => Promise.resolve();

    function remember(servers: Servers): void {
      known = servers;
      guard.tell(servers);
    }

    async function release(): Promise<void> {
      await stopWatching();
      await leave(home, lease, known);
      await guard.dismiss();
    }

    async function join(stack: Stack): Promise<Omit<StackLease, 'release'>> {
      await hooks.before?.(stack);
      await ensureServers(stack, names);
      const { postgres, temporal } = stack.servers;
      const addresses = {
        ...(options.postgres && postgres.port && { databaseUrl: databaseUrl(home, postgres.port) }),
        ...(options.temporal && { temporalAddress: `${loopback}:${temporal.port}` }),
      };
      stack.holders.push({ ...thisProcess(), lease, servers: names });
      hooks.after?.(stack);
      return addresses;
    }

    /** False once the lease is void: the stack was forced down, or its home deleted. */
    async function revive(): Promise<boolean> {
      if (!hasState(home)) return false;
      return withStack(home, async (stack) => {
        if (!stack.holders.some((holder) => holder.lease === lease)) return false;
        try {
          await ensureServers(stack, names);
        } finally {
          remember(stack.servers);
        }
        return true;
      });
    }

    function isUp(name: ServerName): boolean {
      const server = known?.[name];
      return server?.ready === true && server.process !== undefined && seemsAlive(server.process);
    }

    try {
      const addresses = await withStack(home, join, remember);
      stopWatching = watch(async () => names.every(isUp) || revive());
      return { ...addresses, release: () => (released ??= explained(home, release)) };
    } catch (error) {
      await release().catch(() => guard.dismiss());
      throw error;
    }
  });
}
