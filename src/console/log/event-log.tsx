import type { VNode } from 'preact';
import type { Event } from '../../index';
import { fields, time } from '../lib/format';
import type { View } from '../session/view';
import { Disclosure } from '../ui/disclosure';
import { Value } from '../ui/value';
import { LogView, type Presented } from './log-view';

/** Every event as it is stored. */
export function EventLog({ view }: { view: View }): VNode {
  return <LogView view={view} label="Events" present={present} />;
}

function present(events: readonly Event[]): Presented {
  return { rows: events.map((event) => ({ key: String(event.seq), event, content: <EventLine event={event} /> })) };
}

function EventLine({ event }: { event: Event }): VNode {
  const summary = (
    <>
      <time class="muted optional">{time(event.at)}</time>
      <span class={`type of-${event.type.split('.')[0]}`}>{event.type}</span>
      <span class="brief">{fields(event.data)}</span>
    </>
  );
  return (
    <Disclosure class="event" summary={summary} stop>
      {() => <Value value={event} />}
    </Disclosure>
  );
}
