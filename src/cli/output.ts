// All that the commands write goes through here, so no text can reach the terminal as an escape sequence.
import { once } from 'node:events';
import { json, safe } from './text';

const styles = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, magenta: 35, cyan: 36 };

export type Style = keyof typeof styles;

/** Text, plain or with a style that applies where the stream takes colour. */
export type Piece = string | { readonly style: Style; readonly text: string };

export const paint = (style: Style, text: string): Piece => ({ style, text });

export const logLevels = ['debug', 'info', 'warn', 'error'] as const;

type LogLevel = (typeof logLevels)[number];

export const logSettings: { level: LogLevel; json: boolean } = { level: 'info', json: false };

const isLogged = (level: LogLevel): boolean => logLevels.indexOf(level) >= logLevels.indexOf(logSettings.level);

let unfinishedLine: NodeJS.WriteStream | undefined;

function takesColour(stream: NodeJS.WriteStream): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  return FORCE_COLOR ? !/^(0|false)$/.test(FORCE_COLOR) : stream.isTTY && TERM !== 'dumb';
}

function render(stream: NodeJS.WriteStream, piece: Piece): string {
  if (typeof piece === 'string') return safe(piece);
  return takesColour(stream) ? `\x1b[${styles[piece.style]}m${safe(piece.text)}\x1b[0m` : safe(piece.text);
}

function writeLine(stream: NodeJS.WriteStream, pieces: readonly Piece[]): void {
  endLine();
  stream.write(`${pieces.map((piece) => render(stream, piece)).join('')}\n`);
}

/** Writes text as it comes. Whatever is printed next starts on a line of its own. */
export function writeText(stream: NodeJS.WriteStream, text: string): void {
  if (stream === process.stderr && (logSettings.json || !isLogged('info'))) log('info', [text]);
  else writePlainText(stream, text);
}

/** Written whatever the log's level and format, as a question must be. */
export function writePlainText(stream: NodeJS.WriteStream, text: string): void {
  if (!text) return;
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
  const message = pieces
    .map((piece) => (typeof piece === 'string' ? piece : piece.text))
    .join('')
    .trim();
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
