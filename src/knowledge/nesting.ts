import { FileError } from '../text/decode';

/** Browsers stop at about the same depth. Each level of a list or a quote indents every line, so those have less. */
const deepest = { elements: 500, indented: 50 };
const indents = new Set(['ul', 'ol', 'blockquote']);

/** Refuses markup that would overflow the stack, or take time in the square of its size. */
export async function checkNesting(source: string, markup: string, options: { xmlMode?: true } = {}): Promise<void> {
  const { Parser } = await import('htmlparser2');
  const open = { elements: 0, indented: 0 };
  const move = (name: string, by: number): void => {
    for (const kind of indents.has(name) ? (['elements', 'indented'] as const) : (['elements'] as const)) {
      if ((open[kind] += by) <= deepest[kind]) continue;
      const what = kind === 'elements' ? 'elements' : 'lists and quotes';
      const reason = `Its ${what} are nested more than ${deepest[kind]} deep. Close its tags, or flatten it.`;
      throw new FileError(source, undefined, reason, 'limit_exceeded');
    }
  };
  new Parser({ onopentagname: (name) => move(name, 1), onclosetag: (name) => move(name, -1) }, options).end(markup);
}
