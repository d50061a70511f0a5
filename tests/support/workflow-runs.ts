import type { Client } from '@temporalio/client';
import type { Session } from 'durable-rails';
import { collect, until } from './world';

/** The id of a session's workflow. Give the session an id that no other test uses. */
export async function workflowIdOf(temporal: Client, { id }: Session) {
  const find = async () => (await collect(temporal.workflow.list())).find(({ workflowId }) => workflowId.endsWith(id));
  return (await until(find)).workflowId;
}

/** The histories of the latest run and of those that continued as it, oldest first. */
export async function chainOf(temporal: Client, workflowId: string, runId?: string) {
  const { events } = await temporal.workflow.getHandle(workflowId, runId).fetchHistory();
  const earlier = events[0].workflowExecutionStartedEventAttributes.continuedExecutionRunId;
  return [...(earlier ? await chainOf(temporal, workflowId, earlier) : []), events];
}

/** Repeats a send, which signals the workflow and logs nothing, until only a call in flight delays continue-as-new. */
export async function fillHistory(temporal: Client, session: Session, turnId: string) {
  const workflow = temporal.workflow.getHandle(await workflowIdOf(temporal, session));
  while ((await workflow.describe()).historyLength < 1000)
    await Promise.all(Array.from({ length: 25 }, () => session.send('Again', { id: turnId })));
}
