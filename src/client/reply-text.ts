import type { Event, StreamEvent } from '../core/events';

const delta = (text: string): StreamEvent[] => (text ? [{ type: 'text.delta', data: { text } }] : []);

/** Keeps a stream's deltas true to the log: after the last reset they add up to exactly the reply that committed. */
export class ReplyText {
  /** The seq of the `model.requested` whose reply is on its way. */
  request?: number;
  /** How many of that reply's pieces have been yielded. */
  pieces = 0;
  private shown = '';

  /** What to yield just before `event`. */
  before(event: Event): StreamEvent[] {
    switch (event.type) {
      case 'model.requested':
        return this.settle('', event.seq);
      case 'model.retried':
        return this.settle('');
      case 'model.replied':
        return this.settle(event.data.text);
      default:
        return [];
    }
  }

  add(pieces: readonly string[]): StreamEvent[] {
    const text = pieces.join('');
    this.pieces += pieces.length;
    this.shown += text;
    return delta(text);
  }

  private settle(text: string, request?: number): StreamEvent[] {
    const { shown } = this;
    this.request = request;
    this.pieces = 0;
    this.shown = '';
    return text.startsWith(shown)
      ? delta(text.slice(shown.length))
      : [{ type: 'text.reset', data: {} }, ...delta(text)];
  }
}
