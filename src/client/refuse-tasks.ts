import { RailsError } from '../core/errors';
import type { Tasks } from '../core/tasks/tasks';

/** For a context in which no task can start or be awaited: every call rejects with `message`. */
export function refuseTasks(message: string): Tasks {
  return new Proxy({} as Tasks, { get: () => () => Promise.reject(new RailsError('no_context', message)) });
}
