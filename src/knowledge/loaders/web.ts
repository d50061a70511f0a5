import { describeError, RailsError } from '../../core/errors';
import type { Content, LoadContext, Loader } from '../../core/knowledge';
import { checkHeaders } from '../../core/model';
import { isWebUrl } from '../../core/options';
import { textOf } from '../extract';
import { checkBytes } from '../size';
import { feedEntries, isFeed } from './feed';

type Sent = Readonly<Record<string, string>>;

const limitMs = 60_000;
const mostRedirects = 10;

/** One page or file, or the entries of a feed. Links are not followed. */
export function webLoader(url: string, headers: Sent = {}): Loader {
  if (!isWebUrl(url) || new URL(url).username || new URL(url).password)
    throw new RailsError(
      'invalid_argument',
      'A web source needs an http:// or https:// URL with no password in it. Pass credentials as headers.',
    );
  checkHeaders('headers', headers);
  const source = citable(url);
  return {
    id: source,
    async *load(context) {
      const content = await download(source, new URL(url), headers, context);
      if (!content) return;
      if (isFeed(content.data)) yield* await feedEntries(source, textOf(source, content, context.encoding, true));
      else yield { source, read: () => content };
    },
  };
}

const credential = /^((access|auth|feed|private)[_-]?)?token$|^(api[_-]?key|secret|password|sig|signature|x-amz-.*)$/i;

/** A source is shown to models and kept in logs, so the parameters that commonly hold credentials are left out of it. */
function citable(url: string): string {
  const shown = Object.assign(new URL(url), { hash: '' });
  for (const key of [...shown.searchParams.keys()]) if (credential.test(key)) shown.searchParams.delete(key);
  return shown.href;
}

/** Undefined if it was there before and is gone now. */
async function download(
  url: string,
  address: URL,
  headers: Sent,
  context: LoadContext,
): Promise<(Content & { data: Buffer }) | undefined> {
  const finished = new AbortController();
  const timer = setTimeout(() => finished.abort(new Error(`it took over ${limitMs / 1000} seconds`)), limitMs);
  const signal = AbortSignal.any([finished.signal, ...(context.signal ? [context.signal] : [])]);
  try {
    const response = await follow(address, headers, signal);
    if ([404, 410].includes(response.status) && context.ingestedBefore) return undefined;
    if (!response.ok) throw new Error(`it answered ${response.status}`);
    checkBytes(url, Number(response.headers.get('content-length')) || 0, context.maxBytes);
    const pieces: Uint8Array[] = [];
    let size = 0;
    for await (const piece of (response.body ?? []) as AsyncIterable<Uint8Array>) {
      checkBytes(url, (size += piece.length), context.maxBytes);
      pieces.push(piece);
    }
    return { data: Buffer.concat(pieces), mediaType: response.headers.get('content-type') ?? undefined };
  } catch (error) {
    context.signal?.throwIfAborted();
    if (error instanceof RailsError) throw error;
    throw new RailsError(
      'source_unreachable',
      `Cannot fetch ${url}: ${describeError((error as Error).cause ?? error)}.`,
    );
  } finally {
    clearTimeout(timer);
    finished.abort();
  }
}

/** The caller's headers go only to the origin that it named. */
async function follow(start: URL, headers: Sent, signal: AbortSignal): Promise<Response> {
  let url = start;
  for (let hops = 0; hops <= mostRedirects; hops++) {
    const response = await fetch(url, {
      headers: url.origin === start.origin ? headers : {},
      redirect: 'manual',
      signal,
    });
    const location = response.headers.get('location');
    if (!location || ![301, 302, 303, 307, 308].includes(response.status)) return response;
    await response.body?.cancel();
    url = new URL(location, url);
    if (!isWebUrl(url.href)) throw new Error('it redirects to something other than a web page');
  }
  throw new Error('it redirects too often');
}
