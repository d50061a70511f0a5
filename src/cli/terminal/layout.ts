import { eastAsianWidth } from 'get-east-asian-width';
import { stylesOf, textOf, type Piece } from '../output';
import { safe } from '../text';

/** One line of the screen. */
export type Row = Piece[];

const segmenter = new Intl.Segmenter();
const isAscii = (text: string): boolean => /^[ -~]*$/.test(text);

/** Text as it will be shown, so that it can be measured. */
const shown = (text: string): string => safe(text).replaceAll('\t', '    ');

function characters(text: string): string[] {
  if (isAscii(text)) return [...text];
  // Segmenting takes time in the square of the length.
  const parts = text.match(/[^]{1,500}/gu) ?? [];
  return parts.flatMap((part) => Array.from(segmenter.segment(part), ({ segment }) => segment));
}

function cellsOf(character: string): number {
  if (/^\p{Emoji_Presentation}|^\p{Emoji}\ufe0f/u.test(character)) return 2;
  const spacing = character.replace(/[\p{Mn}\p{Me}\p{Cf}\u1160-\u11ff]/gu, '');
  return [...spacing].reduce((sum, point) => sum + eastAsianWidth(point.codePointAt(0) ?? 0), 0);
}

function textWidth(text: string): number {
  return isAscii(text) ? text.length : characters(text).reduce((sum, each) => sum + cellsOf(each), 0);
}

/** How many cells of a terminal the row takes. */
export function widthOf(row: readonly Piece[]): number {
  return row.reduce((sum, piece) => sum + textWidth(shown(textOf(piece))), 0);
}

/** Rows of at most `width` cells. They break between words, or with `anywhere` only when full and keeping every space. */
export function wrap(pieces: readonly Piece[], width: number, { anywhere = false } = {}): Row[] {
  let row: Row = [];
  const rows = [row];
  let used = 0;
  let last: Piece | undefined;
  const breakRow = (): void => {
    rows.push((row = []));
    used = 0;
  };
  const put = (source: Piece, text: string, cells: number): void => {
    const before = source === last ? textOf(row.pop() ?? '') : '';
    row.push({ styles: stylesOf(source), text: before + text });
    last = source;
    used += cells;
  };
  for (const word of wordsOf(pieces)) {
    const whole = word.map(({ text }) => text).join('');
    const cells = whole === '\n' ? 0 : textWidth(whole);
    const overflows = !anywhere && used > 0 && used + cells > width;
    if (whole === '\n' || (overflows && (cells <= width || whole.startsWith(' ')))) breakRow();
    if (whole === '\n' || (overflows && whole.startsWith(' '))) continue;
    for (const { source, text } of word) {
      for (const part of used + cells <= width ? [text] : characters(text)) {
        const partCells = textWidth(part);
        if (used > 0 && used + partCells > width) breakRow();
        put(source, part, partCells);
      }
    }
  }
  return rows;
}

/** Line breaks, runs of spaces and words. A word may span pieces, as in `code`, with its comma. */
function wordsOf(pieces: readonly Piece[]): { source: Piece; text: string }[][] {
  const words: { source: Piece; text: string }[][] = [];
  let open = false;
  for (const source of pieces) {
    for (const [text] of shown(textOf(source)).matchAll(/\n| +|[^\n ]+/g)) {
      const isWord = !/^[\n ]/.test(text);
      if (open && isWord) words.at(-1)?.push({ source, text });
      else words.push([{ source, text }]);
      open = isWord;
    }
  }
  return words;
}

/** One row, which ends in an ellipsis if there was more. */
export function fit(pieces: readonly Piece[], width: number): Row {
  const head = pieces.map((piece) => ({
    styles: stylesOf(piece),
    text: textOf(piece)
      .slice(0, width * 8)
      .replace(/\r?\n/g, ' '),
  }));
  return widthOf(head) <= width ? head : [...(wrap(head, width - 1, { anywhere: true })[0] ?? []), '…'];
}

/** Puts `first` before the first row, and `rest` before the others. */
export function indent(rows: readonly Row[], first: Piece, rest: Piece = ' '.repeat(widthOf([first]))): Row[] {
  return rows.map((row, index) => [index === 0 ? first : rest, ...row]);
}
