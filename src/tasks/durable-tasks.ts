import { RailsError } from '../core/errors';
import { show } from '../core/options';
import type { SessionState } from '../core/session/state';
import { finishTask, openTask, requestTasks } from '../core/session/tasks';
import { findTask, type Task } from '../core/tasks/task';
import { createTasks, type LocalRequest, type Tasks } from '../core/tasks/tasks';
import { unknownSession } from '../storage/heads';
import { findByRef } from '../storage/read-events';
import { onRepeat } from '../storage/repeats';
import type { Build, Log } from '../storage/session-log';
import type { Storage } from '../storage/storage';

export interface TaskHost {
  readonly storage: Storage;
  /** Who is asking, for the events. */
  readonly cause: string;
  /** Ends any wait. */
  readonly signal: AbortSignal;
  /** The agent's own tasks, where this process has the agent. */
  readonly own?: ReadonlyMap<string, Task>;
  log(forWrite: boolean): Promise<Log>;
  nextId(): string;
  /** Starts the tasks that `before` did not allow and the log now does. */
  launch(log: Log, before: SessionState): Promise<void>;
}

/** Tasks in a session's log. Each change commits at once, apart from any writes that its caller has buffered. */
export function durableTasks(host: TaskHost): Tasks {
  const { db } = host.storage;

  async function commit(build: Build<void>): Promise<void> {
    const log = await host.log(true);
    host.signal.throwIfAborted();
    const before = await log.commit((batch) => {
      const { state } = batch;
      build(batch);
      return state;
    });
    await host.launch(log, before);
  }

  return createTasks({
    nextId: () => host.nextId(),
    async request(requests) {
      const portable = requests.map((each) => checked(each, host.own));
      const { session } = await host.log(true);
      // The index that refuses a second request covers only the events that a fork wrote itself.
      for (const { taskId } of session.inherited.length > 0 ? portable : [])
        if (await findByRef(db, session, 'task.finished', taskId)) return;
      await commit((batch) => requestTasks(batch, portable, host.cause)).catch(onRepeat('log_refs'));
    },
    async status(id) {
      const log = await host.log(false);
      return openTask(await log.refresh(), id)
        ? 'running'
        : (await findByRef(db, log.session, 'task.finished', id))?.status;
    },
    async outcome(id) {
      const log = await host.log(false);
      await whileOpen(host, log, id);
      const outcome = await findByRef(db, log.session, 'task.finished', id);
      if (!outcome) throw new RailsError('unknown_task', `There is no task with the id ${show(id)}.`);
      return outcome;
    },
    cancel: (id) => commit((batch) => finishTask(batch, id, { status: 'cancelled' }, host.cause)),
  });
}

function checked({ request, task, locals }: LocalRequest, own: TaskHost['own']): LocalRequest['request'] {
  if (locals.length > 0) {
    throw new RailsError(
      'not_serializable',
      `The condition for task ${show(request.task)} holds a function, which cannot travel through the log.`,
    );
  }
  if (own && task && findTask(own, task.name).run !== task.run) {
    throw new RailsError(
      'invalid_definition',
      `Two tasks are named ${show(task.name)}. Rename one, or list this one in the agent's tasks.`,
    );
  }
  return request;
}

async function whileOpen({ storage, signal }: TaskHost, log: Log, id: string): Promise<void> {
  await log.refresh();
  signal.throwIfAborted();
  let stop = (): void => undefined;
  await new Promise<void>((resolve, reject) => {
    const check = (state: SessionState): void => (openTask(state, id) ? undefined : resolve());
    const abort = (): void => reject(signal.reason as Error);
    const unwatch = storage.hints.watch(log.session.sid, ({ seq }) => {
      if (seq === Infinity) reject(unknownSession(log.session.id));
      else log.reach(seq).then(check, () => undefined);
    });
    signal.addEventListener('abort', abort);
    stop = () => (unwatch(), signal.removeEventListener('abort', abort));
    check(log.state);
  }).finally(() => stop());
}
