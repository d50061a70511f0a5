import { sql } from 'kysely';
import { RailsError } from '../core/errors';
import { show } from '../core/options';
import { Batch } from '../core/session/batch';
import { beginFork } from '../core/session/history';
import type { SessionState } from '../core/session/state';
import { prepareAppend, transcriptEntry, type EntryChange } from './append';
import type { Database, Query } from './database';
import { headOf, unknownSession, type SessionRef } from './heads';
import { stretchesOf } from './lineage';
import { publishCommit } from './session-log';
import { saveSnapshot } from './snapshots';
import { toColumn } from './text';
import { inTransaction } from './transaction';

/** Makes session `id` from `state` of `source`, whole or not at all. It refers to the events so far, and copies none. */
export async function forkSession(db: Database, source: SessionRef, state: SessionState, id: string): Promise<void> {
  const batch = new Batch(id, state, new Date().toISOString());
  beginFork(batch, source.id);
  const inherited = stretchesOf(source, state.seq);
  let made: SessionRef | undefined;

  async function attempt(transaction: Query): Promise<SessionRef> {
    const heads = transaction.selectFrom('heads').select('sid');
    // An earlier attempt committed, and then lost its connection.
    if (made && (await heads.where('sid', '=', made.sid).executeTakeFirst())) return made;
    // Holds off a delete, which would not yet see that these events are still needed.
    if (!(await heads.where('sid', '=', source.sid).forKeyShare().executeTakeFirst())) throw unknownSession(source.id);
    await transaction.deleteFrom('heads').where('id', '=', toColumn(id)).where('seq', '=', 0).execute();
    const row = await transaction
      .insertInto('heads')
      .values({
        id: toColumn(id),
        agent: toColumn(source.agent),
        seq: state.seq,
        sources: inherited.map(({ sid }) => String(sid)),
        source_ends: inherited.map(({ through }) => through),
      })
      .onConflict((conflict) => conflict.doNothing())
      .returningAll()
      .executeTakeFirst();
    if (!row) throw new RailsError('session_exists', `There is already a session ${show(id)}. Fork to another id.`);
    made = headOf(row);
    await insertEntries(transaction, made.sid, entriesOf(state));
    await prepareAppend(made.sid, batch, false).send(transaction);
    return made;
  }

  const fork = await db.run((query) => inTransaction(query, attempt));
  publishCommit(fork.agent, batch.events);
  // Only a cache, but it keeps the fork quick to open once its source's snapshots are gone.
  await saveSnapshot(db, fork, batch.state).catch(() => undefined);
}

function entriesOf({ store, transcript }: SessionState): EntryChange[] {
  return [
    transcriptEntry(transcript),
    ...store.counters.toArray().map(([key, value]) => ({ kind: 'counter', key, item: 0, value })),
    ...store.state.toArray().map(([key, value]) => ({ kind: 'state', key, item: 0, value })),
    ...store.queues
      .toArray()
      .flatMap(([key, items]) => items.toArray().map(({ id, value }) => ({ kind: 'queue', key, item: id, value }))),
  ];
}

async function insertEntries(query: Query, sid: number, entries: readonly EntryChange[]): Promise<void> {
  await sql`
    insert into rails.entries
    select ${sid}::bigint, * from unnest(
      ${entries.map(({ kind }) => kind)}::text[], ${entries.map(({ key }) => toColumn(key))}::text[],
      ${entries.map(({ item }) => item)}::bigint[], ${entries.map(({ value }) => JSON.stringify(value))}::json[])
  `.execute(query);
}
