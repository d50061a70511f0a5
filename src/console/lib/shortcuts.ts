import { useLayoutEffect, useRef } from 'preact/hooks';

const typing = 'textarea, select, input:not([type=range], [type=radio], [type=checkbox]), dialog';

/** Single keys, which do nothing in a text field or a dialog, or with a modifier. */
export function useShortcuts(actions: Readonly<Record<string, () => void>>): void {
  const latest = useRef(actions);
  latest.current = actions;
  useLayoutEffect(() => {
    function onKey(event: KeyboardEvent): void {
      const action = latest.current[event.key];
      if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
      if (event.target instanceof Element && event.target.closest(typing)) return;
      event.preventDefault();
      action();
    }
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, []);
}

export function focusOn(selector: string): void {
  document.querySelector<HTMLElement>(selector)?.focus();
}

/** Moves the focus to the next or the previous element that has `data-stop`. */
export function step(by: 1 | -1): void {
  const stops = [...document.querySelectorAll<HTMLElement>('[data-stop]')];
  const place = stops.findIndex((stop) => stop.contains(document.activeElement));
  (place < 0 ? stops.at(by > 0 ? 0 : -1) : stops[place + by])?.focus();
}
