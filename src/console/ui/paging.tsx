import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { number } from '../lib/format';
import { Icon } from './icon';

export interface Pages {
  readonly cursor?: string;
  /** The cursors that led here. */
  readonly trail: readonly string[];
  readonly go: (trail: readonly string[]) => void;
}

/** Goes back to the first page when `filter` changes. */
export function usePages(filter = ''): Pages {
  const [state, setState] = useState<{ filter: string; trail: readonly string[] }>({ filter, trail: [] });
  const trail = state.filter === filter ? state.trail : [];
  return { cursor: trail.at(-1), trail, go: (next) => setState({ filter, trail: next }) };
}

export function Pager({ pages: { trail, cursor, go }, next }: { pages: Pages; next?: string }): VNode | null {
  if (trail.length === 0 && next === undefined) return null;
  return (
    <nav class="pager" aria-label="Pages">
      <span class="muted">Page {trail.length + 1}</span>
      <button class="button" aria-disabled={trail.length === 0} onClick={() => go(trail.slice(0, -1))}>
        <Icon name="left" /> Previous
      </button>
      <button class="button" aria-disabled={!next} onClick={() => next && next !== cursor && go([...trail, next])}>
        Next <Icon name="right" />
      </button>
    </nav>
  );
}

interface SomeProps<T> {
  readonly of: readonly T[];
  readonly first?: number;
  readonly children: (item: T, index: number) => ComponentChildren;
}

/** Draws a long list a part at a time. */
export function Some<T>({ of, first = 30, children }: SomeProps<T>): VNode {
  const [shown, setShown] = useState(first);
  return (
    <>
      {of.slice(0, shown).map(children)}
      {of.length > shown && (
        <button class="link more" onClick={() => setShown(shown + 100)}>
          Show more ({number(of.length - shown)} left)
        </button>
      )}
    </>
  );
}
