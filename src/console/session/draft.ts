import type { Event, EventType, StreamEvent } from '../../index';
import { sessionPath, withParams } from '../api/request';
import { follow } from '../api/stream';
import { Cell } from '../lib/cell';

/** Those that begin or end an attempt at a model call. */
export const callEvents: readonly EventType[] = [
  'model.requested',
  'model.replied',
  'model.retried',
  'model.discarded',
  'context.compacted',
  'context.overflowed',
  'turn.finished',
];

type Call = Event<'model.requested'>;

function ends(call: Call, { type, turnId, data }: Event): boolean {
  if (type === 'turn.finished') return turnId === call.turnId;
  return callEvents.includes(type) && (!('request' in data) || data.request === call.seq);
}

/** The reply that the model is writing. It reads the turn's stream only for a call that is slow enough to be seen. */
export class Draft {
  /** Undefined while no model call is under way. */
  readonly text = new Cell<string | undefined>(undefined);
  private call?: Call;
  private reading?: { readonly call: Call; readonly connection: AbortController };

  constructor(private readonly sessionId: string) {}

  startAt(last: Event | undefined): void {
    this.call = last?.type === 'model.requested' ? last : undefined;
  }

  see(event: Event): void {
    if (event.type === 'model.requested') this.call = event;
    else if (this.call && ends(this.call, event)) this.call = undefined;
  }

  /** Brings `text` into line with the events seen, so the draft leaves the screen just as its reply arrives. */
  update(): void {
    const { call } = this;
    if (call && call === this.reading?.call) return;
    this.stop();
    this.text.set(call && '');
    if (call) this.read(call);
  }

  stop(): void {
    this.reading?.connection.abort();
    this.reading = undefined;
  }

  private read(call: Call): void {
    const connection = new AbortController();
    const { signal } = connection;
    this.reading = { call, connection };
    let text = '';
    let frame: number | undefined;
    const address = (): string => {
      // Each connection begins with the text so far.
      text = '';
      return withParams(sessionPath(this.sessionId, 'turns', call.turnId ?? '', 'stream'), { after: call.seq });
    };
    const onEvent = (event: StreamEvent): void => {
      if ('seq' in event) return ends(call, event) ? connection.abort() : undefined;
      if (signal.aborted) return;
      text = event.type === 'text.delta' ? text + event.data.text : '';
      frame ??= requestAnimationFrame(() => {
        frame = undefined;
        if (this.reading?.call === call) this.text.set(text);
      });
    };
    // Whatever refuses this stream refuses the session's too, which reports it.
    follow(address, onEvent, signal).catch(() => undefined);
  }
}
