import { sql } from 'kysely';
import type { Database } from './database';
import { fromColumn, toColumn } from './text';

/** A `sink.queued` that has no `sink.finished` yet. Triggers on the log add and remove these, in the same commit. */
export interface Owed {
  readonly sid: number;
  readonly seq: number;
  readonly agent: string;
  /** This one included. */
  readonly attempts: number;
}

/** How long after an attempt's timeout its worker is taken for dead. */
const leaseMarginMs = 2000;

/** Leases the deliveries that are due, first attempts first, so a sink that is down cannot crowd out the others. */
export async function claimDeliveries(db: Database, agents: readonly string[], limit: number): Promise<Owed[]> {
  const { rows } = await db.run(
    (query) =>
      sql<Owed>`
        with due as materialized (
          select sid, seq from rails.outbox where due_at <= now() and agent = any(${agents.map(toColumn)})
           order by attempts > 0, due_at, seq limit ${limit} for update skip locked)
        update rails.outbox o
           set attempts = attempts + 1, due_at = now() + (timeout_ms + ${leaseMarginMs}) * interval '1 millisecond'
          from due where (o.sid, o.seq) = (due.sid, due.seq)
        returning o.sid, o.seq, o.agent, o.attempts`.execute(query),
    0,
  );
  return rows.map((row) => ({ ...row, agent: fromColumn(row.agent) }));
}

/** Does nothing if a later attempt has taken over. */
export async function postponeDelivery(db: Database, { sid, seq, attempts }: Owed, delayMs: number): Promise<void> {
  await db.run((query) =>
    sql`update rails.outbox set due_at = now() + ${delayMs} * interval '1 millisecond'
         where (sid, seq, attempts) = (${sid}, ${seq}, ${attempts})`.execute(query),
  );
}
