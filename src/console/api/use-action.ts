import { useRef, useState } from 'preact/hooks';
import { asApiError } from './request';

export interface Action {
  readonly busy: boolean;
  readonly error?: string;
  /** Does nothing while the last one is under way, so a double click acts once. */
  readonly run: (work: () => Promise<unknown>) => void;
}

export function useAction(): Action {
  const [state, setState] = useState<Omit<Action, 'run'>>({ busy: false });
  const running = useRef(false);
  function run(work: () => Promise<unknown>): void {
    if (running.current) return;
    running.current = true;
    setState({ busy: true });
    void Promise.resolve()
      .then(work)
      .then(
        () => setState({ busy: false }),
        (error: unknown) => setState({ busy: false, error: asApiError(error).message }),
      )
      .finally(() => (running.current = false));
  }
  return { ...state, run };
}
