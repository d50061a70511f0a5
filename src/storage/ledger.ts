import { sql } from 'kysely';
import { LRUCache } from 'lru-cache';
import type { Balance, Balances, Posting } from '../core/budget/posting';
import type { Database, Query } from './database';
import { fromColumn, toColumn } from './text';

/** Calls that wait on one account share one read of it for this long. */
const rereadMs = 100;
/** Allows for the time between a reservation and the start of its call, and between the reply and its commit. */
const slackMs = 60_000;

/** This process's knowledge of the accounts, which each commit that touches one brings up to date. */
export class Ledger implements Balances {
  private readonly known = new LRUCache<string, Balance>({ max: 20_000, ttl: 60_000 });
  private readonly reads = new LRUCache<string, Promise<void>>({ max: 1000, ttl: rereadMs });

  constructor(private readonly db: Database) {}

  get(account: string): Balance | undefined {
    return this.known.get(account);
  }

  /** Takes what Postgres said of these accounts. One that it left out has no row. */
  learn(accounts: Iterable<string>, balances: string | null | undefined): void {
    for (const account of accounts) this.known.delete(account);
    const rows = JSON.parse(balances ?? '[]') as (Balance & { key: string })[];
    for (const row of rows) this.known.set(fromColumn(row.key), row);
  }

  /** A reservation that has outlived its call's timeout becomes spend, so no one waits on a session with no worker. */
  reread(account: string): Promise<void> {
    const reading = this.reads.get(account) ?? this.read(account);
    if (!this.reads.has(account)) this.reads.set(account, reading);
    return reading;
  }

  private async read(account: string): Promise<void> {
    const statement = sql<{ balances: string | null }>`
      select rails.forfeit(array(select sid from rails.holds where expires < now() for update skip locked)),
             rails.balances(array[${toColumn(account)}]) as balances`;
    this.learn([account], (await this.db.run((query) => statement.execute(query))).rows[0]?.balances);
  }
}

/** As `rails.post` takes it. Null if the commit leaves the ledger alone. */
export function encodePosting({ lines, settles, lasts }: Posting): string | null {
  if (lines.size === 0) return null;
  const encoded = [...lines.values()].map((line) => ({ ...line, account: toColumn(line.account) }));
  return JSON.stringify({ lines: encoded, settles, lasts: lasts + slackMs });
}

/** For sessions that are being deleted. Their pools keep what they spent, and are charged what they had reserved. */
export async function closeAccounts(transaction: Query, sids: readonly number[]): Promise<void> {
  await sql`select rails.forfeit(${sids}::bigint[])`.execute(transaction);
  await sql`delete from rails.accounts where owner = any(${sids}::bigint[])`.execute(transaction);
}
