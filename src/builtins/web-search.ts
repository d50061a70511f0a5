import { RailsError } from '../core/errors';
import { isRecord } from '../core/json';
import { checkChoice, checkCount, checkType, isWebUrl } from '../core/options';
import { tool, type Tool } from '../core/tool';
import type { BuiltinOptions } from './calculator';

export interface WebSearchOptions extends BuiltinOptions {
  /** A search service that answers in JSON. There is no default. */
  readonly endpoint: string;
  readonly headers?: Readonly<Record<string, string>>;
  /** `GET`, the default, adds the query to the address. `POST` sends it as JSON. */
  readonly method?: 'GET' | 'POST';
  /** What the service calls the query. Default `q`. */
  readonly queryParameter?: string;
  /** Default 5. */
  readonly maxResults?: number;
}

interface SearchResult {
  readonly title: string;
  readonly url: string;
  readonly snippet: string;
}

const code = 'invalid_definition';
const mostBytes = 4 * 1024 * 1024;

/** The model chooses only the query. The address and the headers may be secrets, so no error quotes them. */
export function webSearch(options: WebSearchOptions): Tool {
  if (!isWebUrl(options?.endpoint) || new URL(options.endpoint).username || new URL(options.endpoint).password)
    throw new RailsError(code, 'Web search needs an http:// or https:// endpoint. Put credentials in its headers.');
  const { endpoint, headers: given, method = 'GET', queryParameter = 'q', maxResults = 5, ...rest } = options;
  checkChoice('webSearch(): method', method, ['GET', 'POST'], code);
  checkType('webSearch(): queryParameter', queryParameter, 'string', code);
  checkCount('webSearch(): maxResults', maxResults, 1, code);
  const headers = headersOf(given, method);
  return tool({
    ...rest,
    name: rest.name ?? 'web_search',
    description: rest.description ?? 'Search the web. Gives titles, addresses and snippets.',
    timeout: rest.timeout ?? '30s',
    input: { properties: { query: { type: 'string', pattern: '\\S', maxLength: 2000 } }, required: ['query'] },
    async run({ query }, { signal }) {
      const url = new URL(endpoint);
      // The schema has checked the query.
      if (method === 'GET') url.searchParams.set(queryParameter, query as string);
      const body = method === 'POST' ? JSON.stringify({ [queryParameter]: query }) : undefined;
      // A redirect would carry the headers to another address.
      const response = await fetch(url, { method, headers, body, signal, redirect: 'manual' }).catch(
        (error: { cause?: { code?: string } }) => fail(`could not be reached (${error.cause?.code ?? 'no response'})`),
      );
      return resultsIn(await jsonOf(response)).slice(0, maxResults);
    },
  });
}

function headersOf(given: WebSearchOptions['headers'], method: string): Headers {
  try {
    const headers = new Headers(given);
    if (!headers.has('accept')) headers.set('accept', 'application/json');
    if (method === 'POST') headers.set('content-type', 'application/json');
    return headers;
  } catch {
    throw new RailsError(code, 'webSearch(): headers must map header names to single lines of text.');
  }
}

function fail(reason: string): never {
  throw new RailsError('tool_failed', `The search service ${reason}.`);
}

async function jsonOf({ ok, status, body }: Response): Promise<unknown> {
  if (!ok || !body) {
    await body?.cancel().catch(() => undefined);
    fail(`answered with status ${status}`);
  }
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body as AsyncIterable<Uint8Array>) {
    if ((size += chunk.length) > mostBytes) fail('sent more than 4 MiB');
    chunks.push(chunk);
  }
  try {
    return JSON.parse(new TextDecoder().decode(Buffer.concat(chunks)));
  } catch {
    return fail('did not answer in JSON. Its endpoint may need a parameter such as format=json');
  }
}

function resultsIn(answer: unknown): SearchResult[] {
  const { results, web, items, organic } = isRecord(answer) ? answer : {};
  const list: unknown = [answer, results, isRecord(web) && web.results, items, organic].find(Array.isArray);
  if (!Array.isArray(list)) fail('sent no list named results, web.results, items or organic');
  const text = (most: number, ...values: unknown[]): string =>
    values.find((value) => typeof value === 'string')?.slice(0, most) ?? '';
  return list
    .filter(isRecord)
    .map((each) => ({
      title: text(300, each.title),
      url: text(8000, each.url, each.link),
      snippet: text(1000, each.snippet, each.content, each.description),
    }))
    .filter(({ url }) => isWebUrl(url));
}
