import { proxyActivities, workflowInfo } from '@temporalio/workflow';
import type { TaskActivities } from '../activities';
import { taskQueueOf } from '../core/position';
import { heartbeating } from './placement';

/** A background task has a workflow of its own, so that however long it runs, it never holds up its session's. */
export async function railsTask(session: number, key: number): Promise<void> {
  await proxyActivities<TaskActivities>({ ...heartbeating, taskQueue: taskQueueOf(workflowInfo().taskQueue) }).task({
    session,
    key,
  });
}
