import type { Event, ToolCall, TurnResult } from '../../index';
import { progressLines } from '../describe-event';
import { paint, print, type Piece } from '../output';
import { isStructured, type TurnView } from '../show-turn';
import { fit, indent, wrap, type Row } from '../terminal/layout';
import { screenSize } from '../terminal/terminal';
import { brief, count, json, safe } from '../text';
import { markdownRows, settledLength } from './markdown';

export const prompt = paint('bold', paint('green', '❯ '));

const spinner = '⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏';
const tickMs = 120;
const panelLines = 6;
/** The rows of the screen that the status and the prompt need. */
const footRows = 5;

const printRows = (rows: readonly Row[]): void => rows.forEach((row) => print(...row));

export function printMessage(text: string): void {
  printRows(indent(wrap([paint('bold', text.trimEnd())], screenSize().width - 2), prompt));
}

export function printMarkdown(text: string): void {
  printRows(replyRows(text, screenSize().width));
}

function replyRows(text: string, width: number): Row[] {
  return text.trim() ? [[], ...markdownRows(text, width)] : [];
}

/** One turn on a terminal: Markdown that is drawn again as it grows, a panel for each tool call, and a status row. */
export class ChatView implements TurnView {
  /** The part of the reply that has not been printed for good. */
  private pending = '';
  private drawn?: { readonly text: string; readonly width: number; readonly rows: Row[] };
  private readonly calls = new Map<string, ToolCall & { startedAt?: string }>();
  private readonly began = performance.now();
  private ticker?: NodeJS.Timeout;

  /** The message of a `resumed` turn was not typed here, so it is shown when it joins the transcript. */
  constructor(
    private readonly refresh: () => void,
    private readonly resumed: boolean,
  ) {
    this.ticker = setInterval(refresh, tickMs);
  }

  text(delta: string): void {
    this.pending += safe(delta);
    this.refresh();
  }

  discard(): void {
    this.pending = '';
  }

  event(event: Event): void {
    const { type, data, at } = event;
    const { width } = screenSize();
    if (type === 'model.replied') {
      this.settle();
      for (const call of data.toolCalls) this.calls.set(call.id, { ...call });
      return;
    }
    if (type === 'tool.finished') {
      printRows(panel(event, this.calls.get(data.callId), width));
      return void this.calls.delete(data.callId);
    }
    if (type === 'tool.started')
      this.calls.set(data.callId, {
        id: data.callId,
        name: data.name,
        input: {},
        ...this.calls.get(data.callId),
        startedAt: at,
      });
    if (type === 'message.added' && this.resumed && data.message.role === 'user' && !data.repair && !data.message.rule)
      printMessage(data.message.content);
    printRows(progressLines(event));
  }

  end(): void {
    clearInterval(this.ticker);
    this.ticker = undefined;
    this.settle();
    this.refresh();
  }

  answer(result: TurnResult): void {
    if (isStructured(result)) print(json(result.output, 2));
    // The text of a turn that was cut short is an earlier reply, which has been shown.
    else if (result.status === 'completed') printMarkdown(result.text);
  }

  /** What still changes. A reply stays here, where it can be taken back, until it outgrows the screen. */
  rows(width: number, withStatus: boolean): Row[] {
    if (!this.ticker) return [];
    if (this.drawn?.text !== this.pending || this.drawn.width !== width) {
      let rows = replyRows(this.pending, width);
      if (rows.length > screenSize().height - footRows && this.settle(settledLength(this.pending)))
        rows = replyRows(this.pending, width);
      this.drawn = { text: this.pending, width, rows };
    }
    return withStatus ? [...this.drawn.rows, [], this.status()] : this.drawn.rows;
  }

  private settle(length = this.pending.length): boolean {
    printMarkdown(this.pending.slice(0, length));
    this.pending = this.pending.slice(length);
    return length > 0;
  }

  private status(): Row {
    const elapsed = performance.now() - this.began;
    const running = [...this.calls.values()].filter(({ startedAt }) => startedAt).map(({ name }) => name);
    const doing =
      running.length > 0 ? `running ${brief(running.join(', '), 40)}` : this.pending ? 'writing' : 'working';
    const mark = paint('cyan', spinner.charAt(Math.floor(elapsed / tickMs) % spinner.length));
    return [mark, paint('dim', ` ${doing} · ${Math.floor(elapsed / 1000)}s · Ctrl+C cancels`)];
  }
}

function panel(
  { data, at }: Event<'tool.finished'>,
  call: (ToolCall & { startedAt?: string }) | undefined,
  width: number,
): Row[] {
  const edge = (text: string): Piece => paint(data.isError ? 'red' : 'dim', text);
  const input = call && JSON.stringify(call.input) !== '{}' ? brief(call.input, 4 * width) : '';
  const output = (typeof data.output === 'string' ? data.output : JSON.stringify(data.output)).trimEnd();
  const head = output.slice(0, panelLines * width);
  const body = output ? wrap([paint('dim', head)], width - 2) : [];
  const notes = [
    call?.startedAt && `${((Date.parse(at) - Date.parse(call.startedAt)) / 1000).toFixed(1)}s`,
    data.cached && 'cached',
    (head !== output || body.length > panelLines) && `${count(output.length, 'character')} in all`,
  ];
  const verdict = data.isError ? paint('red', `✗ ${data.outcome}`) : paint('green', '✓ ok');
  return [
    [],
    ...indent(wrap([paint('cyan', brief(data.name)), ` ${input}`], width - 2), edge('╭ '), edge('│ ')),
    ...indent(body.slice(0, panelLines), edge('│ '), edge('│ ')),
    fit([edge('╰ '), verdict, ...notes.flatMap((each) => (each ? [paint('dim', ` · ${each}`)] : []))], width),
  ];
}
