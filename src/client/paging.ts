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

/** Reads one item past the page, to learn whether another follows. */
export async function pageOf<T>(
  source: AsyncIterable<T> | Iterable<T>,
  limit: number,
  cursorOf: (item: T) => string | number,
): Promise<Page<T>> {
  const items: T[] = [];
  for await (const item of source) {
    const last = items[limit - 1];
    if (last !== undefined) return { items, cursor: String(cursorOf(last)) };
    items.push(item);
  }
  return { items };
}
