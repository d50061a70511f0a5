import { sql } from 'kysely';
import type { Event, EventData, EventType } from '../core/events';
import type { Database, Query } from './database';
import type { SessionRef } from './heads';
import { endOfLog, rowsOf, stretchesOf } from './lineage';
import type { Tables } from './tables';
import { fromColumn, toColumn } from './text';

export interface EventFilter<T extends EventType> {
  readonly after?: number;
  readonly through?: number;
  readonly types?: readonly T[];
  readonly newestFirst?: boolean;
  /** How many to fetch at a time. */
  readonly pageSize?: number;
  /** Fetches fewer at a time where they are large, for a reader that may sit on them. */
  readonly frugal?: boolean;
}

export interface Stored<T extends EventType = EventType> {
  readonly event: Event<T>;
  /** The size of its data, in characters. */
  readonly size: number;
}

/** A database, or one transaction in it. */
export type Reader = Pick<Database, 'run'>;

export const eventsAtOnce = 500;

/** As stored, so perhaps compressed. The event that crosses it is still fetched. */
const frugalBytes = 1024 * 1024;

const columns = ['seq', 'type', 'at', 'turn_id', 'cause'] as const;

type Row = Pick<Tables['log'], (typeof columns)[number] | 'data'>;

function stored<T extends EventType>(sessionId: string, row: Row): Stored<T> {
  const event = {
    sessionId,
    seq: row.seq,
    type: row.type,
    at: row.at.toISOString(),
    ...(row.turn_id !== null && { turnId: fromColumn(row.turn_id) }),
    cause: fromColumn(row.cause),
    data: JSON.parse(row.data) as unknown,
  };
  // Only the commit path writes the log, and it writes these types.
  return { event: event as Event<T>, size: row.data.length };
}

/** Reads page by page, so memory stays bounded however long the log is. */
export async function* readEvents<T extends EventType = EventType>(
  db: Reader,
  session: SessionRef,
  filter: EventFilter<T> = {},
): AsyncGenerator<Stored<T>> {
  const stretches = stretchesOf(session, filter.through);
  for (const { sid, through } of filter.newestFirst ? stretches.reverse() : stretches)
    yield* readRows(db, { sid, id: session.id }, { ...filter, through });
}

async function* readRows<T extends EventType>(
  db: Reader,
  session: Pick<SessionRef, 'sid' | 'id'>,
  filter: EventFilter<T>,
): AsyncGenerator<Stored<T>> {
  const { types, newestFirst, frugal, pageSize = eventsAtOnce } = filter;
  let { after = 0, through = endOfLog } = filter;
  const order = newestFirst ? 'desc' : 'asc';
  const earlier = sql`order by seq ${sql.raw(order)} rows between unbounded preceding and 1 preceding`;
  const data = frugal
    ? sql<
        string | null
      >`case when sum(pg_column_size(data)) over (${earlier}) >= ${frugalBytes} then null else data end`
    : sql<string>`data`;
  while (after < through) {
    const rows = await db.run((query: Query) =>
      query
        .selectFrom('log')
        .select([...columns, data.as('data')])
        .where('sid', '=', session.sid)
        .where('seq', '>', after)
        .where('seq', '<=', through)
        .$if(types !== undefined, (select) => select.where(sql<boolean>`type = any(${types})`))
        .orderBy('seq', order)
        .limit(pageSize)
        .execute(),
    );
    const whole = rows.filter((row): row is Row => row.data !== null);
    for (const row of whole) yield stored<T>(session.id, row);
    const last = whole.at(-1);
    if (!last || (rows.length < pageSize && whole.length === rows.length)) return;
    if (newestFirst) through = last.seq - 1;
    else after = last.seq;
  }
}

/** The latest event of these types, no later than `through`. */
export async function lastEvent<T extends EventType>(
  db: Reader,
  session: SessionRef,
  types: readonly T[],
  through?: number,
): Promise<Event<T> | undefined> {
  for await (const { event } of readEvents(db, session, { types, through, newestFirst: true, pageSize: 1 }))
    return event;
  return undefined;
}

export interface TurnMarks {
  readonly requestedAt: number;
  readonly requestedTime: Date;
  /** Its own end, or its joining of another turn. */
  readonly end?: Event<'turn.finished' | 'turn.joined'>;
}

/** Where a turn begins and ends, by one index look-up. Undefined if it was never requested. */
export async function findTurn(db: Reader, session: SessionRef, turnId: string): Promise<TurnMarks | undefined> {
  const [requested, end] = await db.run((query) =>
    query
      .selectFrom('log')
      .select([
        'seq',
        'type',
        'at',
        'turn_id',
        'cause',
        sql<string>`case when type = 'turn.requested' then 'null' else data end`.as('data'),
      ])
      .where(rowsOf(session))
      .where('turn_id', '=', toColumn(turnId))
      .where(sql<boolean>`type in ('turn.requested', 'turn.joined', 'turn.finished')`)
      .execute()
      .then((rows) => rows.sort((a, b) => a.seq - b.seq)),
  );
  return (
    requested && {
      requestedAt: requested.seq,
      requestedTime: requested.at,
      end: end && stored<'turn.finished' | 'turn.joined'>(session.id, end).event,
    }
  );
}

/** The data of the one event of this type that has this id, by one index look-up. */
export async function findByRef<T extends EventType>(
  db: Reader,
  session: SessionRef,
  type: T,
  ref: string,
): Promise<EventData[T] | undefined> {
  const row = await db.run((query) =>
    query
      .selectFrom('log')
      .select('data')
      .where(rowsOf(session))
      .where('ref', '=', toColumn(ref))
      .where('type', '=', type)
      .executeTakeFirst(),
  );
  return row && (JSON.parse(row.data) as EventData[T]);
}
