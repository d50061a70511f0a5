import { setTimeout as sleep } from 'node:timers/promises';
import type { Event } from '../core/events';
import { checkOptions, checkSignal } from '../core/options';
import { changedHeads, databaseTime, seqBefore } from '../storage/changes';
import type { Head } from '../storage/heads';
import { readEvents } from '../storage/read-events';
import type { Backend } from './backend';

export interface WatchOptions {
  /** Ends the loop. */
  readonly signal?: AbortSignal;
}

const gatherMs = 50;
const scanMs = 2000;
/** A row is stamped before its commit shows, so each scan reaches this far back into the one before. */
const overlapMs = 10_000;
const sessionsRemembered = 100_000;

/** Reads the sessions that hints name. An occasional scan for changed sessions covers for hints that are lost. */
export async function* followAll(backend: Backend, options: WatchOptions, from: Date): AsyncGenerator<Event> {
  checkOptions('watch()', options, ['signal']);
  const { signal } = options;
  checkSignal(signal);
  const { db, hints } = backend.storage;
  const places = new Places(from);
  const hinted = new Set<number>();
  const unwatch = hints.watchAll((sid) => void (hinted.size < sessionsRemembered && hinted.add(sid)));
  try {
    let scanned = (await databaseTime(db)).getTime() - (Date.now() - from.getTime());
    for (let nextScan = 0; !signal?.aborted; await sleep(gatherMs)) {
      backend.signal.throwIfAborted();
      let which: number[] | Date = [...hinted];
      hinted.clear();
      if (performance.now() >= nextScan) {
        which = new Date(scanned - overlapMs);
        scanned = (await databaseTime(db)).getTime();
        nextScan = performance.now() + scanMs;
      } else if (which.length === 0) continue;
      for (const head of await changedHeads(db, which)) {
        const after = places.get(head) ?? (await seqBefore(db, head, places.from));
        for await (const { event } of readEvents(db, head, { after, through: head.seq })) {
          if (signal?.aborted) return;
          yield event;
        }
        if (head.seq > after || places.get(head) === undefined) places.set(head);
      }
    }
  } finally {
    unwatch();
  }
}

/** How far each session has been read. */
class Places {
  private readonly read = new Map<number, Pick<Head, 'seq' | 'updatedAt'>>();

  /** A session that is not remembered has been read up to this time. */
  constructor(public from: Date) {}

  get({ sid }: Head): number | undefined {
    return this.read.get(sid)?.seq;
  }

  set({ sid, seq, updatedAt }: Head): void {
    this.read.delete(sid);
    this.read.set(sid, { seq, updatedAt });
    for (const [quietest, place] of this.read.size > sessionsRemembered ? this.read : []) {
      this.from = new Date(Math.max(this.from.getTime(), Date.parse(place.updatedAt) + 1));
      this.read.delete(quietest);
      return;
    }
  }
}
