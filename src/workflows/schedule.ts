import { continueAsNew, proxyActivities, sleep, workflowInfo } from '@temporalio/workflow';
import type { ScheduleActivities } from '../activities';
import { heartbeating } from './placement';

const { fire } = proxyActivities<ScheduleActivities>({ startToCloseTimeout: '30s', retry: heartbeating.retry });

/** One run of a schedule. It ends once the turn is requested, or the overlap policy has said to skip it. */
export async function railsSchedule(key: string, due = dueTime()): Promise<void> {
  for (let waitMs = 500; !(await fire(key, due)); waitMs = Math.min(2 * waitMs, 15_000)) {
    if (workflowInfo().continueAsNewSuggested) return continueAsNew<typeof railsSchedule>(key, due);
    await sleep(waitMs);
  }
}

/** Temporal ends the id of a scheduled workflow with the time that it was due. */
function dueTime(): string {
  const { workflowId, startTime } = workflowInfo();
  return new Date(/\d{4}-\d\d-\d\dT[\d:.]+Z$/.exec(workflowId)?.[0] ?? startTime).toISOString();
}
