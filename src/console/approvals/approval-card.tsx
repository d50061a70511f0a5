import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { Approval } from '../../index';
import { ApiError, post, sessionPath } from '../api/request';
import { useAction } from '../api/use-action';
import { plain } from '../lib/format';
import { sessionLink } from '../lib/route';
import { focusOn } from '../lib/shortcuts';
import { Form } from '../ui/dialog';
import { Icon } from '../ui/icon';
import { Problem } from '../ui/states';
import { Value } from '../ui/value';

interface CardProps {
  readonly approval: Approval & { readonly agent?: string };
  /** The session whose page this is on. */
  readonly within?: string;
  /** Its place in the list. */
  readonly place: number;
}

/** False for a moment after a card has appeared, moved or changed its buttons, when a click was likely meant for another. */
function useSettled(layout: string): boolean {
  const shown = useMemo(() => ({ layout }), [layout]);
  const [settled, setSettled] = useState<object>();
  useLayoutEffect(() => {
    const timer = setTimeout(() => setSettled(shown), 500);
    return () => clearTimeout(timer);
  }, [shown]);
  return settled === shown;
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new ApiError(`That is not JSON. ${error instanceof Error ? error.message : ''}`);
  }
}

export function ApprovalCard({ approval: { id, tool, input, sessionId, agent }, within, place }: CardProps): VNode {
  const [mode, setMode] = useState<'edit' | 'deny' | 'view'>();
  const [edited, setEdited] = useState<string>();
  const [reason, setReason] = useState('');
  const card = useRef<HTMLElement>(null);
  const action = useAction();
  const settled = useSettled(`${place} ${mode}`);
  useLayoutEffect(
    () => void (mode && (card.current?.querySelector<HTMLElement>('textarea, input') ?? card.current)?.focus()),
    [mode],
  );

  async function decide(decision: 'approve' | 'deny', body?: object): Promise<void> {
    await post(sessionPath(sessionId, 'approvals', id, decision), body);
    // This card is about to go. The focus moves to no button, so a repeated key decides nothing else.
    focusOn('main');
  }
  const back = (): void => setMode('view');
  const text = mode === 'edit' ? (edited ?? plain(JSON.stringify(input, null, 2))) : '';
  return (
    <section class="card" ref={card} aria-label={`Approval of ${tool}`} tabIndex={-1} data-stop>
      <header>
        <Icon name="shield" />
        <strong>{tool}</strong>
        <span class="muted">{agent ? `asked by ${agent}` : 'needs approval'}</span>
        {sessionId !== within && (
          <a class="link" href={sessionLink(sessionId)}>
            {sessionId}
          </a>
        )}
      </header>
      {mode !== 'edit' && <Value value={input} whole />}
      {mode === 'edit' ? (
        <Form
          action={action}
          submit={() => decide('approve', { input: parse(text) })}
          label="Approve with this input"
          ready={settled}
          onCancel={back}
        >
          <textarea
            class="code"
            aria-label="Input, as JSON"
            spellcheck={false}
            rows={Math.min(12, text.split('\n').length)}
            value={text}
            onInput={(event) => setEdited(event.currentTarget.value)}
          />
        </Form>
      ) : mode === 'deny' ? (
        <Form
          action={action}
          submit={() => decide('deny', { reason: reason.trim() || undefined })}
          label="Deny this call"
          onCancel={back}
        >
          <input
            aria-label="Reason"
            placeholder="Reason, which the model is told (optional)"
            value={reason}
            onInput={(event) => setReason(event.currentTarget.value)}
          />
        </Form>
      ) : (
        <>
          <Problem message={action.error} />
          <div class="actions">
            <button class="button" onClick={() => setMode('deny')}>
              Deny
            </button>
            <button class="button" onClick={() => setMode('edit')}>
              Edit input
            </button>
            <button
              class="button primary"
              aria-disabled={action.busy || !settled}
              onClick={() => settled && action.run(() => decide('approve'))}
            >
              Approve
            </button>
          </div>
        </>
      )}
    </section>
  );
}
