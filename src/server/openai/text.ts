import { RailsError, type StreamEvent } from '../../index';

/** Turns a turn's stream into text that is only ever added to, since this protocol can take nothing back. */
export class AppendOnlyText {
  /** All that has been given out. */
  sent = '';
  /** The part of that which belongs to the reply being written, and what the model now says in that reply. */
  private shown = '';
  private current = '';
  private lastReply = '';

  /** The text to send for this event. Throws if some that was sent has turned out wrong. */
  take({ type, data }: StreamEvent): string {
    if (type === 'text.reset') this.current = '';
    if (type === 'text.delta') return this.catchUp((this.current += data.text));
    if (type === 'model.replied') {
      if (this.shown !== data.text) throw retracted();
      this.lastReply = data.text;
      this.shown = this.current = '';
    }
    if (type === 'message.added' && data.repair && this.lastReply) throw retracted();
    return '';
  }

  /** What is left to send of the turn's answer. A flow's, for one, comes with no deltas. */
  finish(answer: string): string {
    if (this.shown) throw retracted();
    return answer === this.lastReply ? '' : this.catchUp(answer);
  }

  /** A reply that starts again goes unnoticed for as long as it repeats itself. */
  private catchUp(reply: string): string {
    if (this.shown.startsWith(reply)) return '';
    if (!reply.startsWith(this.shown)) throw retracted();
    const text = (this.sent && !this.shown ? '\n\n' : '') + reply.slice(this.shown.length);
    this.shown = reply;
    this.sent += text;
    return text;
  }
}

function retracted(): RailsError {
  return new RailsError(
    'turn_failed',
    "The model's reply was discarded after part of it had been sent, so disregard that part. The session has the turn's outcome.",
  );
}
