import { sql } from 'kysely';
import type { Database } from './database';
import { fromColumn, toColumn } from './text';

export interface RunRow {
  readonly sid: number;
  readonly seq: number;
  readonly sessionId: string;
  readonly turnId: string;
  readonly definition: string;
  readonly startedAt: Date;
  readonly finishedAt: Date | null;
  readonly outcome: string | null;
}

interface RunFilter extends Partial<Record<'agent' | 'sessionId' | 'turnId', string>> {
  readonly from?: Date;
  readonly to?: Date;
  /** The time in milliseconds, the sid and the seq of the last row already given. */
  readonly before?: readonly number[];
}

export interface DefinitionUse {
  readonly definition: string;
  readonly runs: number;
  readonly first: Date;
  readonly last: Date;
}

const started = sql`rails.log s join rails.heads h on h.sid = s.sid and s.type = 'turn.started'`;
const definition = sql`rails.readable(s.data) ->> 'definition'`;
const speaker = sql`coalesce(rails.readable(s.data) ->> 'speaker', h.agent)`;

/** Newest first. A turn that a fork inherits is listed once, under the session that ran it. */
export async function listRuns(db: Database, filter: RunFilter, limit: number): Promise<RunRow[]> {
  const { agent, sessionId, turnId, from, to, before } = filter;
  const conditions = [
    sql`true`,
    agent !== undefined && sql`${speaker} = ${toColumn(agent)}`,
    sessionId !== undefined && sql`h.id = ${toColumn(sessionId)}`,
    turnId !== undefined && sql`s.turn_id = ${toColumn(turnId)}`,
    from && sql`s.at >= ${from}`,
    to && sql`s.at < ${to}`,
    before && sql`(s.at, s.sid, s.seq) < (${new Date(before[0] ?? 0)}, ${before[1]}, ${before[2]})`,
  ].filter(Boolean);
  const select = sql<RunRow>`
    select s.sid, s.seq, h.id as "sessionId", s.turn_id as "turnId", ${definition} as definition,
           s.at as "startedAt", f.at as "finishedAt", f.data::text as outcome
      from ${started}
      left join rails.log f on f.sid = s.sid and f.turn_id = s.turn_id and f.type = 'turn.finished'
     where ${sql.join(conditions, sql` and `)}
     order by s.at desc, s.sid desc, s.seq desc limit ${limit}`;
  const { rows } = await db.run((query) => select.execute(query));
  return rows.map((row) => ({ ...row, sessionId: fromColumn(row.sessionId), turnId: fromColumn(row.turnId) }));
}

/** The definitions that the agent's turns have started with, oldest first. */
export async function definitionsUsed(db: Database, agent: string): Promise<DefinitionUse[]> {
  const select = sql<DefinitionUse>`
    select ${definition} as definition, count(*)::integer as runs, min(s.at) as first, max(s.at) as last
      from ${started} where ${speaker} = ${toColumn(agent)} group by 1 order by 3`;
  return (await db.run((query) => select.execute(query))).rows;
}
