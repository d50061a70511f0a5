// The protocol's objects are written as their JSON, and the SDK's `fromJSON` fills in the defaults.
import { Task } from '@a2a-js/sdk';
import type { Event } from '../../index';
import type { Standing, Watched } from '../standing';
import { digest } from '../tags';
import { partsOf } from './parts';

export interface LoggedTask extends Watched {
  readonly id: string;
  readonly contextId: string;
  readonly request: Event<'turn.requested'>;
  /** Where in the log its news begins. */
  readonly seq: number;
}

export function isOpen({ status }: Standing): boolean {
  return status === 'running' || status === 'waiting';
}

export function taskOf(task: LoggedTask, standing: Standing, historyLength?: number): Task {
  const { id, contextId, turn, request } = task;
  const asked = { messageId: turn.id, taskId: id, contextId, role: 'ROLE_USER', parts: partsOf(request.data.input) };
  const answer = answerOf(standing);
  return Task.fromJSON({
    id,
    contextId,
    status: statusOf(task, standing),
    artifacts: answer ? [answer] : [],
    history: historyLength === 0 ? [] : [asked],
  });
}

export function artifactOf(part: object): object {
  return { artifactId: 'answer', parts: [part] };
}

/** Only a completed turn has one. */
export function answerOf(standing: Standing): object | undefined {
  if (standing.status !== 'completed') return undefined;
  const { text, output } = standing;
  const isData = output !== undefined && output !== null && output !== text;
  return artifactOf(isData ? { data: output, mediaType: 'application/json' } : { text });
}

export function statusOf({ id: taskId, contextId }: LoggedTask, standing: Standing): object {
  const [state, ...parts] = describe(standing);
  const message = { messageId: digest(taskId, state, parts), taskId, contextId, role: 'ROLE_AGENT', parts };
  return { state: `TASK_STATE_${state}`, message: parts.length > 0 ? message : undefined };
}

function describe(standing: Standing): [state: string, ...parts: object[]] {
  if (standing.status === 'running') return ['WORKING'];
  if (standing.status === 'waiting') {
    const { approvals } = standing;
    if (approvals.length === 0)
      return ['INPUT_REQUIRED', { text: 'Waiting for an event. Send the data { event, payload }.' }];
    const text = 'Waiting for approval. Send the data { approve: ID } or { deny: ID, reason }.';
    return ['INPUT_REQUIRED', { text }, { data: { approvals } }];
  }
  const { status, reason } = standing;
  const why = reason ? [{ text: reason }] : [];
  if (status === 'completed') return ['COMPLETED', ...why];
  if (status === 'cancelled') return ['CANCELED', ...why];
  return [status === 'stopped' && reason?.startsWith('guardrail:') ? 'REJECTED' : 'FAILED', ...why];
}
