import { RailsError } from '../core/errors';
import { checkCount, checkType, show } from '../core/options';

export interface PageOptions {
  /** Default 100. */
  readonly limit?: number;
  /** That of the page before. */
  readonly cursor?: string;
}

/** The last page has no cursor. */
export interface Page<T> {
  items: T[];
  cursor?: string;
}

export function parsePage(what: string, options: PageOptions, shape = /^\d{1,15}$/): PageOptions & { limit: number } {
  const { limit = 100, cursor } = options;
  checkCount('limit', limit, 1);
  checkType('cursor', cursor, 'string');
  if (cursor !== undefined && !shape.test(cursor))
    throw new RailsError('invalid_argument', `${show(cursor)} is not a cursor that ${what} gave.`);
  return { limit, cursor };
}

/** In characters of JSON. */
const pageSize = 8 * 1024 * 1024;

/** Reads one item past the page, to learn whether another follows. A page ends early once it is large. */
export async function pageOf<T>(
  source: AsyncIterable<T> | Iterable<T>,
  limit: number,
  cursorOf: (item: T) => string | number,
): Promise<Page<T>> {
  const items: T[] = [];
  let size = 0;
  for await (const item of source) {
    const last = items.length === limit || size >= pageSize ? items.at(-1) : undefined;
    if (last !== undefined) return { items, cursor: String(cursorOf(last)) };
    size += JSON.stringify(item).length;
    items.push(item);
  }
  return { items };
}
