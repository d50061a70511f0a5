import type { Event } from '../../index';
import { progressLines } from '../describe-event';

const memoryTools = ['remember', 'recall', 'forget'];

const about = ({ type }: Event, ...subjects: string[]): boolean => subjects.includes(type.split('.')[0] ?? '');

const calls = (event: Event): readonly string[] => {
  if (event.type === 'model.replied') return event.data.toolCalls.map(({ name }) => name);
  return event.type === 'tool.finished' ? [event.data.name] : [];
};

function isError({ type, data }: Event): boolean {
  if (type === 'tool.finished') return data.isError && data.outcome !== 'cancelled';
  if (type === 'guardrail.triggered') return data.action === 'block';
  return (
    type === 'tool.tripped' ||
    type === 'context.overflowed' ||
    ('error' in data && Boolean(data.error)) ||
    ('status' in data && data.status === 'failed')
  );
}

/** Each filter, with the key that chooses it. */
export const filters = {
  activity: {
    key: 'a',
    passes: (event: Event): boolean =>
      ['turn.requested', 'turn.finished', 'model.replied', 'approval.requested'].includes(event.type) ||
      progressLines(event).length > 0 ||
      isError(event),
  },
  errors: { key: 'e', passes: isError },
  tools: { key: 't', passes: (event: Event): boolean => about(event, 'tool', 'approval') || calls(event).length > 0 },
  memory: {
    key: 'm',
    passes: (event: Event): boolean =>
      about(event, 'counter', 'state', 'queue', 'fact', 'memory', 'context', 'history') ||
      calls(event).some((name) => memoryTools.includes(name)),
  },
  rules: {
    key: 'r',
    passes: (event: Event): boolean => about(event, 'rule', 'guardrail') || event.cause.startsWith('rule:'),
  },
  trace: { key: 'f', passes: (): boolean => true },
};

export type Filter = keyof typeof filters;

export const filterNames = Object.keys(filters) as Filter[];
