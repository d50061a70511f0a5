import type { Event, EventType } from '../../index';
import { brief, count, dollars } from '../lib/format';
import type { IconName } from '../ui/icon';

/** An event that is told in one line. */
export interface Note {
  readonly icon: IconName;
  readonly text: string;
  readonly detail?: string;
  readonly tone?: 'warning';
  /** A session to link to. */
  readonly session?: string;
}

type Notes = { readonly [T in EventType]?: (data: Event<T>['data']) => Note | undefined };

const info = (text: string, detail?: string): Note => ({ icon: 'info', text, detail });
const warning = (text: string, detail?: string): Note => ({ icon: 'alert', tone: 'warning', text, detail });

const cap = ({ scope, key, limitUsd }: Event<'budget.awaited'>['data']): string =>
  `the ${dollars(limitUsd)} for ${key === undefined ? `this ${scope}` : `pool ${key}`}`;

const remedies = {
  stop: 'Stopping',
  warn: 'Going on',
  last_reply: 'Asking for a last reply',
  switch: 'Switching model',
};

const notes: Notes = {
  'model.retried': ({ error }) => warning('The model call failed, and is tried again', error.message),
  'model.switched': ({ from, to }) => warning(`Switched from ${from} to ${to}`),
  'tool.retried': ({ name, error }) => warning(`${name} failed, and is tried again`, error),
  'tool.tripped': ({ name }) => warning(`${name} keeps failing, so its breaker is open`),
  'approval.decided': ({ tool, decision, by, reason, input }) => ({
    icon: 'shield',
    text: `${tool} ${decision}${by === undefined ? '' : ` by ${by}`}`,
    detail: input === undefined ? reason : `with the input ${brief(input)}`,
  }),
  'guardrail.triggered': ({ name, on, action, reason }) => ({
    ...warning(`Guardrail ${name}: ${action} ${on}`, reason),
    icon: 'shield',
  }),
  'budget.reached': (data) => warning(`${data.percent}% of ${cap(data)} is spent`),
  'budget.awaited': (data) => warning(`Other calls have reserved the rest of ${cap(data)}`),
  'budget.exceeded': (data) => warning(`${dollars(data.spentUsd)} of ${cap(data)} is spent`, remedies[data.action]),
  'mode.entered': ({ mode }) => info(`Entered mode ${mode}`),
  'mode.left': ({ mode }) => info(`Left mode ${mode}`),
  'handoff.completed': ({ agent }) => ({ icon: 'agent', text: `${agent} takes over` }),
  'node.entered': ({ node, waitFor }) => ({
    icon: 'node',
    text: node,
    detail: waitFor && `waits for ${waitFor.join(' or ')}`,
  }),
  'event.emitted': ({ name, payload }) => info(`Received ${name}`, payload === undefined ? undefined : brief(payload)),
  'flow.paused': ({ next }) => ({ icon: 'clock', text: `Paused before ${next}` }),
  'task.finished': ({ task, status, error }) => (status === 'failed' ? warning : info)(`Task ${task} ${status}`, error),
  'sink.finished': ({ status, error }) => (status === 'failed' ? warning('A delivery failed', error) : undefined),
  'context.compacted': ({ text }) => info('Earlier messages were summarised', text),
  'checkpoint.saved': ({ name }) => ({ icon: 'clock', text: `Checkpoint ${name}` }),
  'session.restored': ({ to }) => ({ icon: 'clock', text: `Restored to event ${to}` }),
  'session.forked': ({ from, at }) => ({ icon: 'fork', text: `Forked at event ${at} of`, session: from }),
  'history.cleared': () => info('The transcript was cleared, so the model sees nothing above'),
  'history.hidden': ({ hidden }) => info(`${count(hidden.length, 'message')} hidden from the model`),
};

// These are the keys of a record keyed by event type.
export const noteTypes = Object.keys(notes) as EventType[];

export function noteOf<T extends EventType>({ type, data }: { type: T; data: Event<T>['data'] }): Note | undefined {
  return notes[type]?.(data);
}
