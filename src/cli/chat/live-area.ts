import { paint, render, type Overlay, type Piece } from '../output';
import { fit, widthOf, wrap, type Row } from '../terminal/layout';
import { screenSize, throttled } from '../terminal/terminal';

export interface Frame {
  readonly rows: readonly Row[];
  readonly cursor: { readonly row: number; readonly column: number };
}

/** The rows at the foot of the chat that still change. All else is printed above them, and scrolls as usual. */
export class LiveArea implements Overlay {
  readonly refresh = throttled(() => this.draw());
  /** The widths of the rows above the cursor, and the cursor's column. */
  private drawn?: { readonly above: readonly number[]; readonly column: number };
  private closed = false;

  constructor(private readonly frame: () => Frame) {}

  makeWay(write: () => void): void {
    process.stdout.write(this.erasure());
    write();
    this.refresh();
  }

  layOut(line: readonly Piece[]): Row[] {
    return wrap(line, screenSize().width);
  }

  close(): void {
    process.stdout.write(this.erasure());
    this.closed = true;
  }

  private draw(): void {
    if (this.closed) return;
    const { width, height } = screenSize();
    const { rows: all, cursor } = this.frame();
    // A row that has scrolled away cannot be erased, so the area is never taller than the screen.
    const first = Math.min(cursor.row, Math.max(0, all.length - height + 1));
    const rows = all.slice(first, first + Math.max(1, height - 1)).map((row) => fit(row, width));
    if (first > 0 && first < cursor.row) rows[0] = [paint('dim', '⋮')];
    const up = rows.length - 1 - (cursor.row - first);
    const text = rows.map((row) => render(process.stdout, row)).join('\n');
    process.stdout.write(`\x1b[?25l${this.erasure()}${text}${moveUp(up)}\x1b[${cursor.column + 1}G\x1b[?25h`);
    this.drawn = { above: rows.slice(0, cursor.row - first).map(widthOf), column: cursor.column };
  }

  /** A terminal that was made narrower has wrapped the rows again, and they count as it now shows them. */
  private erasure(): string {
    if (!this.drawn) return '';
    const { width } = screenSize();
    const { above, column } = this.drawn;
    this.drawn = undefined;
    const up = above.reduce((sum, cells) => sum + Math.max(1, Math.ceil(cells / width)), Math.floor(column / width));
    // Erasing from the top left corner would make some terminals save the screen to their scrollback.
    return `\r${moveUp(up)}\x1b[K\x1b[C\x1b[J\r`;
  }
}

const moveUp = (rows: number): string => (rows > 0 ? `\x1b[${rows}A` : '');
