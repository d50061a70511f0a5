import type { VNode } from 'preact';
import { Dialog } from '../ui/dialog';

const shortcuts: readonly (readonly [what: string, ...keys: string[]])[] = [
  ['Sessions, approvals, spend', '1', '2', '3'],
  ['New session', 'N'],
  ['Next or previous item', 'J', 'K'],
  ['Write a message', 'M'],
  ['Go to the time slider', 'T'],
  ['One event back or on', '[', ']'],
  ['Back to live', 'L'],
  ['Fork from here', 'F'],
  ['Leave the message box or a dialog', 'Esc'],
];

export function Help({ onClose }: { onClose: () => void }): VNode {
  return (
    <Dialog title="Shortcuts" onClose={onClose}>
      <dl class="shortcuts">
        {shortcuts.map(([what, ...keys]) => (
          <div key={what}>
            <dt>{what}</dt>
            <dd>
              {keys.map((key) => (
                <kbd key={key}>{key}</kbd>
              ))}
            </dd>
          </div>
        ))}
      </dl>
    </Dialog>
  );
}
