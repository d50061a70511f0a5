import { fstatSync } from 'node:fs';
import { TurnFailedError, type Event, type Turn, type TurnResult } from '../index';
import { eventLine, progressLines } from './describe-event';
import { exitCodes, reportError } from './exit';
import { endLine, note, paint, print, warn, writeText } from './output';
import { count, dollars, json } from './text';

/** How a turn is drawn. */
export interface TurnView {
  text(delta: string): void;
  /** Takes back the text of this reply, where that can be done. */
  discard?(): void;
  event(event: Event): void;
  end(): void;
  /** Shows a result that did not arrive as text. */
  answer(result: TurnResult): void;
}

export interface ShowOptions {
  /** Plain lines, unless given. */
  readonly view?: TurnView;
  readonly sessionId: string;
  readonly json?: boolean;
  readonly trace?: boolean;
  /** The seq of the last event not to show. */
  readonly after?: number;
  /** Stops watching. The turn goes on. */
  readonly signal?: AbortSignal;
  /** Awaited before each event is shown, so that progress does not write over a question. */
  readonly pause?: () => Promise<void>;
}

/** Shows a turn as it happens, prints its result and sets the exit code. */
export async function showTurn(turn: Turn, options: ShowOptions): Promise<void> {
  const { sessionId, signal } = options;
  // A pipe or a file gets the final answer alone, with no remark along the way and no text that a retry took back.
  const live = !options.json && (process.stdout.isTTY || streamsAreOne());
  const view = options.view ?? plainView(live ? process.stdout : process.stderr, options);
  const streamed = await showProgress(turn, view, options);
  if (signal?.aborted) return;
  try {
    const result = await turn.result();
    if (options.json) print(json({ sessionId, ...result }, 2));
    else if (!(live && streamed === result.text)) view.answer(result);
    summarize(result);
    process.exitCode = result.status === 'completed' ? exitCodes.done : exitCodes.stopped;
  } catch (error) {
    if (!(error instanceof TurnFailedError)) throw error;
    if (options.json) print(json({ sessionId, turnId: error.turnId, status: 'failed', error: error.failure }, 2));
    process.exitCode = reportError(error);
  }
}

/** Gives the text that was shown of the last reply. */
async function showProgress(turn: Turn, view: TurnView, options: ShowOptions): Promise<string> {
  let reply = '';
  // A delta may end between the halves of an emoji, or of a CRLF.
  let held = '';
  try {
    for await (const event of turn.stream({ after: options.after, signal: options.signal })) {
      await options.pause?.();
      if (event.type === 'text.delta') {
        const text = held + event.data.text;
        held = /[\r\ud800-\udbff]$/.exec(text)?.[0] ?? '';
        view.text(text.slice(0, text.length - held.length));
        reply += event.data.text;
        continue;
      }
      if (event.type === 'text.reset' || event.type === 'model.requested') reply = held = '';
      if (event.type === 'text.reset') {
        view.discard?.();
        warn('! That reply was cut short, and is discarded.');
      } else view.event(event);
    }
  } finally {
    view.end();
  }
  return reply;
}

function plainView(sink: NodeJS.WriteStream, { trace }: ShowOptions): TurnView {
  return {
    text: (text) => writeText(sink, text),
    event: (event) => (trace ? [eventLine(event)] : progressLines(event)).forEach((line) => note(...line)),
    end: endLine,
    answer: printAnswer,
  };
}

/** A flow that ends in prose has it as its output too, and JSON would only put that in quotes. */
export const isStructured = ({ text, output }: TurnResult): boolean => output !== undefined && output !== text;

function printAnswer(result: TurnResult): void {
  if (isStructured(result)) print(json(result.output, 2));
  else if (result.text) print(result.text.replace(/\n$/, ''));
}

function summarize({ status, reason, usage, costUsd }: TurnResult): void {
  const tokens = count(usage.input + usage.output + usage.cacheRead + usage.cacheWrite, 'token');
  const spend = ` · ${tokens}${costUsd ? ` · ${dollars(costUsd)}` : ''}`;
  const outcome = reason && reason !== status ? `${status}: ${reason}` : status;
  note(paint(status === 'completed' ? 'dim' : 'yellow', outcome), paint('dim', spend));
}

/** True after `2>&1`. */
function streamsAreOne(): boolean {
  const [out, error] = [fstatSync(1), fstatSync(2)];
  return out.ino !== 0 && out.ino === error.ino && out.dev === error.dev;
}
