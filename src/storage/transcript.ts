import type { Event } from '../core/events';
import type { SessionState, TranscriptState } from '../core/session/state';
import {
  addEntry,
  isMessageEvent,
  messageEventTypes,
  windowStart,
  type Entry,
  type MessageEvent,
} from '../core/session/transcript';
import type { Database } from './database';
import type { SessionRef } from './heads';
import { readEvents } from './read-events';

/** The events behind the transcript of `state`, newest first. */
export async function* readTranscript(
  db: Database,
  session: SessionRef,
  state: SessionState,
  pageSize?: number,
  since = 0,
): AsyncGenerator<MessageEvent> {
  for (const { after, through = state.seq } of state.transcript.ranges.toReversed()) {
    for await (const { event } of readEvents(db, session, {
      after: Math.max(after, since),
      through,
      types: messageEventTypes,
      newestFirst: true,
      pageSize,
    }))
      yield event;
  }
}

/** The end of a transcript, kept in step with the fold. It holds no more than a model call can use. */
export class Context {
  readonly entries: Entry[] = [];
  /** In characters. */
  size = 0;

  private constructor(
    readonly transcript: TranscriptState,
    readonly maxMessages: number,
  ) {}

  static async load(db: Database, session: SessionRef, state: SessionState, maxMessages: number): Promise<Context> {
    const events: MessageEvent[] = [];
    const summarised = maxMessages === Infinity ? state.context.summary?.through : undefined;
    for await (const event of readTranscript(db, session, state, Math.min(500, maxMessages + 8), summarised)) {
      if (events.push(event) >= maxMessages && event.type !== 'tool.finished') break;
    }
    const context = new Context(state.transcript, maxMessages);
    for (const event of events.reverse()) context.apply(event);
    return context;
  }

  apply(event: Event): void {
    if (event.type === 'context.compacted' && this.maxMessages === Infinity)
      this.drop(this.entries.findLastIndex(({ seq }) => seq <= event.data.through) + 1);
    if (!isMessageEvent(event)) return;
    this.size += sizeOf(addEntry(this.entries, event));
    if (this.entries.length >= 2 * this.maxMessages) this.drop(windowStart(this.entries, this.maxMessages));
  }

  private drop(count: number): void {
    for (const dropped of this.entries.splice(0, count)) this.size -= sizeOf(dropped);
  }
}

function sizeOf({ message: { content, ...rest } }: Entry): number {
  return content.length + JSON.stringify(rest).length + 100;
}
