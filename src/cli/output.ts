// All that the commands write goes through here, so no text can reach the terminal as an escape sequence.
import { once } from 'node:events';
import { Console } from 'node:console';
import { Writable } from 'node:stream';
import { json, safe } from './text';

const styles = {
  bold: 1,
  dim: 2,
  italic: 3,
  underline: 4,
  inverse: 7,
  struck: 9,
  red: 31,
  green: 32,
  yellow: 33,
  magenta: 35,
  cyan: 36,
};

export type Style = keyof typeof styles;

/** Text, plain or with styles that apply where the stream takes colour. */
export type Piece = string | { readonly styles: readonly Style[]; readonly text: string };

export const textOf = (piece: Piece): string => (typeof piece === 'string' ? piece : piece.text);

export const stylesOf = (piece: Piece): readonly Style[] => (typeof piece === 'string' ? [] : piece.styles);

export const paint = (style: Style, piece: Piece): Piece => ({
  styles: [...stylesOf(piece), style],
  text: textOf(piece),
});

/** Something that is drawn over and over, and must make way for other output. */
export interface Overlay {
  /** Runs `write` with the overlay off the screen. */
  makeWay(write: () => void): void;
  /** Breaks a line to fit the screen. */
  layOut(line: readonly Piece[]): readonly (readonly Piece[])[];
}

let overlay: Overlay | undefined;

export function setOverlay(next: Overlay | undefined): void {
  endLine();
  overlay = next;
}

export const logLevels = ['debug', 'info', 'warn', 'error'] as const;

type LogLevel = (typeof logLevels)[number];

export const logSettings: { level: LogLevel; json: boolean } = { level: 'info', json: false };

const isLogged = (level: LogLevel): boolean => logLevels.indexOf(level) >= logLevels.indexOf(logSettings.level);

let unfinishedLine: NodeJS.WriteStream | undefined;

export function takesColour(stream: NodeJS.WriteStream): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  return FORCE_COLOR ? !/^(0|false)$/.test(FORCE_COLOR) : stream.isTTY && TERM !== 'dumb';
}

export function render(stream: NodeJS.WriteStream, pieces: readonly Piece[]): string {
  const coloured = takesColour(stream);
  const one = (piece: Piece): string => {
    const codes = coloured ? stylesOf(piece).map((style) => styles[style]) : [];
    return codes.length > 0 ? `\x1b[${codes.join(';')}m${safe(textOf(piece))}\x1b[0m` : safe(textOf(piece));
  };
  return pieces.map(one).join('');
}

function writeLine(stream: NodeJS.WriteStream, pieces: readonly Piece[]): void {
  endLine();
  const rows = overlay?.layOut(pieces) ?? [pieces];
  const write = (): void => void stream.write(rows.map((row) => `${render(stream, row)}\n`).join(''));
  if (overlay) overlay.makeWay(write);
  else write();
}

/** Writes text as it comes. Whatever is printed next starts on a line of its own. */
export function writeText(stream: NodeJS.WriteStream, text: string): void {
  if (stream === process.stderr && (logSettings.json || !isLogged('info'))) log('info', [text]);
  else writePlainText(stream, text);
}

/** Written whatever the log's level and format, as a question must be. */
export function writePlainText(stream: NodeJS.WriteStream, text: string): void {
  if (!text) return;
  if (overlay) return writeLine(stream, [text.replace(/\n$/, '')]);
  stream.write(safe(text));
  unfinishedLine = text.endsWith('\n') ? undefined : stream;
}

export function endLine(): void {
  unfinishedLine?.write('\n');
  unfinishedLine = undefined;
}

/** The person's Enter has ended the line. */
export function lineEnded(): void {
  unfinishedLine = undefined;
}

/** A line of the result, on standard output. */
export function print(...pieces: Piece[]): void {
  writeLine(process.stdout, pieces);
}

/** A line of progress, on standard error. */
export function note(...pieces: Piece[]): void {
  log('info', pieces);
}

/** A line that a person must see to answer a question, so no level hides it. */
export function tell(...pieces: Piece[]): void {
  log(isLogged('info') ? 'info' : logSettings.level, pieces);
}

/** `fields` appear only in JSON. */
export function log(level: LogLevel, pieces: readonly Piece[], fields: object = {}): void {
  if (!isLogged(level)) return;
  if (!logSettings.json) return writeLine(process.stderr, pieces);
  const message = pieces.map(textOf).join('').trim();
  if (message) writeLine(process.stderr, [json({ time: new Date(), level, message, ...fields })]);
}

export function warn(message: string): void {
  log('warn', [paint('yellow', message)]);
}

/** Prints `value` as JSON if that was asked for, and otherwise leaves it to `forPeople`. */
export function printResult<T>(options: { readonly json?: boolean }, value: T, forPeople: (value: T) => void): void {
  if (options.json) print(json(value, 2));
  else forPeople(value);
}

/** Aligned columns, one line for each row. */
export function printTable(rows: readonly (readonly string[])[], header?: readonly string[]): void {
  const all = (header ? [header, ...rows] : rows).map((row) =>
    row.map((cell) => safe(cell.replaceAll('\n', '\\n').replaceAll('\t', '\\t'))),
  );
  const widths: number[] = [];
  // One very long cell must not push every other row off the screen.
  for (const row of all) row.forEach((cell, at) => (widths[at] = Math.min(48, Math.max(widths[at] ?? 0, cell.length))));
  all.forEach((row, index) => {
    const line = row
      .map((cell, at) => cell.padEnd(widths[at] ?? 0))
      .join('  ')
      .trimEnd();
    print(header && index === 0 ? paint('dim', line) : line);
  });
}

/** Waits for a slow reader, so that a long listing is not held in memory. */
export async function drained(): Promise<void> {
  if (process.stdout.writableNeedDrain) await once(process.stdout, 'drain');
}

/** What a file's tools log is progress, and must not mix with the result. */
export function sendConsoleToProgress(): void {
  const progress = new Writable({
    write(chunk: Buffer, _encoding, done): void {
      writeText(process.stderr, chunk.toString());
      done();
    },
  });
  Object.assign(console, new Console(progress));
}
