import type { FormatCallback, HtmlToTextOptions } from 'html-to-text';
import { lazy } from '../providers/memo';
import type { Extracted } from './extract';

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
        ...as('block', 'tr td th dt dd figcaption summary'),
        ...as('skip', 'title script style noscript template svg img nav [hidden]'),
      ],
    }),
  };
});

/** What a reader sees, with its headings as in Markdown. */
export async function readHtml(html: string): Promise<Extracted> {
  const { title, body } = await converters();
  return { format: 'markdown', title: title(html.slice(0, 100_000)).trim() || undefined, pages: [body(html)] };
}
