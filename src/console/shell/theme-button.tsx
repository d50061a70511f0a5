import type { VNode } from 'preact';
import { useCell } from '../lib/cell';
import { savedCell } from '../lib/saved';
import { Icon } from '../ui/icon';

const theme = savedCell('localStorage', 'theme');
const apply = (): void => void (document.documentElement.dataset.theme = theme.value);
theme.watch(apply);
apply();

const next = { system: 'light', light: 'dark', dark: '' };

export function ThemeButton(): VNode {
  const saved = useCell(theme);
  const name = saved === 'light' || saved === 'dark' ? saved : 'system';
  const label = `Theme: ${name}`;
  return (
    <button class="button quiet square" aria-label={label} title={label} onClick={() => theme.set(next[name])}>
      <Icon name={name} />
    </button>
  );
}
