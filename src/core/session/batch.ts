import { Posting, type Balances } from '../budget/posting';
import type { Event, EventData, EventType } from '../events';
import type { Queues } from '../store/data';
import { replay, type StoreOperation } from '../store/operations';
import { evolve } from './fold';
import type { SessionState } from './state';

/** The events of one commit. Each is folded as it is added, so `state` is always what the log would then hold. */
export class Batch {
  readonly events: Event[] = [];
  /** What the events do to budgets' accounts. */
  readonly posting: Posting;
  /** The state before its first event. */
  readonly base: SessionState;
  private readonly texts = new Map<number, string>();

  constructor(
    readonly sessionId: string,
    public state: SessionState,
    readonly at: string,
    balances?: Balances,
  ) {
    this.posting = new Posting(balances);
    this.base = state;
  }

  /** Adds an event, by default to the open turn, and gives its seq. */
  add<T extends EventType>(type: T, data: EventData[T], cause = 'engine', turnId = this.state.turn?.id): number {
    const { sessionId, at, state: before } = this;
    const event = {
      sessionId,
      seq: this.state.seq + 1,
      type,
      at,
      ...(turnId !== undefined && { turnId }),
      cause,
      data,
    } as Event;
    this.state = evolve(this.state, event);
    this.events.push(event);
    this.posting.enter(this, event, before);
    return event.seq;
  }

  /** The data of one of its events as JSON, which is written out only once. */
  textOf({ seq, data }: Event): string {
    const text = this.texts.get(seq) ?? JSON.stringify(data);
    this.texts.set(seq, text);
    return text;
  }

  /** Carries out one writer's buffered operations on the store as it is now. */
  write(
    operations: readonly StoreOperation[],
    queues: Queues,
    cause: string,
    ids?: Map<number | undefined, number>,
  ): void {
    for (const { type, data } of replay(() => this.state.store, operations, queues, ids)) this.add(type, data, cause);
  }
}
