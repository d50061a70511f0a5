import { withContext } from '../ambient/current-rails';
import { RailsError } from '../core/errors';
import { createRules, RulesDraft } from '../core/rules/control';
import type { SessionState } from '../core/session/state';
import { StoreDraft } from '../core/store/draft';
import type { RailsContext } from '../core/tool';
import type { Build } from '../storage/session-log';
import type { Handle } from './handle';
import { refuseTasks } from './refuse-tasks';

/** How long a function may keep the session locked, once it has lost a race. */
const lockedMs = 10_000;

/** An update may run twice, and under the session's lock, so it cannot start or wait for anything. */
const noTasks = refuseTasks('Tasks cannot be used inside update(). Use session.tasks.');

/** Runs `change` on the latest state and commits its writes, as if nothing else had happened in between. */
export async function transact<T>(handle: Handle, change: (context: RailsContext) => T | Promise<T>): Promise<T> {
  const log = await handle.logForWrite();
  const seen = log.state;
  const definition = await handle.definition(seen);

  async function prepare(state: SessionState): Promise<Build<T>> {
    const queues = definition?.queues ?? {};
    const draft = new StoreDraft(state.store, state.stats, queues);
    const rules = new RulesDraft(definition?.rules ?? [], state.rules, definition);
    const context = { store: draft.store, rules: createRules(rules), tasks: noTasks };
    const result = await withContext(context, () => change(context));
    const operations = draft.drain();
    draft.seal(() =>
      handle.backend.warn(
        'An update wrote to the store after it had returned, so that write is not saved. Await all of its work.',
      ),
    );
    return (batch) => {
      batch.write(operations, queues, 'client');
      for (const { type, data } of rules.changes) batch.add(type, data, 'client');
      return result;
    };
  }

  const build = await prepare(seen);
  const untouched = ({ store, rules }: SessionState): boolean =>
    store === seen.store && rules.overlay === seen.rules.overlay;
  const done = await log.commit((batch) => (untouched(batch.state) ? { result: build(batch) } : undefined));
  const result = done ? done.result : await log.commitAlone((state) => promptly(prepare(state)));
  if (!log.state.turn) await handle.wake(log);
  return result;
}

async function promptly<T>(work: Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    const message = `An update of a busy session may take at most ${lockedMs / 1000} s, and this one was not saved. Do slow work before it.`;
    timer = setTimeout(() => reject(new RailsError('limit_exceeded', message)), lockedMs);
  });
  return Promise.race([work, late]).finally(() => clearTimeout(timer));
}
