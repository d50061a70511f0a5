import { describeError } from '../core/errors';
import { checkOptions } from '../core/options';
import { stackStatus } from '../local';
import type { AgentInfo } from './agents';
import { settingsOf, type ConnectionOptions, type Settings } from './settings';

export interface ServerHealth {
  /** Only a local server can be `stopped`; it starts when it is needed. */
  readonly state: 'running' | 'stopped' | 'unreachable';
  readonly external: boolean;
  readonly address?: string;
  readonly pid?: number;
  readonly error?: string;
}

export interface Health {
  readonly postgres: ServerHealth;
  readonly temporal: ServerHealth;
  /** Absent when both servers are external. `holders` are the pids of the processes that use the local ones. */
  readonly local?: { home: string; pinned: boolean; holders: readonly number[]; uiAddress?: string };
  /** Absent unless Postgres answers. */
  readonly agents?: readonly Pick<AgentInfo, 'name' | 'live'>[];
}

type Probe = Pick<ServerHealth, 'state' | 'address' | 'error'> & Pick<Health, 'agents'>;

const stopped: Probe = { state: 'stopped' };

/** Asks each server whether it is well. Starts nothing, and migrates nothing. `showPassword` is for the local one. */
export async function health(
  options: Pick<ConnectionOptions, 'databaseUrl' | 'temporal' | 'home'> & { readonly showPassword?: boolean } = {},
): Promise<Health> {
  checkOptions('health()', options, ['databaseUrl', 'temporal', 'home', 'showPassword']);
  const settings = settingsOf(options);
  const [databaseUrl, address] = [settings.databaseUrl, settings.temporal.address];
  const stack = databaseUrl && address ? undefined : await stackStatus({ home: settings.home });
  const [{ agents, ...postgres }, temporal] = await Promise.all([
    probePostgres(databaseUrl || stack?.postgres.url),
    probeTemporal({ ...settings.temporal, address: address ?? stack?.temporal.address }),
  ]);
  const local = { address: options.showPassword ? stack?.postgres.url : postgres.address, pid: stack?.postgres.pid };
  return {
    postgres: databaseUrl ? { ...postgres, external: true } : { ...postgres, ...local, external: false },
    temporal: { ...temporal, external: Boolean(address), pid: address ? undefined : stack?.temporal.pid },
    local: stack && {
      home: stack.home,
      pinned: stack.pinned,
      holders: stack.holders,
      uiAddress: stack.temporal.uiAddress,
    },
    agents,
  };
}

async function probePostgres(url: string | undefined): Promise<Probe> {
  if (!url) return stopped;
  const [{ Database }, { bestRoutes }] = await Promise.all([
    import('../storage/database.js'),
    import('../storage/routes.js'),
  ]);
  const db = new Database(url, 1);
  try {
    const tables = await db.run((query) => query.introspection.getTables(), 0);
    const migrated = tables.some(({ schema, name }) => schema === 'rails' && name === 'routes');
    const routes = migrated ? await bestRoutes(db) : [];
    return { state: 'running', address: db.place, agents: routes.map(({ agent, live }) => ({ name: agent, live })) };
  } catch (error) {
    return { state: 'unreachable', address: db.place, error: describeError(error) };
  } finally {
    await db.close();
  }
}

async function probeTemporal(temporal: Settings['temporal']): Promise<Probe> {
  const { address } = temporal;
  if (!address) return stopped;
  const { Workflows } = await import('./workflows.js');
  try {
    await (await Workflows.connect(temporal, 'none')).close();
    return { state: 'running', address };
  } catch (error) {
    return { state: 'unreachable', address, error: describeError(error) };
  }
}
