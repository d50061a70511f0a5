import { useLayoutEffect, useState } from 'preact/hooks';

/** A value that components can watch. */
export class Cell<T> {
  private readonly watchers = new Set<() => void>();

  constructor(public value: T) {}

  set(value: T): void {
    if (Object.is(value, this.value)) return;
    this.value = value;
    for (const watcher of this.watchers) watcher();
  }

  /** Gives the function that stops watching. */
  watch(watcher: () => void): () => void {
    this.watchers.add(watcher);
    return () => void this.watchers.delete(watcher);
  }
}

export function useCell<T>(cell: Cell<T>): T {
  const [, setSeen] = useState(() => cell.value);
  useLayoutEffect(() => {
    const update = (): void => setSeen(() => cell.value);
    update();
    return cell.watch(update);
  }, [cell]);
  return cell.value;
}
