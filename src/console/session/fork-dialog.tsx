import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { SessionInfo } from '../../index';
import { post, randomId, sessionPath } from '../api/request';
import { useAction } from '../api/use-action';
import { number } from '../lib/format';
import { go, sessionLink } from '../lib/route';
import { Dialog, Form } from '../ui/dialog';

export function ForkDialog({ id, at, onClose }: { id: string; at: number; onClose: () => void }): VNode {
  const [suggested] = useState(() => `${id.slice(0, 200)}-${randomId().slice(0, 4)}`);
  const [given, setGiven] = useState('');
  const action = useAction();
  async function fork(): Promise<void> {
    const made = await post<SessionInfo>(sessionPath(id, 'fork'), { at, id: given.trim() || suggested });
    go(sessionLink(made.id));
  }
  return (
    <Dialog title={`Fork at event ${number(at)}`} onClose={onClose}>
      <Form action={action} submit={fork} label="Fork" onCancel={onClose}>
        <p class="muted">
          The new session begins with this one's transcript and store as they were then. This one does not change.
        </p>
        <label>
          New session id
          <input placeholder={suggested} value={given} onInput={(event) => setGiven(event.currentTarget.value)} />
        </label>
      </Form>
    </Dialog>
  );
}
