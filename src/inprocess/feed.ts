import { describeError, RailsError } from '../core/errors';
import type { EventData, EventOf } from '../core/events';
import { checkChoice, checkCount, checkOptions } from '../core/options';

const types = [
  'counter.changed',
  'state.changed',
  'queue.pushed',
  'queue.popped',
  'queue.evicted',
  'queue.cleared',
  'rule.fired',
  'rule.added',
  'rule.removed',
  'rule.enabled',
  'rule.disabled',
] as const;

export type RailsEventType = (typeof types)[number];

/** A durable session's event, less the session and the turn. */
export type RailsEvent<T extends RailsEventType = RailsEventType> = {
  [Each in T]: Omit<EventOf<Each>, 'sessionId' | 'turnId'>;
}[T];

export interface EventsOptions {
  readonly after?: number;
  readonly types?: readonly RailsEventType[];
  /** Go on with new events, until `signal` aborts or the loop is left. */
  readonly follow?: boolean;
  readonly signal?: AbortSignal;
}

/** Listeners that answer each event with a write would otherwise never give the thread back. */
const longestCascade = 100_000;

/** Numbers events, keeps the latest `limit`, and tells listeners in order once a change is whole. */
export class Feed {
  seq = 0;
  private readonly ring: RailsEvent[] = [];
  private readonly listeners = new Set<{ type: string; listener(event: RailsEvent): unknown }>();
  private untold: RailsEvent[] = [];
  private telling = false;

  constructor(
    private readonly limit: number,
    private readonly warn: (message: string) => void,
  ) {}

  add<T extends RailsEventType>(type: T, data: EventData[T], cause: string): void {
    const at = new Date().toISOString();
    const event = Object.freeze({
      seq: ++this.seq,
      type,
      at,
      cause,
      data: Object.freeze(data),
    }) as unknown as RailsEvent;
    this.ring[(event.seq - 1) % this.limit] = event;
    this.untold.push(event);
  }

  tell(): void {
    if (this.telling) return;
    this.telling = true;
    const most = this.untold.length + longestCascade;
    let told = 0;
    for (const event of this.untold) {
      if (++told > most) break;
      for (const each of [...this.listeners]) {
        if (this.listeners.has(each) && (each.type === '*' || each.type === event.type)) void this.call(each, event);
      }
    }
    this.untold = [];
    this.telling = false;
    if (told > most) this.warn('Listeners kept answering events with writes, so they were not told of the last ones.');
  }

  on(type: RailsEventType | '*', listener: (event: RailsEvent) => unknown): () => void {
    checkChoice('An event type', type ?? null, ['*', ...types]);
    if (typeof listener !== 'function') throw new RailsError('invalid_argument', 'on() takes a type and a function.');
    const entry = { type, listener };
    this.listeners.add(entry);
    return () => void this.listeners.delete(entry);
  }

  read(options: EventsOptions): RailsEvent[] | AsyncIterable<RailsEvent> {
    checkOptions('events()', options, ['after', 'types', 'follow', 'signal']);
    checkCount('after', options.after, 0);
    for (const type of options.types ?? []) checkChoice('An event type', type, types);
    const { after = Math.max(0, this.seq - this.limit), signal } = options;
    const wanted = ({ type }: RailsEvent): boolean => options.types?.includes(type) ?? true;
    if (options.follow) return this.follow(after, wanted, signal);
    signal?.throwIfAborted();
    return Array.from({ length: this.seq - after }, (_, index) => this.at(after + index + 1)).filter(wanted);
  }

  private async *follow(
    after: number,
    wanted: (event: RailsEvent) => boolean,
    signal?: AbortSignal,
  ): AsyncIterable<RailsEvent> {
    let wake = (): void => undefined;
    const nudge = (): void => wake();
    const off = this.on('*', nudge);
    signal?.addEventListener('abort', nudge);
    try {
      for (let seq = after; !signal?.aborted;) {
        const event = seq < this.seq ? this.at(++seq) : await new Promise<void>((resolve) => (wake = resolve));
        if (event && wanted(event)) yield event;
      }
    } finally {
      off();
      signal?.removeEventListener('abort', nudge);
    }
  }

  private at(seq: number): RailsEvent {
    const event = this.ring[(seq - 1) % this.limit];
    if (event?.seq === seq) return event;
    throw new RailsError(
      'limit_exceeded',
      `Event ${seq} is gone: only the latest ${this.limit} are kept. Raise the option "history", or use on().`,
    );
  }

  private async call({ listener }: { listener: (event: RailsEvent) => unknown }, event: RailsEvent): Promise<void> {
    try {
      await listener(event);
    } catch (error) {
      this.warn(`A listener failed on ${event.type}: ${describeError(error)}`);
    }
  }
}
