import { setTimeout as sleep } from 'node:timers/promises';
import { RailsError } from '../core/errors';
import type { Event, EventType } from '../core/events';
import { isList } from '../core/json';
import { checkChoice, checkCount, checkOptions, checkSignal, checkType } from '../core/options';
import { eventTypes } from '../core/session/fold';
import { eventsAtOnce, readEvents } from '../storage/read-events';
import type { Handle } from './handle';
import { Watcher } from './watcher';

export interface EventsOptions<T extends EventType = EventType> {
  /** Start after this seq. */
  readonly after?: number;
  /** Stop short of this seq. */
  readonly before?: number;
  readonly newestFirst?: boolean;
  /** Stop after this many. */
  readonly limit?: number;
  readonly types?: readonly T[];
  /** Go on with new events as they commit, until `signal` aborts or the loop is left. */
  readonly follow?: boolean;
  readonly signal?: AbortSignal;
}

const creationPollMs = 100;

/** Yields each event once and in order, whatever hints are lost, because it only ever reads the log. */
export async function* followEvents<T extends EventType>(
  handle: Handle,
  options: EventsOptions<T>,
): AsyncGenerator<Event<T>> {
  checkOptions('events()', options, ['after', 'before', 'newestFirst', 'limit', 'types', 'follow', 'signal']);
  const { before, newestFirst, limit, types, follow, signal } = options;
  let { after = 0 } = options;
  checkCount('after', after, 0);
  checkCount('before', before, 0);
  checkCount('limit', limit, 1);
  checkType('newestFirst', newestFirst, 'boolean');
  checkType('follow', follow, 'boolean');
  if (follow && (newestFirst || before !== undefined))
    throw new RailsError(
      'invalid_argument',
      'follow goes on to new events, so it cannot go with before or newestFirst.',
    );
  checkSignal(signal);
  if (types !== undefined && !isList(types))
    throw new RailsError('invalid_argument', 'types must be a list of event types.');
  for (const type of types ?? []) checkChoice('An event type', type, eventTypes);

  let head = await handle.find();
  while (!head && follow && !signal?.aborted) head = await sleep(creationPollMs).then(() => handle.find());
  if (!head) return;
  const watcher = follow ? new Watcher(handle.backend, head, 'events', signal) : undefined;
  let left = limit ?? Infinity;
  try {
    while (!signal?.aborted) {
      const through = Math.min((watcher ? await handle.head() : head).seq, (before ?? Infinity) - 1);
      const filter = { after, through, types, newestFirst, frugal: true, pageSize: Math.min(left, eventsAtOnce) };
      for await (const { event } of readEvents(handle.backend.storage.db, head, filter)) {
        if (signal?.aborted) return;
        yield event;
        if (--left === 0) return;
      }
      if (!watcher) return;
      after = Math.max(after, through);
      await watcher.next();
    }
  } finally {
    watcher?.close();
  }
}
