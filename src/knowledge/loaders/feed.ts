import { createHash } from 'node:crypto';
import { RailsError } from '../../core/errors';
import type { SourceDocument } from '../../core/knowledge';
import { isWebUrl } from '../../core/options';
import { checkNesting } from '../nesting';

export function isFeed(bytes: Buffer): boolean {
  const head = bytes
    .toString('latin1', 0, 4096)
    .replaceAll('\0', '')
    .replace(/<!--[^]*?-->/g, '');
  return /^(rss|feed|rdf:RDF)$/.test(/<([a-z][\w:]*)/i.exec(head)?.[1] ?? '');
}

/** Each entry of an RSS or Atom feed, with the fullest text that the feed gives for it. */
export async function feedEntries(url: string, xml: string): Promise<SourceDocument[]> {
  // Entries that were cut off would otherwise count as gone.
  if (!/<\/(rss|feed|rdf:RDF)\s*>/.test(xml))
    throw new RailsError('source_unreachable', `The feed at ${url} is cut short. Try again later.`);
  await checkNesting(url, xml, { xmlMode: true });
  const { DomUtils, parseDocument } = await import('htmlparser2');
  const entries = DomUtils.getElementsByTagName(
    (name) => name === 'item' || name === 'entry',
    parseDocument(xml, { xmlMode: true }),
  );
  const taken = new Set<string>();
  return entries.map(({ children }) => {
    const named = (name: string): typeof entries => DomUtils.getElementsByTagName(name, children, false);
    const textIn = (name: string): string => DomUtils.textContent(named(name).slice(0, 1)).trim();
    const title = textIn('title');
    const body = ['content:encoded', 'content', 'description', 'summary']
      .flatMap(named)
      .find((each) => DomUtils.textContent(each).trim());
    const type = body?.attribs.type ?? (/^(content|summary)$/.test(body?.name ?? 'content') ? 'text' : 'html');
    const data = !body
      ? title
      : type === 'xhtml'
        ? DomUtils.getInnerHTML(body, { xmlMode: true })
        : DomUtils.textContent(body);

    const link =
      named('link').find(({ attribs }) => attribs.href && (attribs.rel ?? 'alternate') === 'alternate')?.attribs.href ??
      textIn('link');
    const page = link && URL.canParse(link, url) ? new URL(link, url).href : '';
    const id =
      textIn('guid') ||
      textIn('id') ||
      createHash('sha256')
        .update(title + data)
        .digest('hex')
        .slice(0, 16);
    // A page's own source has no fragment, so an entry never replaces the page that it links to.
    const cited = page.includes('#') ? page : `${page}#feed`;
    const source = isWebUrl(page) && !taken.has(cited) ? cited : `${url}#${id}`;
    taken.add(source);
    return {
      source,
      title: title || undefined,
      read: () => ({ data, mediaType: type.includes('html') ? 'text/html' : 'text/markdown' }),
    };
  });
}
