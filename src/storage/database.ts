import { setTimeout as sleep } from 'node:timers/promises';
import { Kysely, PostgresDialect, type RawBuilder } from 'kysely';
import { DatabaseError, Pool, types, type ClientConfig } from 'pg';
import { describeError, RailsError } from '../core/errors';
import type { Tables } from './tables';

export type Query = Kysely<Tables>;

/** How long a query waits for a database that has gone away. */
const patienceMs = 15_000;

const poolIsBusy = 'timeout exceeded when trying to connect';

const parsers = new Map<number, (text: string) => unknown>([
  [types.builtins.INT8, Number],
  [types.builtins.JSON, String],
]);

/** One bounded pool. No query uses session state or a named statement, so a pooler may sit in between. */
export class Database {
  readonly config: ClientConfig;
  /** Where it is, without credentials. */
  readonly place: string;
  readonly root: Query;
  private readonly query: Query;
  private answeredAt = 0;
  private closed = false;

  constructor(url: string, poolSize: number) {
    if (!/^postgres(ql)?:\/\//.test(url)) {
      throw new RailsError(
        'invalid_argument',
        'The database URL (DATABASE_URL) must look like postgres://user:password@host:5432/database.',
      );
    }
    this.place = URL.canParse(url) ? new URL(url).host + new URL(url).pathname : 'the address in its URL';
    this.config = {
      connectionString: url,
      application_name: 'durable-rails',
      connectionTimeoutMillis: 5000,
      keepAlive: true,
      keepAliveInitialDelayMillis: 10_000,
    };
    const getTypeParser = (oid: number): unknown => parsers.get(oid) ?? types.getTypeParser(oid);
    const pool = new Pool({ ...this.config, max: poolSize, types: { getTypeParser } });
    // A dropped connection fails the query that uses it; as an unheard event it would end the process.
    pool.on('error', () => undefined).on('connect', (client) => client.on('error', () => undefined));
    this.root = new Kysely<Tables>({ dialect: new PostgresDialect({ pool }) });
    this.query = this.root.withSchema('rails');
  }

  /** Runs `work`, again if the connection fails, so it must be safe to repeat. */
  async run<T>(work: (query: Query) => Promise<T>, patience = patienceMs): Promise<T> {
    let deadline: number | undefined;
    for (let delay = 20; ; delay = Math.min(delay * 2, 500)) {
      if (this.closed) throw new RailsError('closed', 'This client has been closed.');
      try {
        const result = await work(this.query);
        this.answeredAt = Date.now();
        return result;
      } catch (error) {
        if (error instanceof RailsError) throw error;
        if (!isPassing(error)) throw error instanceof DatabaseError ? this.refusal(error) : error;
        deadline ??= Date.now() + patience;
        // A long queue for the pool is no outage, as long as it moves.
        if (describeError(error) === poolIsBusy) deadline = Math.max(deadline, this.answeredAt + patience);
        if (Date.now() >= deadline) throw this.unreachable(error);
        await sleep(delay);
      }
    }
  }

  /** The rows of one statement, which must be safe to repeat. */
  async rows<Row>(statement: RawBuilder<Row>): Promise<Row[]> {
    return (await this.run((query) => statement.execute(query))).rows;
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.root.destroy();
  }

  unreachable(cause: unknown): RailsError {
    const remedy = 'Check that it is running and that DATABASE_URL is right, or unset DATABASE_URL to use a local one.';
    return new RailsError(
      'database_unreachable',
      `Cannot reach Postgres at ${this.place}: ${describeError(cause)}. ${remedy}`,
      { cause },
    );
  }

  private refusal(cause: DatabaseError): RailsError {
    if (/^(28|3D)/.test(cause.code ?? '')) return this.unreachable(cause);
    return new RailsError('database_error', `Postgres at ${this.place} refused a query: ${cause.message}`, { cause });
  }
}

function isPassing(error: unknown): boolean {
  // Lost connections, conflicts, no free connection, disk or memory, a lock or statement timeout, a restart,
  // a standby after a failover, and a pooler's own faults.
  if (error instanceof DatabaseError) return /^(08|40|53|55P03|57014|57P0|25006|25P03)/.test(error.code ?? '');
  const { code, message } = (error ?? {}) as { code?: unknown; message?: unknown };
  return (
    (typeof code === 'string' && /^E[A-Z_]+$/.test(code) && !code.startsWith('ERR_')) ||
    /connect|not queryable|driver has already been destroyed/i.test(String(message))
  );
}

export function violates(error: unknown, constraint: string): boolean {
  return error instanceof RailsError && error.cause instanceof DatabaseError && error.cause.constraint === constraint;
}
