import type { ComponentChildren, VNode } from 'preact';
import { useId, useLayoutEffect, useRef } from 'preact/hooks';
import type { Action } from '../api/use-action';
import { Icon } from './icon';
import { Problem } from './states';

interface DialogProps {
  readonly title: string;
  readonly onClose: () => void;
  readonly children: ComponentChildren;
}

/** The browser keeps the focus inside, closes it on Escape, and gives the focus back. */
export function Dialog({ title, onClose, children }: DialogProps): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    return () => element?.close();
  }, []);
  return (
    <dialog ref={dialog} aria-labelledby={id} onClose={onClose}>
      <h2 id={id}>{title}</h2>
      {children}
      <button class="button quiet square close" aria-label="Close" onClick={onClose}>
        <Icon name="cross" />
      </button>
    </dialog>
  );
}

interface FormProps {
  readonly action: Action;
  readonly submit: () => Promise<unknown>;
  readonly label: string;
  /** While false, it cannot be submitted. */
  readonly ready?: boolean;
  readonly onCancel?: () => void;
  readonly children: ComponentChildren;
}

/** A refusal is shown in place, and what was typed stays. Ctrl+Enter submits from any field. */
export function Form({ action, submit, label, ready = true, onCancel, children }: FormProps): VNode {
  return (
    <form
      class="form"
      onSubmit={(event) => (event.preventDefault(), ready && action.run(submit))}
      onKeyDown={(event) => {
        if (event.key === 'Enter' && (event.ctrlKey || event.metaKey)) event.currentTarget.requestSubmit();
        if (event.key === 'Escape') onCancel?.();
      }}
    >
      {children}
      <Problem message={action.error} />
      <div class="actions">
        {onCancel && (
          <button type="button" class="button" onClick={onCancel}>
            Cancel
          </button>
        )}
        <button class="button primary" aria-disabled={action.busy || !ready}>
          {label}
        </button>
      </div>
    </form>
  );
}
