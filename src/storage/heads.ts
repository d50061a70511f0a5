import { sql, type RawBuilder, type Selectable } from 'kysely';
import { RailsError } from '../core/errors';
import { show } from '../core/options';
import type { SessionStatus } from '../core/session/turns';
import { violates, type Database } from './database';
import type { Tables } from './tables';
import { fromColumn, toColumn } from './text';

/** A part of a log: the rows that were written under `sid`, up to seq `through`. */
export interface Stretch {
  readonly sid: number;
  readonly through: number;
}

/** What never changes about a session. `sid` is never used twice, which fences off work for a deleted one. */
export interface SessionRef {
  readonly sid: number;
  readonly id: string;
  readonly agent: string;
  /** Where a fork's log begins, oldest first. Those rows outlive the sessions that wrote them. */
  readonly inherited: readonly Stretch[];
}

export interface SessionInfo {
  readonly id: string;
  readonly agent: string;
  /** For a sub-agent's session, the id of the one that asked for it. */
  readonly parent?: string;
  readonly seq: number;
  readonly status: SessionStatus;
  readonly costUsd: number;
  readonly createdAt: string;
  readonly updatedAt: string;
}

export interface Head extends SessionRef, SessionInfo {}

export function headOf(row: Selectable<Tables['heads']>): Head {
  return {
    sid: row.sid,
    id: fromColumn(row.id),
    agent: fromColumn(row.agent),
    ...(row.parent !== null && { parent: fromColumn(row.parent) }),
    inherited: row.sources.map((sid, index) => ({ sid: Number(sid), through: row.source_ends[index] ?? 0 })),
    seq: row.seq,
    status: row.status,
    costUsd: row.cost_usd,
    createdAt: row.created_at.toISOString(),
    updatedAt: row.updated_at.toISOString(),
  };
}

/** Finds a session by its id, or by its sid. */
export async function findHead(db: Database, key: string | number): Promise<Head | undefined> {
  const row = await db.run((query) =>
    query
      .selectFrom('heads')
      .selectAll()
      .where((eb) => (typeof key === 'string' ? eb('id', '=', toColumn(key)) : eb('sid', '=', key)))
      .executeTakeFirst(),
  );
  return row && headOf(row);
}

/** The session with this id, made now if there is none. If it exists, it may be another agent's. */
export async function ensureHead(db: Database, id: string, agent: string): Promise<Head> {
  for (;;) {
    const existing = await findHead(db, id);
    if (existing) return existing;
    const row = await db.run((query) =>
      query
        .insertInto('heads')
        .values({ id: toColumn(id), agent: toColumn(agent) })
        .onConflict((conflict) => conflict.doNothing())
        .returningAll()
        .executeTakeFirst(),
    );
    if (row) return headOf(row);
  }
}

/** The same for a sub-agent, whose session is deleted with its parent's. Undefined if that has happened already. */
export async function ensureChild(
  db: Database,
  id: string,
  agent: string,
  parent: SessionRef,
): Promise<Head | undefined> {
  const link = { parent: toColumn(parent.id), parent_sid: parent.sid };
  try {
    const row = await db.run((query) =>
      query
        .insertInto('heads')
        .values({ id: toColumn(id), agent: toColumn(agent), ...link })
        .onConflict((conflict) => conflict.column('id').doUpdateSet(link).where('heads.agent', '=', toColumn(agent)))
        .returningAll()
        .executeTakeFirst(),
    );
    return row ? headOf(row) : ((await findHead(db, id)) ?? (await ensureChild(db, id, agent, parent)));
  } catch (error) {
    if (violates(error, 'heads_parent_sid_fkey')) return undefined;
    throw error;
  }
}

/** Frees the id of a session, unless something has been written to it by now. */
export async function dropEmptyHead(db: Database, { sid }: SessionRef): Promise<void> {
  await db.run((query) => query.deleteFrom('heads').where('sid', '=', sid).where('seq', '=', 0).execute());
}

export interface HeadFilter {
  readonly agent?: string;
  readonly status?: SessionStatus;
  /** Not idle. */
  readonly open?: true;
  readonly parent?: string;
  readonly topLevel?: boolean;
  readonly prefix?: string;
  readonly checkpoint?: string;
  readonly before?: number;
  readonly limit: number;
}

/** Newest first. */
export async function listHeads(db: Database, filter: HeadFilter): Promise<Head[]> {
  const { agent, status, open, parent, topLevel, prefix, checkpoint, before, limit } = filter;
  const rows = await db.run((query) => {
    let select = query.selectFrom('heads').selectAll().where('seq', '>', 0);
    if (agent !== undefined) select = select.where('agent', '=', toColumn(agent));
    if (status !== undefined) select = select.where('status', '=', status);
    if (open) select = select.where(sql<boolean>`status <> 'idle'`);
    if (parent !== undefined) select = select.where('parent', '=', toColumn(parent));
    if (topLevel) select = select.where('parent', 'is', null);
    if (prefix) select = select.where(sql<boolean>`starts_with(id, ${toColumn(prefix)})`);
    if (checkpoint !== undefined) select = select.where(hasSaved(checkpoint));
    if (before !== undefined) select = select.where('sid', '<', before);
    return select.orderBy('sid', 'desc').limit(limit).execute();
  });
  return rows.map(headOf);
}

function hasSaved(name: string): RawBuilder<boolean> {
  const data = JSON.stringify({ name });
  return sql<boolean>`sid in (select sid from rails.log
    where type = 'checkpoint.saved' and left(data::text, 100) = left(${data}, 100) and data::text = ${data})`;
}

export function unknownSession(id: string): RailsError {
  return new RailsError(
    'unknown_session',
    `There is no session ${show(id)}. List them with "durable-rails sessions" or client.sessions().`,
  );
}

export function isGone(error: unknown): boolean {
  return error instanceof RailsError && error.code === 'unknown_session';
}
