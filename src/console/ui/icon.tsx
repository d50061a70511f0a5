import type { VNode } from 'preact';

const ring = 'M14 8A6 6 0 1 1 2 8a6 6 0 0 1 12 0';

const paths = {
  logo: 'M6.3 3.5 4.5 12.5M9.7 3.5l1.8 9M4.6 6.2h6.8M3.8 9.8h8.4',
  sessions:
    'M2.5 4a1.5 1.5 0 0 1 1.5-1.5h8A1.5 1.5 0 0 1 13.5 4v5.5A1.5 1.5 0 0 1 12 11H7l-3 2.5V11a1.5 1.5 0 0 1-1.5-1.5z',
  inbox:
    'M2 9l1.7-5.3a1 1 0 0 1 1-.7h6.6a1 1 0 0 1 1 .7L14 9v3a1 1 0 0 1-1 1H3a1 1 0 0 1-1-1zM2 9h3.5l1 1.5h3l1-1.5H14',
  spend: 'M3.5 13V8.5M8 13V3M12.5 13V6',
  plus: 'M8 3.5v9M3.5 8h9',
  check: 'M3.5 8.5l3 3 6-7',
  cross: 'M4.5 4.5l7 7M11.5 4.5l-7 7',
  right: 'M6.5 4.5 10 8l-3.5 3.5',
  left: 'M9.5 4.5 6 8l3.5 3.5',
  up: 'M8 12.5v-9M4 7.5l4-4 4 4',
  down: 'M8 3.5v9M4 8.5l4 4 4-4',
  stop: 'M4.5 4.5h7v7h-7z',
  fork: 'M4.5 2.5v11M4.5 10.5c0-3 7-1.5 7-5M13 4a1.5 1.5 0 1 1-3 0 1.5 1.5 0 0 1 3 0',
  rule: 'M8 2.5 13.5 8 8 13.5 2.5 8z',
  agent: 'M3.5 3v4.5a2 2 0 0 0 2 2h7M10 6.5l3 3-3 3',
  node: 'M3 5.5a1 1 0 0 1 1-1h8a1 1 0 0 1 1 1v5a1 1 0 0 1-1 1H4a1 1 0 0 1-1-1z',
  clock: `${ring}M8 5v3l2 1.5`,
  info: `${ring}M8 7.5V11M8 5.2v.1`,
  alert: 'M8 2.5l6 10.5H2zM8 7v2.5M8 11.2v.1',
  shield: 'M8 2l5 2v4c0 3-2.2 5-5 6-2.8-1-5-3-5-6V4z',
  dash: 'M4.5 8h7',
  file: 'M4 2.5h5l3 3v8H4zM9 2.5v3h3',
  lock: 'M3.5 7.5h9v6h-9zM5.5 7.5V5a2.5 2.5 0 0 1 5 0v2.5',
  keys: 'M2 4.5h12v7.5H2zM5.5 9.5h5M5 7h.1M8 7h.1M11 7h.1',
  system: 'M2.5 3h11v7.5h-11zM6 13.5h4M8 10.5v3',
  light:
    'M10.5 8a2.5 2.5 0 1 1-5 0 2.5 2.5 0 0 1 5 0M8 2v1M8 13v1M2 8h1M13 8h1M3.8 3.8l.7.7M11.5 11.5l.7.7M3.8 12.2l.7-.7M11.5 4.5l.7-.7',
  dark: 'M13.5 9.5a5.7 5.7 0 1 1-7-7 4.95 4.95 0 0 0 7 7',
  spinner: 'M13 8a5 5 0 1 1-5-5',
};

export type IconName = keyof typeof paths;

/** Without a label it is decoration, which screen readers skip. */
export function Icon({ name, label }: { name: IconName; label?: string }): VNode {
  return (
    <svg class={`icon icon-${name}`} viewBox="0 0 16 16" role="img" aria-label={label} aria-hidden={!label}>
      <path d={paths[name]} />
    </svg>
  );
}
