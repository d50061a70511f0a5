import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Icon } from './icon';

interface DisclosureProps {
  readonly class: string;
  readonly summary: ComponentChildren;
  /** Called only while it is open, so what is closed costs nothing. */
  readonly children: () => ComponentChildren;
  /** Whether J and K stop here. */
  readonly stop?: boolean;
}

export function Disclosure({ class: name, summary, children, stop }: DisclosureProps): VNode {
  const [open, setOpen] = useState(false);
  return (
    <div class={`disclosure ${name}`}>
      <button class="summary" aria-expanded={open} data-stop={stop} onClick={() => setOpen(!open)}>
        {summary}
        <Icon name="right" />
      </button>
      {open && <div class="details">{children()}</div>}
    </div>
  );
}
