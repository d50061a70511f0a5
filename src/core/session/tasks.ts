import {
  leaseHolder,
  unwantedTasks,
  withoutTask,
  type OpenTask,
  type TaskEvents,
  type TaskOutcome,
  type TaskRequest,
} from '../tasks/plan';
import { checkRoomForTasks } from '../tasks/tasks';
import type { Batch } from './batch';
import { withoutLeases } from './changes';
import type { Evolvers, SessionState } from './state';

export const taskEvolvers: Evolvers<keyof TaskEvents> = {
  'task.requested': ({ tasks }, { seq, data }) => ({ tasks: [...tasks, { ...data, key: seq, attempts: 0 }] }),
  'task.started': ({ tasks }, { data }) => ({
    tasks: tasks.map((task) => (task.taskId === data.taskId ? { ...task, attempts: data.attempt } : task)),
  }),
  'task.finished'(state, { data }) {
    const ended = openTask(state, data.taskId);
    return {
      tasks: withoutTask(state.tasks, data.taskId, data),
      store: ended ? withoutLeases(state.store, leaseHolder(ended)) : state.store,
    };
  },
};

export function openTask({ tasks }: SessionState, taskId: string): OpenTask | undefined {
  return tasks.find((task) => task.taskId === taskId);
}

export function requestTasks(batch: Batch, requests: readonly TaskRequest[], cause: string): void {
  checkRoomForTasks(batch.state.tasks.length + requests.length);
  for (const request of requests) batch.add('task.requested', request, cause);
}

/** Ends a task, if it is still open, and with it those of its group that are no longer wanted. */
export function finishTask(batch: Batch, taskId: string, outcome: TaskOutcome, cause: string): void {
  const ended = openTask(batch.state, taskId);
  if (!ended) return;
  const unwanted = unwantedTasks(batch.state.tasks, ended, outcome);
  batch.add('task.finished', { taskId, task: ended.task, ...outcome }, cause);
  for (const other of unwanted)
    batch.add('task.finished', { taskId: other.taskId, task: other.task, status: 'cancelled' });
}

export function cancelTasks(batch: Batch, cause: string): void {
  for (const { taskId } of batch.state.tasks) finishTask(batch, taskId, { status: 'cancelled' }, cause);
}
