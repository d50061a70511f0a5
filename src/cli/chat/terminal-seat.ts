import type { Key } from 'node:readline';
import type { Message } from '../../index';
import { paint, print, setOverlay } from '../output';
import { fit } from '../terminal/layout';
import { screenSize, takeTerminal } from '../terminal/terminal';
import { ChatView, printMarkdown, printMessage, prompt } from './chat-view';
import { Editor } from './editor';
import { InputHistory } from './input-history';
import { LiveArea, type Frame } from './live-area';
import { Inbox, type Seat } from './seat';

/** Keys that follow each other this closely belong to the message being typed, not to a question that has just come. */
const typingMs = 700;

interface Question {
  readonly editor: Editor;
  begun?: boolean;
}

/** The chat on a terminal. The prompt stays at the foot during a turn, so the next message can be typed meanwhile. */
export class TerminalSeat implements Seat {
  readonly possible = true;
  private readonly inbox: Inbox;
  private readonly editor: Editor;
  private readonly area = new LiveArea(() => this.frame());
  private readonly release: () => void;
  private turn?: ChatView;
  private question?: Question;
  private pasted?: string;
  private lastKeyAt = 0;

  /** `interrupt` is Ctrl+C. It gives false if there was no turn to cancel. */
  constructor(
    signal: AbortSignal,
    private readonly interrupt: () => boolean,
  ) {
    const history = new InputHistory();
    this.inbox = new Inbox(signal);
    const submit = (text: string): void => {
      if (text.trim()) history.add(text);
      this.inbox.add(text);
    };
    this.editor = new Editor(prompt, submit, history.entries);
    setOverlay(this.area);
    this.release = takeTerminal({
      // Bracketed paste.
      enter: '\x1b[?2004h',
      leave: '\x1b[?2004l',
      key: (key) => this.onKey(key),
      redraw: this.area.refresh,
      suspend: (stop) => this.area.makeWay(stop),
    });
  }

  async next(): Promise<string | undefined> {
    print();
    const message = await this.inbox.take();
    if (message !== undefined) printMessage(message);
    return message;
  }

  ask(question: string, signal: AbortSignal): Promise<string | undefined> {
    if (signal.aborted) return Promise.resolve(undefined);
    return new Promise((resolve) => {
      const giveUp = (): void => settle(undefined);
      const settle = (answer: string | undefined): void => {
        signal.removeEventListener('abort', giveUp);
        this.question = undefined;
        if (answer !== undefined) print(question, answer);
        this.area.refresh();
        resolve(answer?.trim());
      };
      signal.addEventListener('abort', giveUp);
      this.question = { editor: new Editor(paint('yellow', question), settle) };
      this.area.refresh();
    });
  }

  view(resumed: boolean): ChatView {
    return (this.turn = new ChatView(this.area.refresh, resumed));
  }

  recall(messages: readonly Message[]): void {
    for (const { role, content } of messages) {
      if (role !== 'user') printMarkdown(content);
      else {
        print();
        printMessage(content);
      }
    }
  }

  clear(): void {
    this.area.makeWay(() => process.stdout.write('\x1b[H\x1b[2J'));
  }

  close(): void {
    this.area.close();
    setOverlay(undefined);
    this.release();
  }

  private onKey(key: Key): void {
    const control = key.ctrl ? key.name : undefined;
    // A paste whose end never comes must not swallow the keyboard.
    if (control === 'c' && performance.now() - this.lastKeyAt > typingMs) this.pasted = undefined;
    const editor = this.focused();
    if (key.name === 'paste-start') this.pasted = '';
    else if (key.name === 'paste-end') {
      editor.insert(this.pasted ?? '');
      this.pasted = undefined;
    } else if (this.pasted !== undefined) this.pasted += key.sequence ?? '';
    else if (control === 'c') this.onInterrupt();
    else if (control === 'l') this.clear();
    else if (control !== 'd' || !editor.isEmpty) editor.press(key);
    else if (!this.question) this.inbox.end();
    this.area.refresh();
  }

  private onInterrupt(): void {
    if (this.interrupt()) this.inbox.waiting.length = 0;
    else if (this.editor.isEmpty) this.inbox.end();
    else this.editor.clear();
  }

  private focused(): Editor {
    const { question, editor } = this;
    const typing = !editor.isEmpty && performance.now() - this.lastKeyAt < typingMs;
    this.lastKeyAt = performance.now();
    if (question && !typing) question.begun = true;
    return question?.begun ? question.editor : editor;
  }

  private frame(): Frame {
    const { width } = screenSize();
    const above = [
      ...(this.turn?.rows(width, !this.question) ?? []),
      ...this.inbox.waiting.map((message) => fit([paint('dim', `next: ${message}`)], width)),
    ];
    const { rows, cursor } = (this.question?.editor ?? this.editor).frame(width);
    return { rows: [...above, ...rows], cursor: { ...cursor, row: cursor.row + above.length } };
  }
}
