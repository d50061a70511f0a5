import {
  connect,
  RailsError,
  start,
  type Client,
  type Duration,
  type Engine,
  type Session,
  type StartOptions,
} from '../index';
import { warn } from './output';

export async function withClient<T>(work: (client: Client) => Promise<T>): Promise<T> {
  const client = await connect({ onWarning: warn });
  try {
    return await work(client);
  } finally {
    await client.close();
  }
}

/** For a session that must exist. */
export function withSession<T>(id: string, work: (session: Session, client: Client) => Promise<T>): Promise<T> {
  return withClient(async (client) => work(await client.open(id), client));
}

/** Serves the agents while `work` runs, and then gives calls in flight `grace` to commit. */
export async function withEngine<T>(
  { grace, ...options }: StartOptions & { readonly grace?: Duration },
  work: (engine: Engine) => Promise<T>,
): Promise<T> {
  const engine = await start({ ...options, onWarning: warn });
  try {
    return await work(engine);
  } finally {
    await engine.close({ grace });
  }
}

/** The session, if it exists. */
export async function findSession(client: Client, id: string): Promise<Session | undefined> {
  return client.open(id).catch((error: unknown) => {
    if (error instanceof RailsError && error.code === 'unknown_session') return undefined;
    throw error;
  });
}
