import { decodeHTMLStrict } from 'entities';
import { Lexer, type MarkedToken, type Token, type Tokens } from 'marked';
import { paint, takesColour, textOf, type Piece, type Style } from '../output';
import { indent, widthOf, wrap, type Row } from '../terminal/layout';

/** With no extension in use, the lexer gives no other kind. */
const known = (tokens: readonly Token[] = []): MarkedToken[] =>
  (tokens as MarkedToken[]).filter(({ type }) => type !== 'space');

/** Lists or quotes 40 deep, and tables 100 wide, fit no screen, and take the lexer time in the square of their size. */
const tangled = /^(?:[ \t]*(?:>|(?:[-*+]|\d{1,9}[.)])[ \t])){40}(?![-* \t]*$)|(?:\|[ \t:]*-+[ \t:]*){100}/m;

function lex(text: string): Token[] {
  if (tangled.test(text)) throw new RangeError('The Markdown is too tangled to lay out.');
  return Lexer.lex(text, { gfm: true });
}

/** Markdown as rows of at most `width` cells. Entities are decoded before the layout makes the text safe. */
export function markdownRows(text: string, width: number): Row[] {
  try {
    return blocks(lex(text), width);
  } catch {
    // Tangled, or nested deeper than the stack.
    return wrap([text], width);
  }
}

/** The length of the blocks at the start of `text` that no further text can change. */
export function settledLength(text: string): number {
  try {
    const tokens = lex(text.slice(0, text.lastIndexOf('\n') + 1));
    const open = tokens.findLastIndex(({ type }) => type !== 'space');
    const settled = tokens
      .slice(0, Math.max(0, open))
      .map(({ raw }) => raw)
      .join('');
    return text.startsWith(settled) ? settled.length : 0;
  } catch {
    return 0;
  }
}

function blocks(tokens: readonly Token[], width: number, spaced = true): Row[] {
  return known(tokens)
    .filter(({ type }) => type !== 'checkbox')
    .flatMap((token, index) => [...(spaced && index > 0 ? [[]] : []), ...block(token, width)]);
}

function block(token: MarkedToken, width: number): Row[] {
  if (width < 6) return wrap([token.raw.trim()], width);
  switch (token.type) {
    case 'heading': {
      const title = styled(token.depth === 1 ? 'underline' : 'bold', inline(token.tokens));
      const mark = takesColour(process.stdout) ? '' : `${'#'.repeat(token.depth)} `;
      return wrap(styled('magenta', styled('bold', [mark, ...title])), width);
    }
    case 'paragraph':
    case 'text':
      return wrap(inline(token.tokens ?? [token]), width);
    case 'code':
      return [
        ...(token.lang ? wrap([paint('dim', token.lang)], width) : []),
        ...indent(wrap([paint('cyan', token.text)], width - 2, { anywhere: true }), '  '),
      ];
    case 'blockquote':
      return indent(blocks(token.tokens, width - 2), paint('dim', '│ '), paint('dim', '│ '));
    case 'list':
      return list(token, width);
    case 'table':
      return table(token, width);
    case 'hr':
      return [[paint('dim', '─'.repeat(Math.min(width, 40)))]];
    default:
      return wrap([token.raw.trimEnd()], width);
  }
}

function list({ items, ordered, start, loose }: Tokens.List, width: number): Row[] {
  const first = Number(start);
  const digits = String(first + items.length - 1).length;
  return items.flatMap(({ tokens, task, checked }, index) => {
    const bullet = ordered ? `${String(first + index).padStart(digits)}. ` : '• ';
    const mark = task ? `${bullet}[${checked ? 'x' : ' '}] ` : bullet;
    const rows = blocks(tokens, width - mark.length, loose);
    return [...(loose && index > 0 ? [[]] : []), ...indent(rows.length > 0 ? rows : [[]], mark)];
  });
}

function table({ header, rows, align }: Tokens.Table, width: number): Row[] {
  const titles = header.map(({ tokens }) => styled('bold', inline(tokens)));
  const body = rows.map((cells) => cells.map(({ tokens }) => inline(tokens)));
  const natural = titles.map((title, at) =>
    body.reduce((most, cells) => Math.max(most, widthOf(cells[at] ?? [])), Math.max(1, widthOf(title))),
  );
  const room = width - 3 * (titles.length - 1);
  let cap = width;
  while (cap > 0 && natural.reduce((sum, each) => sum + Math.min(each, cap), 0) > room) cap--;
  if (cap < Math.min(8, Math.max(...natural))) return records(titles, body, width);
  const widths = natural.map((each) => Math.min(each, cap));
  const lines = (cells: readonly Row[]): Row[] => {
    const wrapped = widths.map((each, at) => wrap(cells[at] ?? [], each));
    return Array.from({ length: Math.max(...wrapped.map(({ length }) => length)) }, (_, line) =>
      widths.flatMap((each, at) => {
        const cell = wrapped[at]?.[line] ?? [];
        const spare = Math.max(0, each - widthOf(cell));
        const left = align[at] === 'right' ? spare : align[at] === 'center' ? spare >> 1 : 0;
        return [
          ' '.repeat(left),
          ...cell,
          ...(at < widths.length - 1 ? [' '.repeat(spare - left), paint('dim', ' │ ')] : []),
        ];
      }),
    );
  };
  return [...lines(titles), [paint('dim', widths.map((each) => '─'.repeat(each)).join('─┼─'))], ...body.flatMap(lines)];
}

/** A table with no room for its columns, as one paragraph for each row. */
function records(titles: readonly Row[], body: readonly Row[][], width: number): Row[] {
  return (body.length > 0 ? body : [[]]).flatMap((cells, index) => [
    ...(index > 0 ? [[]] : []),
    ...titles.flatMap((title, at) => wrap([...title, ': ', ...(cells[at] ?? [])], width)),
  ]);
}

/** Where styles are off, the marks that stood for them stay. */
function styled(style: Style, pieces: readonly Piece[], mark = ''): Piece[] {
  return takesColour(process.stdout) ? pieces.map((piece) => paint(style, piece)) : [mark, ...pieces, mark];
}

function inline(tokens: readonly Token[] | undefined): Piece[] {
  return known(tokens).flatMap((token): Piece[] => {
    switch (token.type) {
      case 'strong':
        return styled('bold', inline(token.tokens), '**');
      case 'em':
        return styled('italic', inline(token.tokens), '*');
      case 'del':
        // A single tilde is far more often "about" than a deletion.
        return token.raw.startsWith('~~')
          ? styled('struck', inline(token.tokens), '~~')
          : ['~', ...inline(token.tokens), '~'];
      case 'codespan':
        return styled('cyan', [token.text], '`');
      case 'link':
      case 'image': {
        if (!/^!?\[/.test(token.raw)) return styled('underline', [token.text]);
        // The address is always shown, so that a label cannot hide where it leads.
        const [label, address] = [styled('underline', inline(token.tokens)), decodeHTMLStrict(token.href)];
        return label.map(textOf).join('') === address ? label : [...label, paint('dim', ` (${address})`)];
      }
      case 'text':
        return [decodeHTMLStrict(token.raw)];
      case 'escape':
        return [token.text];
      case 'br':
        return ['\n'];
      case 'checkbox':
        return [];
      default:
        return [/^<br ?\/?>$/i.test(token.raw) ? '\n' : token.raw];
    }
  });
}
