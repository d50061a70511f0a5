import type { VNode } from 'preact';
import type { Event, Page } from '../../index';
import { sessionPath } from '../api/request';
import { useQuery } from '../api/use-query';
import { moment, number, time } from '../lib/format';
import type { View } from './view';

/** Marks are drawn only for a log short enough to have them all. */
const markedUpTo = 2000;

export function TimeBar({ view, event }: { view: View; event?: Event }): VNode {
  const { at, head, seek } = view;
  const seq = at ?? head;
  const share = (place: number): string => `${head > 1 ? (100 * (place - 1)) / (head - 1) : 100}%`;
  return (
    <div class={at === undefined ? 'time-bar' : 'time-bar past'} role="group" aria-label="Time">
      <button class="button live" aria-pressed={at === undefined} onClick={() => seek()}>
        Live
      </button>
      <div class="track">
        <div class="rail" aria-hidden>
          <b style={{ width: share(seq) }} />
          {head <= markedUpTo && <Marks view={view} share={share} />}
        </div>
        <input
          type="range"
          aria-label="Event"
          aria-valuetext={`Event ${seq} of ${head}${at === undefined ? ', live' : ''}`}
          min={1}
          max={head}
          value={seq}
          onInput={({ currentTarget: { valueAsNumber } }) => seek(valueAsNumber < head ? valueAsNumber : undefined)}
        />
      </div>
      <div class="reading">
        <span>
          <strong>{number(seq)}</strong> / {number(head)}
        </span>
        <code class="optional">{event?.type}</code>
        {event && (
          <time class="optional" title={moment(event.at)}>
            {time(event.at)}
          </time>
        )}
      </div>
    </div>
  );
}

function Marks({ view: { id, head }, share }: { view: View; share: (seq: number) => string }): VNode {
  const params = { types: 'turn.started,rule.fired', limit: 200 };
  const { data } = useQuery<Page<Event>>(sessionPath(id, 'events'), params, { version: head });
  const marks = data && !data.cursor ? data.items.filter(({ seq }) => seq <= head) : [];
  return (
    <>
      {marks.map(({ seq, type }) => (
        <i key={seq} class={type === 'rule.fired' ? 'of-rule' : undefined} style={{ left: share(seq) }} />
      ))}
    </>
  );
}
