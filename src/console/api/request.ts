import type { Page } from '../../index';
import { Cell } from '../lib/cell';
import { savedCell } from '../lib/saved';

export type Params = Readonly<Record<string, string | number | boolean | undefined>>;

export const token = savedCell('sessionStorage', 'token');
/** The server has refused the token, or the lack of one. */
export const locked = new Cell(false);
/** Rises whenever what is on screen may be out of date: after a write, and on return to the tab. */
export const epoch = new Cell(0);
export const outdate = (): void => epoch.set(epoch.value + 1);
document.addEventListener('visibilitychange', () => document.hidden || outdate());

export class ApiError extends Error {
  /** `status` is 0 when no answer came. */
  constructor(
    message: string,
    readonly status = 0,
    readonly code?: string,
  ) {
    super(message);
  }

  /** Whether the same request may yet succeed. */
  get passing(): boolean {
    return this.status === 0 || this.status === 429 || this.status >= 502;
  }
}

export const asApiError = (error: unknown): ApiError =>
  error instanceof ApiError ? error : new ApiError('The server cannot be reached.');

/** An id may hold half of a surrogate pair, which a URL cannot. */
export const segment = (text: string): string => encodeURIComponent(text.replace(/\p{Surrogate}/gu, '\ufffd'));

export const sessionPath = (id: string, ...rest: string[]): string =>
  ['v1/sessions', ...[id, ...rest].map(segment)].join('/');

export function withParams(path: string, params: Params): string {
  const given = Object.entries(params).filter(([, value]) => value !== undefined && value !== '');
  const query = new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString();
  return query ? `${path}?${query}` : path;
}

/** Addresses are relative to the page, so the console works under a proxy's prefix too. */
export async function request(
  url: string,
  init: RequestInit & { headers?: Record<string, string> },
): Promise<Response> {
  const sent = token.value;
  const headers = { ...(sent && { authorization: `Bearer ${sent}` }), ...init.headers };
  const response = await fetch(url, { ...init, headers, cache: 'no-store' });
  if (response.ok) return response;
  if (response.status === 401 && sent === token.value) locked.set(true);
  // A proxy's error page is not JSON.
  const body = (await response.json().catch(() => null)) as { error?: { code?: string; message?: string } } | null;
  const { message = `The server answered ${response.status}.`, code } = body?.error ?? {};
  throw new ApiError(message, response.status, code);
}

export async function get<T>(path: string, params: Params, signal: AbortSignal): Promise<T> {
  return (await (await request(withParams(path, params), { signal })).json()) as T;
}

/** Every page of a list, as one. */
export async function getAll<T>(path: string, params: Params, signal: AbortSignal): Promise<T[]> {
  const all: T[] = [];
  let cursor: string | undefined;
  do {
    const page: Page<T> = await get(path, { ...params, limit: 1000, cursor }, signal);
    all.push(...page.items);
    cursor = page.cursor;
  } while (cursor !== undefined);
  return all;
}

export async function post<T = unknown>(path: string, body: object = {}, key?: string): Promise<T> {
  const headers = { 'content-type': 'application/json', ...(key && { 'idempotency-key': key }) };
  try {
    const text = await (await request(path, { method: 'POST', headers, body: JSON.stringify(body) })).text();
    return JSON.parse(text || 'null') as T;
  } finally {
    outdate();
  }
}

/** `crypto.randomUUID` is missing on pages served by plain HTTP. */
export function randomId(): string {
  return Array.from(crypto.getRandomValues(new Uint8Array(8)), (byte) => byte.toString(16).padStart(2, '0')).join('');
}
