import { sql } from 'kysely';
import { evolve, foldVersion } from '../core/session/fold';
import { decodeState, encodeState } from '../core/session/snapshot';
import { initialState, type SessionState } from '../core/session/state';
import type { Database } from './database';
import type { SessionRef } from './heads';
import { rowsOf } from './lineage';
import { readEvents } from './read-events';

/** The latest snapshot in each stretch of this many events is kept, which bounds the cost of reading the past. */
const stretch = 4096;

export interface Saved {
  readonly state: SessionState;
  readonly size: number;
}

/** The latest snapshot no later than `through`. Snapshots are a cache: with none, the fold starts from nothing. */
export async function loadSnapshot(db: Database, session: SessionRef, through: number): Promise<Saved> {
  const row = await db.run((query) =>
    query
      .selectFrom('snapshots')
      .select('state')
      .where(rowsOf(session))
      .where('version', '=', foldVersion)
      .where('seq', '<=', through)
      .orderBy('seq', 'desc')
      .limit(1)
      .executeTakeFirst(),
  );
  try {
    if (row) return { state: decodeState(row.state), size: row.state.length };
  } catch {
    // A damaged one is as good as none.
  }
  return { state: initialState, size: 0 };
}

/** Gives the snapshot's size. */
export async function saveSnapshot(db: Database, { sid }: SessionRef, state: SessionState): Promise<number> {
  const text = encodeState(state);
  const { seq } = state;
  const save = sql`
    with replaced as (
      delete from rails.snapshots
       where sid = ${sid} and version = ${foldVersion} and seq >= ${seq - (seq % stretch)} and seq < ${seq})
    insert into rails.snapshots values (${sid}, ${foldVersion}, ${seq}, ${text}) on conflict do nothing`;
  await db.run((query) => save.execute(query), 0);
  return text.length;
}

/** The state as it was just after event `seq`. */
export async function stateAt(db: Database, session: SessionRef, seq: number): Promise<SessionState> {
  let { state } = await loadSnapshot(db, session, seq);
  for await (const { event } of readEvents(db, session, { after: state.seq, through: seq }))
    state = evolve(state, event);
  return state;
}
