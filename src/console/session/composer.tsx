import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { SessionInfo } from '../../index';
import { post, sessionPath } from '../api/request';
import { useAction } from '../api/use-action';
import { useSend } from '../api/use-send';
import { focusOn } from '../lib/shortcuts';
import { Icon } from '../ui/icon';
import { Problem } from '../ui/states';
import type { View } from './view';

interface ComposerProps {
  readonly view: View;
  readonly info: SessionInfo;
  /** Whether a worker serves its agent. */
  readonly served: boolean;
}

export function Composer({ view, info: { id, agent, status }, served }: ComposerProps): VNode {
  const [text, setText] = useState('');
  const [whenBusy, setWhenBusy] = useState('queue');
  const box = useRef<HTMLTextAreaElement>(null);
  const action = useAction();
  const send = useSend();
  const busy = status !== 'idle';

  function submit(): void {
    const input = box.current?.value ?? '';
    if (!input.trim()) return;
    action.run(async () => {
      await send(id, { input, whenBusy: busy ? whenBusy : undefined });
      // What was typed while it was on its way stays.
      setText((now) => (now.startsWith(input) ? now.slice(input.length) : now));
      view.seek();
    });
  }
  function onKey(event: KeyboardEvent): void {
    if (event.key === 'Escape') focusOn('.log-view .scroll');
    if (event.key !== 'Enter' || event.shiftKey || event.isComposing) return;
    event.preventDefault();
    submit();
  }
  const cancel = (): void => (action.run(() => post(sessionPath(id, 'cancel'))), box.current?.focus());
  const hint = !served
    ? 'No worker serves this agent. Messages wait until one does.'
    : view.at !== undefined && 'A message goes to the end of the session. To go on from here, fork.';
  return (
    <form class="composer" onSubmit={(event) => (event.preventDefault(), submit())}>
      <textarea
        ref={box}
        rows={1}
        aria-label="Message"
        placeholder={`Message ${agent}…`}
        value={text}
        onInput={(event) => setText(event.currentTarget.value)}
        onKeyDown={onKey}
      />
      <Problem message={action.error} />
      <div class="actions">
        <span class={served ? 'hint' : 'hint warning'}>{hint}</span>
        {busy && (
          <>
            <select
              aria-label="When busy"
              value={whenBusy}
              onChange={(event) => setWhenBusy(event.currentTarget.value)}
            >
              <option value="queue">Queue</option>
              <option value="steer">Steer</option>
              <option value="interrupt">Interrupt</option>
            </select>
            <button type="button" class="button" title="Cancel this turn, queued ones and tasks" onClick={cancel}>
              <Icon name="stop" /> Cancel turn
            </button>
          </>
        )}
        <button class="button primary square" aria-label="Send" aria-disabled={action.busy || !text.trim()}>
          <Icon name="up" />
        </button>
      </div>
    </form>
  );
}
