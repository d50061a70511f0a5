import type { Event, EventType, Page } from '../../index';
import { asApiError, get, sessionPath, type ApiError, type Params } from '../api/request';
import { persist } from '../api/retry';
import { Cell } from '../lib/cell';
import type { Feed } from '../session/feed';

const pageSize = 120;
const most = 3 * pageSize;

/** All the wanted events from seq `from` through seq `through`. */
export interface Stretch {
  readonly events: readonly Event[];
  readonly from: number;
  readonly through: number;
}

type Move = 'jump' | 'earlier' | 'later';

/** A bounded stretch of a log, which moves as the reader does. One load runs at a time, and then only the latest. */
export class LogWindow {
  readonly stretch = new Cell<Stretch | undefined>(undefined);
  readonly error = new Cell<ApiError | undefined>(undefined);
  /** Whether old events may be dropped to make room for live ones. */
  readonly following = new Cell(true);
  private readonly life = new AbortController();
  private busy?: Move;
  private next?: () => void;

  constructor(
    private readonly feed: Feed,
    private readonly types?: readonly EventType[],
  ) {}

  /** Gives the function that stops it. */
  start(): () => void {
    const unwatch = this.feed.head.watch(() => this.absorb());
    return () => (unwatch(), this.life.abort());
  }

  has(seq: number): boolean {
    const now = this.stretch.value;
    return now !== undefined && now.from <= seq && seq <= now.through;
  }

  /** Moves to event `at`, or without one to the end, where it stays. */
  show(at?: number): void {
    this.following.set(at === undefined);
    if (this.busy) return void (this.next = () => this.show(at));
    const now = this.stretch.value;
    if (at === undefined) return now ? this.absorb() : this.load(() => this.before(this.feed.head.value + 1));
    if (this.has(at)) return;
    this.load(async () => join(...(await Promise.all([this.before(at + 1), this.after(at)]))));
  }

  earlier(): void {
    const now = this.stretch.value;
    if (!now || now.from <= 1) return;
    this.following.set(false);
    this.load(async () => keepStart(join(await this.before(now.from), now)), 'earlier');
  }

  later(): void {
    const now = this.stretch.value;
    if (now && now.through < this.feed.head.value)
      this.load(async () => keepEnd(join(now, await this.after(now.through))), 'later');
  }

  private absorb(): void {
    const now = this.stretch.value;
    if (!now || this.busy || now.through >= this.feed.head.value) return;
    const news = this.feed.since(now.through);
    if (!news) return this.following.value ? this.load(() => this.before(this.feed.head.value + 1)) : undefined;
    const events = news.filter(({ type }) => this.types?.includes(type) ?? true);
    const grown = join(now, { events, from: now.through + 1, through: now.through + news.length });
    this.stretch.set(this.following.value ? keepEnd(grown) : keepStart(grown));
  }

  private load(read: () => Promise<Stretch>, move: Move = 'jump'): void {
    // A reader who has reached an edge cannot scroll further to ask again.
    if (this.busy && move !== 'jump' && move !== this.busy) this.next ??= () => this[move]();
    if (this.busy) return;
    this.busy = move;
    this.error.set(undefined);
    void persist(read, this.life.signal)
      .then(
        (stretch) => this.stretch.set(stretch),
        (error: unknown) => this.error.set(asApiError(error)),
      )
      .then(() => {
        const { next } = this;
        [this.busy, this.next] = [undefined, undefined];
        if (this.error.value) return;
        next?.();
        this.absorb();
      });
  }

  private async before(seq: number): Promise<Stretch> {
    const { items, cursor } = await this.page({ before: seq });
    return { events: items, from: (cursor && items[0]?.seq) || 1, through: seq - 1 };
  }

  private async after(seq: number): Promise<Stretch> {
    const head = this.feed.head.value;
    const { items, cursor } = await this.page({ after: seq });
    const last = items.at(-1)?.seq ?? seq;
    return { events: items, from: seq + 1, through: cursor ? last : Math.max(last, head) };
  }

  private page(params: Params): Promise<Page<Event>> {
    const filter = { ...params, types: this.types?.join(), limit: pageSize };
    return get(sessionPath(this.feed.id, 'events'), filter, this.life.signal);
  }
}

function join(first: Stretch, second: Stretch): Stretch {
  const events = second.events.length > 0 ? [...first.events, ...second.events] : first.events;
  return { events, from: first.from, through: second.through };
}

function keepStart(stretch: Stretch): Stretch {
  const dropped = stretch.events[most];
  return dropped ? { ...stretch, events: stretch.events.slice(0, most), through: dropped.seq - 1 } : stretch;
}

function keepEnd(stretch: Stretch): Stretch {
  const dropped = stretch.events.at(-most - 1);
  return dropped ? { ...stretch, events: stretch.events.slice(-most), from: dropped.seq + 1 } : stretch;
}
