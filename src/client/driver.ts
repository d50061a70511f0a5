import type { AgentData } from '../core/agent';
import { RailsError } from '../core/errors';
import type { Driver } from '../core/flows/graph';
import { show } from '../core/options';
import type { SessionState } from '../core/session/state';
import { bestRoutes } from '../storage/routes';
import type { Handle } from './handle';

/** The session's driver, or an error that says what kind of agent `operation` is for. */
export function driverOf<K extends Driver['kind']>(
  agent: AgentData | undefined,
  handle: Handle,
  kind: K,
  operation: string,
): Extract<Driver, { kind: K }> {
  if (agent?.driver?.kind === kind) return agent.driver as Extract<Driver, { kind: K }>;
  throw new RailsError('invalid_argument', `${operation} is for a ${kind}, which ${show(handle.agentName)} is not.`);
}

/** The session's state now, with that driver. */
export async function current<K extends Driver['kind']>(
  handle: Handle,
  kind: K,
  operation: string,
): Promise<{ state: SessionState; driver: Extract<Driver, { kind: K }> }> {
  const { state } = await handle.state();
  return { state, driver: driverOf(await handle.definition(state), handle, kind, operation) };
}

/** An agent travels as its name, so some worker must know it. */
export async function checkServed({ backend }: Handle, name: string): Promise<void> {
  if ((await bestRoutes(backend.storage.db, name)).length > 0) return;
  throw new RailsError(
    'unknown_agent',
    `No worker has served agent ${show(name)}. List it in start({ agents }) first.`,
  );
}
