import { randomBytes } from 'node:crypto';
import type { Tasks } from '../core/tasks/tasks';
import { durableTasks } from '../tasks/durable-tasks';
import type { Handle } from './handle';

export function sessionTasks(handle: Handle): Tasks {
  const { backend } = handle;
  return durableTasks({
    storage: backend.storage,
    cause: 'client',
    signal: backend.signal,
    own: handle.agent?.tasks,
    log: (forWrite) => (forWrite ? handle.logForWrite() : handle.log()),
    nextId: () => randomBytes(8).toString('hex'),
    launch: (log, before) => backend.launchTasks(log, before),
  });
}
