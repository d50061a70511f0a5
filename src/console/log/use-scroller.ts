import { useLayoutEffect, useRef } from 'preact/hooks';
import type { LogWindow } from './log-window';

const nearEdge = 400;

const roomBelow = (box: HTMLElement): number => box.scrollHeight - box.clientHeight - box.scrollTop;

interface Anchor {
  readonly row: HTMLElement;
  readonly offset: number;
}

interface Scroller {
  readonly ref: { current: HTMLDivElement | null };
  readonly onScroll: () => void;
  readonly onClickCapture: (event: MouseEvent) => void;
}

/**
 * Keeps the end in view while the log is followed, and the event `at` when it changes. Otherwise it keeps what is on
 * screen still as rows come and go, and loads more near either edge.
 */
export function useScroller(log: LogWindow, at: number | undefined, head: number): Scroller {
  const ref = useRef<HTMLDivElement>(null);
  const seen = useRef<{ top: number; anchors: readonly Anchor[]; at?: number }>({ top: 0, anchors: [] });

  const latest = useRef({ at, head });
  latest.current = { at, head };

  function isAtEnd(box: HTMLElement): boolean {
    const live = latest.current.at === undefined && (log.stretch.value?.through ?? 0) >= latest.current.head;
    return live && roomBelow(box) < 4;
  }

  function remember(box: HTMLElement): void {
    const top = box.scrollTop;
    const rows = Array.from(box.querySelectorAll<HTMLElement>('.row'), (row) => ({ row, offset: row.offsetTop }));
    seen.current = { ...seen.current, top, anchors: rows.filter(({ offset }) => offset >= top) };
  }

  function settle(): void {
    const box = ref.current;
    if (!box) return;
    // The reader may have scrolled since the last frame, whose event is still to come. Rows that went would have
    // pulled the view up too, but only as far as the new end.
    const moved = box.scrollTop - seen.current.top;
    const unheard = moved > 0 || roomBelow(box) >= 4 ? moved : 0;
    if (unheard < 0) log.following.set(false);
    // The first row is replaced if it was a call whose reply has only now been loaded.
    const anchor = seen.current.anchors.find(({ row }) => row.isConnected);
    const shift = anchor ? anchor.row.offsetTop - anchor.offset : 0;
    if (log.following.value) box.scrollTop = box.scrollHeight;
    else if (shift !== 0) box.scrollTop += shift;
    remember(box);
    if (unheard !== 0) respond(box, unheard < 0);
  }

  useLayoutEffect(() => {
    const box = ref.current;

    if (at === undefined) seen.current.at = undefined;
    if (box && at !== undefined && at !== seen.current.at && log.has(at)) {
      const current = box.querySelector<HTMLElement>('.row[aria-current]');
      const place = (current?.offsetTop ?? 0) - box.scrollTop;
      if (place < 0 || place > box.clientHeight - 80) box.scrollTop += place - box.clientHeight / 2;
      seen.current.at = at;
      remember(box);
    } else settle();
  });

  useLayoutEffect(() => {
    const observer = new ResizeObserver(() => {
      settle();
      if (ref.current && isAtEnd(ref.current)) log.following.set(true);
    });
    for (const element of ref.current ? [ref.current, ...ref.current.children] : []) observer.observe(element);
    return () => observer.disconnect();
  }, [log]);

  function onScroll(): void {
    const box = ref.current;
    // The scrolling done above is remembered at once, so what is left is the reader's.
    if (!box || box.scrollTop === seen.current.top) return;
    const up = box.scrollTop < seen.current.top;
    remember(box);
    respond(box, up);
  }

  function respond(box: HTMLElement, up: boolean): void {
    const atEnd = isAtEnd(box);
    if (up || atEnd) log.following.set(atEnd);
    if (up && !atEnd && box.scrollTop < nearEdge) log.earlier();
    if (!up && roomBelow(box) < nearEdge) log.later();
  }

  /** What the reader unfolds stays where it is, even if that pushes the end out of view. */
  function onClickCapture({ target }: MouseEvent): void {
    if (target instanceof Element && target.closest('[aria-expanded]')) log.following.set(false);
  }

  return { ref, onScroll, onClickCapture };
}
