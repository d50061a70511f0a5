import { randomInt } from 'node:crypto';
import { CompiledQuery } from 'kysely';
import type { Charge } from '../core/budget/posting';
import type { Event } from '../core/events';
import { checkSize, limits } from '../core/limits';
import type { Batch } from '../core/session/batch';
import type { TranscriptState } from '../core/session/state';
import { hasWork, statusOf } from '../core/session/turns';
import type { Query } from './database';
import { encodePosting } from './ledger';
import { toColumn } from './text';

export interface Appended {
  /** Null if the session is gone. */
  readonly head: number | null;
  readonly committed: boolean;
  /** The accounts that it touched or, if the ledger refused it, would have. */
  readonly balances?: string | null;
}

type Columns = readonly (readonly unknown[])[];

export interface Append {
  /** The size of the events' data, in characters. */
  readonly size: number;
  /** Whether it touches the ledger. */
  readonly posts: boolean;
  /** The arguments of `rails.commit`: single values, then columns of its events, and of its entries. */
  readonly values: readonly unknown[];
  readonly events: Columns;
  readonly entries: Columns;
  /** Safe to repeat: a second call reports the first one's success. */
  send(query: Query): Promise<Appended>;
}

const call = (name: string, count: number): string =>
  `select * from rails.${name}(${Array.from({ length: count }, (_, index) => `$${index + 1}`).join(',')})`;
const statements = { one: call('commit', 20), all: call('commit_all', 22) };

/** The one way into the log. `wake` marks input that a workflow must be told of. */
export function prepareAppend(sid: number, batch: Batch, wake: boolean): Append {
  const { events, state, at, posting } = batch;
  let size = 0;
  const datas = events.map((event) => {
    const text = batch.textOf(event);
    checkSize('This commit', (size += text.length), limits.commit);
    return text;
  });
  const changes = entryChanges(events);
  const encoded = encodePosting(posting);
  const append: Append = {
    size,
    posts: encoded !== null,
    values: [
      ...[sid, state.seq - events.length, randomInt(2 ** 48 - 1), at],
      ...[statusOf(state), hasWork(state), state.tasks.length > 0, wake, state.stats.costUsd - state.inheritedUsd],
      encoded,
    ],
    events: [
      events.map(({ type }) => type),
      events.map(({ turnId }) => (turnId === undefined ? null : toColumn(turnId))),
      events.map(({ cause }) => toColumn(cause)),
      events.map(refOf),
      events.map(({ seq }) => posting.charges.get(seq)).map((charge) => (charge ? spendColumn(charge) : null)),
      datas,
    ],
    entries: [
      changes.map(({ kind }) => kind),
      changes.map(({ key }) => toColumn(key)),
      changes.map(({ item }) => item),
      changes.map(({ value }) => (value === undefined ? null : JSON.stringify(value))),
    ],
    async send(query) {
      const parameters = [...append.values, ...append.events, ...append.entries];
      const { rows } = await query.executeQuery<Appended>(CompiledQuery.raw(statements.one, parameters));
      return rows[0] ?? { head: null, committed: false };
    },
  };
  return append;
}

/** Makes these commits in one transaction. Gives no outcome for one whose session is locked or gone. */
export async function sendTogether(query: Query, appends: readonly Append[]): Promise<(Appended | undefined)[]> {
  const joined = (part: 'values' | 'events' | 'entries'): unknown[][] =>
    (appends[0]?.[part] ?? []).map((_, column) => appends.flatMap((append) => append[part][column]));
  const counts = (part: 'events' | 'entries'): unknown[] => appends.map((append) => append[part][0]?.length);
  const parameters = [
    ...joined('values'),
    ...joined('events'),
    ...joined('entries'),
    counts('events'),
    counts('entries'),
  ];
  const { rows } = await query.executeQuery<Appended & { place: number }>(
    CompiledQuery.raw(statements.all, parameters),
  );
  return appends.map((_, index) => rows.find(({ place }) => place === index + 1));
}

/** An id by which the event is found, and which no other event of its type in the session may have. */
function refOf({ type, data }: Event): string | null {
  if (type === 'approval.decided' || type === 'event.emitted' || type === 'queue.pushed')
    return data.id === undefined ? null : toColumn(data.id);
  if (type === 'sink.finished') return String(data.delivery);
  // The time tells apart two sessions that have had one id.
  if (type === 'child.charged') return toColumn(`${data.seq} ${data.at} ${data.sessionId}`);
  return type === 'task.requested' || type === 'task.finished' ? toColumn(data.taskId) : null;
}

/** Kept beside the event, so that summing spend never parses a reply. */
export function spendColumn(charge: Charge): string {
  const { input, output, cacheRead, cacheWrite } = charge.usage;
  const [model, user, agent] = [charge.model, charge.user, charge.agent].map((name) => name && toColumn(name));
  const { costUsd, estimated = false, cacheSavedUsd = 0 } = charge;
  return JSON.stringify([model, input, output, cacheRead, cacheWrite, costUsd, estimated, user, agent, cacheSavedUsd]);
}

/** With no value, the entry is removed; with no item either, its whole queue is. */
export interface EntryChange {
  readonly kind: string;
  readonly key: string;
  readonly item: number | null;
  readonly value?: unknown;
}

/** The last change to each entry, in the order of those last changes. */
function entryChanges(events: readonly Event[]): EntryChange[] {
  const latest = new Map<string, EntryChange>();
  for (const event of events) {
    const change = entryChange(event);
    if (!change) continue;
    const name = `${change.kind}:${change.item}:${change.key}`;
    latest.delete(name);
    latest.set(name, change);
  }
  return [...latest.values()];
}

/** Tells `rails.messages` which of the log's messages are in the transcript. Without it, all are. */
export function transcriptEntry({ ranges }: TranscriptState): EntryChange {
  const value = `{${ranges.map(({ after, through = '' }) => `(${after},${through}]`).join()}}`;
  return { kind: 'transcript', key: '', item: 0, value };
}

function entryChange({ type, data }: Event): EntryChange | undefined {
  switch (type) {
    case 'counter.changed':
    case 'state.changed':
      return {
        kind: type === 'state.changed' ? 'state' : 'counter',
        key: data.key,
        item: 0,
        value: data.deleted ? undefined : data.value,
      };
    case 'queue.pushed':
      return { kind: 'queue', key: data.key, item: data.item, value: data.value };
    case 'queue.popped':
    case 'queue.evicted':
      return { kind: 'queue', key: data.key, item: data.item };
    case 'queue.cleared':
      return { kind: 'queue', key: data.key, item: null };
    case 'session.restored':
    case 'history.cleared':
    case 'history.hidden':
      return transcriptEntry(data);
    default:
      return undefined;
  }
}
