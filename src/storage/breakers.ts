import { sql, type RawBuilder } from 'kysely';
import type { Database } from './database';
import { toColumn } from './text';

export interface BreakerPolicy {
  /** This many failures in a row open it. */
  readonly failures: number;
  /** How long it then stays open, in milliseconds. */
  readonly resetAfter: number;
}

/** A breaker's answer to one call. `probe` is the single call that tries one which has been open for long enough. */
export interface Permit extends BreakerPolicy {
  readonly key: string;
  readonly state: 'closed' | 'probe' | 'open';
}

/** How long a process may go without learning that another has opened a breaker. */
const staleMs = 250;

/**
 * Circuit breakers that all workers share. Only one that has lately failed has a row, and one read of those rows
 * serves all of a process's calls for a moment, so a healthy call has no query of its own.
 */
export class Breakers {
  private troubled = Promise.resolve(new Set<string>());
  private readAt = -Infinity;

  constructor(private readonly db: Database) {}

  /** A probe that never reports back gives way to another after `resetAfter`. */
  async admit(key: string, { failures, resetAfter }: BreakerPolicy): Promise<Permit> {
    const permit = { key, failures, resetAfter };
    if (!(await this.isTroubled(key))) return { ...permit, state: 'closed' };
    const [row] = await this.db.rows(sql<Pick<Permit, 'state'>>`
      with probe as (
        update rails.breakers set open_until = ${after(resetAfter)}
         where key = ${toColumn(key)} and open_until <= now() returning key)
      select case when exists (select from probe) then 'probe' else 'open' end as state
        from rails.breakers where key = ${toColumn(key)} and open_until is not null`);
    return { ...permit, state: row?.state ?? 'closed' };
  }

  /** Only its probe closes an open breaker: a call that began before it opened is no news. */
  async succeeded({ key, state }: Permit): Promise<void> {
    if (state !== 'probe' && !(await this.isTroubled(key))) return;
    await this.db.rows(sql`
      delete from rails.breakers where key = ${toColumn(key)} and (open_until is null or ${state === 'probe'})`);
    this.readAt = -Infinity;
  }

  /** Whether this failure opened it, for the first time or again. */
  async failed({ key, state, failures, resetAfter }: Permit): Promise<boolean> {
    const [row] = await this.db.rows(sql<{ opened: boolean }>`
      insert into rails.breakers as b values (${toColumn(key)}, 1, case when ${failures <= 1} then ${after(resetAfter)} end)
      on conflict (key) do update
        set failures = b.failures + 1,
            open_until = case when ${state === 'probe'} or b.failures + 1 >= ${failures} then ${after(resetAfter)} end
        where b.open_until is null or ${state === 'probe'}
      returning open_until is not null as opened`);
    this.readAt = -Infinity;
    return row?.opened ?? false;
  }

  private async isTroubled(key: string): Promise<boolean> {
    if (performance.now() - this.readAt > staleMs) {
      this.readAt = performance.now();
      this.troubled = this.db
        .rows(sql<{ key: string }>`select key from rails.breakers`)
        .then((rows) => new Set(rows.map((row) => row.key)));
    }
    return (await this.troubled).has(toColumn(key));
  }
}

function after(ms: number): RawBuilder<Date> {
  return sql`now() + ${ms}::double precision * interval '1 millisecond'`;
}
