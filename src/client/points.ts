import { RailsError } from '../core/errors';
import { show } from '../core/options';
import type { Database } from '../storage/database';
import type { Head } from '../storage/heads';
import { readEvents } from '../storage/read-events';

/** A place in a session's log: an event's seq, or a checkpoint's name. */
export type Point = number | string;

const namesShown = 10;

/** Of two checkpoints with one name, the later counts. */
export async function seqOf(db: Database, id: string, head: Head | undefined, at: Point): Promise<number> {
  const end = head?.seq ?? 0;
  if (typeof at !== 'string') {
    if (Number.isInteger(at) && at >= 0 && at <= end) return at;
    throw new RailsError('invalid_argument', `Session ${show(id)} has no event ${show(at)}: its log ends at ${end}.`);
  }
  const others = new Set<string>();
  const filter = { types: ['checkpoint.saved'], through: end, newestFirst: true } as const;
  for await (const { event } of head ? readEvents(db, head, filter) : []) {
    if (event.data.name === at) return event.seq;
    if (others.size < namesShown) others.add(show(event.data.name));
  }
  const known = others.size > 0 ? `Its latest are: ${[...others].join(', ')}.` : 'Save one with checkpoint(name).';
  throw new RailsError('unknown_checkpoint', `Session ${show(id)} has no checkpoint ${show(at)}. ${known}`);
}
