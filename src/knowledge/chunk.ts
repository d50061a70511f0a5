import type { Extracted } from './extract';

export interface Chunk {
  readonly text: string;
  readonly section?: string;
  readonly page?: number;
  /** The title and the headings, which are searched along with the text. */
  readonly context: string;
}

interface Section {
  readonly headings: readonly string[];
  readonly lines: string[];
}

/** In characters. */
const longest = 1200;
const overlap = 150;

/** No chunk crosses a heading or a page. */
export function chunksOf({ pages, format }: Extracted, title: string | undefined): Chunk[] {
  return pages.flatMap((page, index) =>
    (format === 'markdown' ? sectionsOf(page) : [{ headings: [], lines: [page] }]).flatMap(
      ({ headings, lines }: Section) =>
        split(lines.join('\n').trim()).map((text) => ({
          text,
          section: headings.join(' > ') || undefined,
          page: format === 'pdf' ? index + 1 : undefined,
          context: [...new Set([title ?? '', ...headings])].join('\n'),
        })),
    ),
  );
}

/** A heading is text too: one with nothing under it joins the next section. */
function sectionsOf(markdown: string): Section[] {
  let current: Section = { headings: [], lines: [] };
  const sections = [current];
  const open: string[] = [];
  let fence: string | undefined;
  let hasBody = false;
  for (const line of markdown.split('\n')) {
    const mark = /^ {0,3}(`{3,}(?!.*`)|~{3,})/.exec(line.slice(0, 200))?.[1];
    if (mark && (!fence || mark.startsWith(fence))) fence = fence ? undefined : mark;
    const [, level, heading] = (!fence && /^(#{1,6}) +(\S.{0,199})/.exec(line)) || [];
    if (level && heading) {
      open.length = level.length - 1;
      open.push(heading.replace(/[ #]+$/, (end) => (end.startsWith(' ') ? '' : end.trimEnd())));
      current = { headings: open.filter(Boolean), lines: hasBody ? [] : (sections.pop()?.lines ?? []) };
      sections.push(current);
      hasBody = false;
    } else hasBody ||= /\S/.test(line);
    current.lines.push(line);
  }
  return sections;
}

/** Cuts at a paragraph, or else a sentence, a line or a word. After a cut inside a paragraph, a little is repeated. */
function split(text: string): string[] {
  const pieces: string[] = [];
  let from = 0;
  while (text.length - from > longest) {
    const window = text.slice(from, from + longest);
    const mark = ['\n\n', '. ', '。', '\n', ' '].find((each) => window.lastIndexOf(each) > longest / 3);
    const end = mark ? window.lastIndexOf(mark) + mark.length : longest - Number(/[\ud800-\udbff]$/.test(window));
    pieces.push(window.slice(0, end).trim());
    const repeatFrom = mark === '\n\n' ? -1 : window.slice(0, end).indexOf(' ', end - overlap);
    from += repeatFrom < 0 ? end : repeatFrom + 1;
  }
  return [...pieces, text.slice(from).trim()].filter(Boolean);
}
