import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client, Pool } from 'pg';
import { connect, start, type Agent, type Client as RailsClient, type Engine, type StartOptions } from 'durable-rails';

export async function query(databaseUrl: string, text: string, values: unknown[] = []) {
  const client = new Client({ connectionString: databaseUrl });
  // The server may be killed between two messages; the query itself still rejects.
  client.on('error', () => undefined);
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}

/** A new database on the shared servers, for this test file. What a test opens through it is closed after that test. */
export function useWorld() {
  const server = process.env.TEST_DATABASE_URL!;
  const name = `test_${randomBytes(6).toString('hex')}`;
  const databaseUrl = Object.assign(new URL(server), { pathname: `/${name}` }).href;
  const address = process.env.TEST_TEMPORAL_ADDRESS!;
  const warnings: string[] = [];
  const connection = {
    databaseUrl,
    temporal: { address },
    onWarning: (message: string) => void warnings.push(message),
  };
  const cleanUps: (() => unknown)[] = [];
  // Tests poll with SQL, and a connection costs far more than a query. Idle ones close by themselves.
  const pool = new Pool({ connectionString: databaseUrl, idleTimeoutMillis: 1000, allowExitOnIdle: true });
  pool.on('error', () => undefined);

  beforeAll(() => query(server, `create database ${name}`));
  afterEach(async () => {
    for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
    warnings.length = 0;
  });

  return {
    connection,
    warnings,
    /** The environment for a child process that should use the same servers. */
    env: () => ({ ...process.env, DATABASE_URL: databaseUrl, TEMPORAL_ADDRESS: address }),
    sql: async (text: string, values?: unknown[]) => (await pool.query(text, values)).rows,
    defer: (cleanUp: () => unknown) => void cleanUps.push(cleanUp),
    async start(agents: Agent | Agent[], options: Partial<StartOptions> = {}) {
      const engine = await start({ agents: [agents].flat(), ...connection, ...options });
      cleanUps.push(() => engine.close({ grace: 0 }));
      return engine;
    },
    /**
     * One engine, and a second client with no worker, for all the tests of the file. Call it at the top level:
     * `const shared = world.share([a, b])`, then `shared.engine` and `shared.client` inside tests.
     */
    share(agents: Agent | Agent[] | (() => Agent[]), options: Partial<StartOptions> = {}) {
      const shared = {} as { engine: Engine; client: RailsClient };
      beforeAll(async () => {
        const list = typeof agents === 'function' ? agents() : [agents].flat();
        shared.engine = await start({ agents: list, ...connection, ...options });
        shared.client = await connect(connection);
      });
      afterAll(() => Promise.all([shared.engine?.close({ grace: 0 }), shared.client?.close()]));
      return shared;
    },
    async connect() {
      const client = await connect(connection);
      cleanUps.push(() => client.close());
      return client;
    },
  };
}

/** Waits until `probe` gives something truthy. The deadline only turns a hang into a readable failure. */
export async function until<T>(probe: () => T | Promise<T>, what = probe.toString()): Promise<NonNullable<T>> {
  for (let waited = 0, start = Date.now(); waited < 90_000; waited = Date.now() - start) {
    const value = await probe();
    if (value) return value;
    // A long wait asks less often, and leaves the machine to what it waits for.
    await sleep(Math.min(20 + waited / 10, 200));
  }
  throw new Error(`Gave up waiting for: ${what}`);
}

export async function collect<T>(items: AsyncIterable<T>): Promise<T[]> {
  const list: T[] = [];
  for await (const item of items) list.push(item);
  return list;
}

/** A place where a tool or a script waits until the test lets it go on. */
export function gate() {
  let open!: () => void;
  let arrive!: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  const reached = new Promise<void>((resolve) => (arrive = resolve));
  return { open, reached, wait: () => (arrive(), opened) };
}

/** A scripted reply that calls these tools: `calls('a', ['b', { n: 1 }])`. */
export function calls(...each: (string | [name: string, input: unknown])[]) {
  return {
    toolCalls: each.map((call) =>
      typeof call === 'string' ? { name: call, input: {} } : { name: call[0], input: call[1] },
    ),
  };
}
