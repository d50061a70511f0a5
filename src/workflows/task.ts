import { proxyActivities, workflowInfo } from '@temporalio/workflow';
import type { TaskActivities } from '../activities';
import { taskQueueOf } from '../core/position';
import { heartbeating, loosely } from './placement';

/** A background task has a workflow of its own, so that however long it runs, it never holds up its session's. */
export async function railsTask(session: number, key: number): Promise<void> {
  const taskQueue = taskQueueOf(workflowInfo().taskQueue);
  for (const options of [heartbeating, loosely]) {
    if ((await proxyActivities<TaskActivities>({ ...options, taskQueue }).task({ session, key })) !== 'loose') return;
  }
}
