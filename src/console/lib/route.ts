import { useEffect } from 'preact/hooks';
import { segment, withParams, type Params } from '../api/request';
import { Cell } from './cell';

export interface Route {
  readonly page: string;
  readonly id?: string;
  readonly params: URLSearchParams;
  /** Counts the navigations since the page was loaded. */
  readonly visit: number;
}

function read(visit: number): Route {
  const [, page = '', id = '', query] = /^#?\/?([^/?]*)\/?([^?]*)\??(.*)$/.exec(location.hash) ?? [];
  return { page: page || 'sessions', id: decode(id) || undefined, params: new URLSearchParams(query), visit };
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

export const route = new Cell(read(0));
addEventListener('hashchange', () => route.set(read(route.value.visit + 1)));

export const sessionLink = (id: string, params: Params = {}): string => withParams(`#/sessions/${segment(id)}`, params);

export function go(link: string): void {
  location.hash = link;
}

/** Keeps the address bar on what is shown, without adding to the history. It waits, as browsers ration such changes. */
export function useAddress(link: string): void {
  useEffect(() => {
    const before = location.hash;
    const timer = setTimeout(() => location.hash === before && history.replaceState(null, '', link), 300);
    return () => clearTimeout(timer);
  }, [link]);
}

export function useTitle(title: string): void {
  useEffect(() => void (document.title = `${title} · durable-rails`), [title]);
}
