import { Cell } from './cell';

/** A cell that outlives a reload. Where the browser refuses storage, it lasts as long as the page. */
export function savedCell(storage: 'localStorage' | 'sessionStorage', name: string): Cell<string> {
  const key = `durable-rails.${name}`;
  const cell = new Cell(attempt(() => window[storage].getItem(key)) ?? '');
  cell.watch(() =>
    attempt(() => (cell.value ? window[storage].setItem(key, cell.value) : window[storage].removeItem(key))),
  );
  return cell;
}

function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
