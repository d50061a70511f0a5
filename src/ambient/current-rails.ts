import { AsyncLocalStorage } from 'node:async_hooks';
import { RailsError } from '../core/errors';
import type { RailsContext } from '../core/tool';

// On the global object, so that it still works where a program has loaded two copies of this package.
const slot = Symbol.for('durable-rails.current');
const current = ((globalThis as { [slot]?: AsyncLocalStorage<RailsContext> })[slot] ??= new AsyncLocalStorage());

/** The store and rules of the call that this code is running in, however deep. */
export function currentRails(): RailsContext {
  const context = current.getStore();
  if (context) return context;
  throw new RailsError(
    'no_context',
    'currentRails() works only inside a tool, a task, a rule function or rails.run().',
  );
}

export function withContext<T>(context: RailsContext, run: () => T): T {
  return current.run(context, run);
}
