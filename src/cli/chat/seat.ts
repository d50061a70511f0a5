import { createInterface } from 'node:readline';
import type { Message } from '../../index';
import { lineEnded, endLine, note, paint, writePlainText } from '../output';
import type { Asker } from '../questions';
import type { TurnView } from '../show-turn';
import { brief } from '../text';

/** Where the person sits: what the chat reads from, and how it shows things. */
export interface Seat extends Asker {
  /** The next message. Undefined once the input has ended, or the chat is told to stop. */
  next(): Promise<string | undefined>;
  /** A view for one turn. Without one, the turn is plain lines. */
  view?(resumed: boolean): TurnView;
  recall(messages: readonly Message[]): void;
  clear?(): void;
  close(): void;
}

/** Messages that wait their turn. */
export class Inbox {
  readonly waiting: string[] = [];
  private ended = false;
  private wake?: () => void;

  constructor(private readonly signal: AbortSignal) {
    signal.addEventListener('abort', () => this.wake?.());
  }

  add(message: string): void {
    if (message.trim()) this.waiting.push(message);
    this.wake?.();
  }

  end(): void {
    this.ended = true;
    this.wake?.();
  }

  async take(): Promise<string | undefined> {
    while (this.waiting.length === 0 && !this.ended && !this.signal.aborted)
      await new Promise<void>((resolve) => (this.wake = resolve));
    return this.signal.aborted ? undefined : this.waiting.shift();
  }
}

const readAhead = 100;

/** For a pipe, a file or a terminal that cannot be drawn on: one line is one message. */
export function plainSeat(signal: AbortSignal): Seat {
  const inbox = new Inbox(signal);
  const attended = process.stdin.isTTY && process.stderr.isTTY;
  let open = true;
  let answer: ((line?: string) => void) | undefined;
  const lines = createInterface({ input: process.stdin, terminal: false, crlfDelay: Infinity })
    .on('line', (line) => {
      if (attended) lineEnded();
      if (answer) return answer(line.trim());
      inbox.add(line.replace(/^\ufeff/, ''));
      if (!attended && inbox.waiting.length > readAhead) lines.pause();
    })
    .on('close', () => {
      open = false;
      inbox.end();
      answer?.();
    });
  return {
    get possible(): boolean {
      return attended && open;
    },
    ask: (question, until) =>
      new Promise((resolve) => {
        const giveUp = (): void => answer?.();
        answer = (line) => {
          answer = undefined;
          until.removeEventListener('abort', giveUp);
          endLine();
          resolve(line);
        };
        writePlainText(process.stderr, question);
        if (until.aborted) giveUp();
        else until.addEventListener('abort', giveUp);
      }),
    next(): Promise<string | undefined> {
      if (open && inbox.waiting.length === 0) {
        lines.resume();
        if (attended) writePlainText(process.stderr, '> ');
      }
      return inbox.take();
    },
    recall: (messages) =>
      messages.forEach(({ role, content }) => note(paint('dim', `${role}: ${brief(content, 300)}`))),
    close: () => lines.close(),
  };
}
