import type { FormatCallback, HtmlToTextOptions } from 'html-to-text';
import { lazy } from '../providers/memo';
import type { Extracted } from './extract';
import { checkNesting } from './nesting';

const heading: FormatCallback = (element, walk, builder) => {
  builder.openBlock({ leadingLineBreaks: 2 });
  walk(element.children, builder);
  const marks = '#'.repeat(Number(element.name?.slice(1)));
  builder.closeBlock({
    trailingLineBreaks: 2,
    blockTransform: (text) => text && `${marks} ${text.replaceAll('\n', ' ')}`,
  });
};

const code: FormatCallback = (element, walk, builder) => {
  builder.openBlock({ isPre: true, leadingLineBreaks: 2 });
  walk(element.children, builder);
  builder.closeBlock({ trailingLineBreaks: 2, blockTransform: (text) => `\`\`\`\n${text}\n\`\`\`` });
};

const as = (format: string, selectors: string): NonNullable<HtmlToTextOptions['selectors']> =>
  selectors
    .split(' ')
    .map((selector) => ({ selector, format, options: { leadingLineBreaks: 1, trailingLineBreaks: 1 } }));

const converters = lazy(async () => {
  const { compile } = await import('html-to-text');
  const common = { wordwrap: false, limits: { maxInputLength: Infinity } } as const;
  return {
    title: compile({
      ...common,
      baseElements: { selectors: ['title'], returnDomByDefault: false },
      limits: { maxBaseElements: 1 },
    }),
    body: compile({
      ...common,
      formatters: { heading, code },
      selectors: [
        ...as('heading', 'h1 h2 h3 h4 h5 h6'),
        ...as('code', 'pre'),
        ...as('inline', 'a'),
        // The converter throws on a Roman numeral past 9,999.
        ...as('unorderedList', 'ol[type=i] ol[type=I]'),
        ...as('block', 'tr td th dt dd figcaption summary'),
        ...as('skip', 'title script style noscript template svg img nav [hidden]'),
      ],
    }),
  };
});

/** What a reader sees, with its headings as in Markdown. */
export async function readHtml(source: string, given: string): Promise<Extracted> {
  // The converter looks tags up in a plain object, where it would find this one.
  const html = given.replace(/(<\/?)constructor(?![^\s/>])/gi, '$1span');
  await checkNesting(source, html);
  const { title, body } = await converters();
  return { format: 'markdown', title: title(html.slice(0, 100_000)).trim() || undefined, pages: [body(html)] };
}
