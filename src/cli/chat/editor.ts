import { createInterface, type Interface, type Key } from 'node:readline';
import { PassThrough } from 'node:stream';
import type { Piece } from '../output';
import { indent, widthOf, wrap, type Row } from '../terminal/layout';
import { historySize } from './input-history';
import type { Frame } from './live-area';

/** readline holds a single line, so a character that Unicode reserves for such uses stands for a line break. */
const lineBreak = '\ufdd0';
const fold = (text: string): string => text.replace(/\r\n?|\n/g, lineBreak);
const unfold = (line: string): string => line.replaceAll(lineBreak, '\n');

/** Text being typed. readline does the editing and the history, but draws nothing. */
export class Editor {
  private readonly lines: Interface;

  constructor(
    private readonly prompt: Piece,
    onEnter: (text: string) => void,
    history: readonly string[] = [],
  ) {
    const options = { terminal: true, history: history.map(fold).reverse(), historySize };
    this.lines = createInterface({ input: new PassThrough(), ...options }).on('line', (line) => onEnter(unfold(line)));
  }

  get isEmpty(): boolean {
    return this.lines.line === '';
  }

  insert(text: string): void {
    this.lines.write(fold(text));
  }

  press(key: Key): void {
    const { line, cursor } = this.lines;
    const isEnter = key.name === 'return' || key.name === 'enter';
    const continued = isEnter && cursor === line.length && line.endsWith(' \\');
    if (continued) for (const name of ['backspace', 'backspace']) this.lines.write(null, { name });
    if (continued || (isEnter && key.meta)) this.insert('\n');
    // A sequence that names no key is not text.
    else this.lines.write(key.sequence?.startsWith('\x1b') ? '' : (key.sequence ?? ''), key);
  }

  clear(): void {
    for (const name of ['u', 'k']) this.lines.write(null, { ctrl: true, name });
  }

  frame(width: number): Frame {
    const { line, cursor } = this.lines;
    const margin = widthOf([this.prompt]);
    // A long question leaves no room to hang the answer beside it.
    const rowsOf = (text: string): Row[] =>
      margin > 2
        ? wrap([this.prompt, unfold(text)], width - 1, { anywhere: true })
        : indent(wrap([unfold(text)], width - margin - 1, { anywhere: true }), this.prompt);
    const before = rowsOf(line.slice(0, cursor));
    return { rows: rowsOf(line), cursor: { row: before.length - 1, column: widthOf(before.at(-1) ?? []) } };
  }
}
