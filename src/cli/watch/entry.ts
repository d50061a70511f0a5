import type { Event } from '../../index';
import { progressLines } from '../describe-event';
import { paint, type Piece } from '../output';
import { brief, dollars } from '../text';
import { filterNames, filters, type Filter } from './filters';

const detailLength = 1000;

/** What the view keeps of an event. Its size has a limit, whatever the event's. */
export interface Entry {
  readonly sessionId: string;
  readonly seq: number;
  readonly line: readonly Piece[];
  readonly detail: string;
  readonly filters: readonly Filter[];
}

export function entryOf(event: Event, withSession: boolean): Entry {
  return {
    sessionId: event.sessionId,
    seq: event.seq,
    line: watchLine(event, new Date(event.at).toTimeString().slice(0, 8), withSession ? 12 : 0),
    detail: `${event.type} by ${brief(event.cause, 80)}: ${brief(event.data, detailLength)}`,
    filters: filterNames.filter((name) => filters[name].passes(event)),
  };
}

/** An `idWidth` of 0 leaves out the session's id. */
export function watchLine(event: Event, time: string, idWidth: number): Piece[] {
  return [
    paint('dim', `${time} `),
    idWidth > 0 ? `${brief(event.sessionId, idWidth).padEnd(12)} ` : '',
    paint('dim', `${String(event.seq).padStart(4)} `),
    paint(filters.errors.passes(event) ? 'red' : 'cyan', `${event.type.padEnd(18)} `),
    ...summary(event),
  ];
}

function summary(event: Event): Piece[] {
  const { type, data } = event;
  const progress = progressLines(event)
    .slice(0, 5)
    .flatMap((line) => [...line, ' ']);
  switch (type) {
    case 'turn.requested':
      return [paint('bold', brief(data.call ?? data.input, 200))];
    case 'turn.finished': {
      const why = data.error?.message ?? (data.reason === data.status ? undefined : data.reason);
      return [
        data.status,
        why ? `: ${brief(why, 200)}` : '',
        paint('dim', data.costUsd ? ` · ${dollars(data.costUsd)}` : ''),
      ];
    }
    case 'model.replied':
      return [data.text ? `${brief(data.text, 200)} ` : '', ...progress];
    case 'counter.changed':
    case 'state.changed':
      return [`${brief(data.key)}: `, paint('dim', `${valueOf(data.previous)} → `), valueOf(data.value)];
    default:
      return progress.length > 0 ? progress : [paint('dim', brief(data, 200))];
  }
}

const valueOf = (value: unknown): string => (value === undefined ? 'unset' : brief(JSON.stringify(value)));
