import type { VNode } from 'preact';
import { useLayoutEffect, useMemo } from 'preact/hooks';
import type { Event, EventType } from '../../index';
import { useCell } from '../lib/cell';
import { moment } from '../lib/format';
import type { View } from '../session/view';
import { Icon } from '../ui/icon';
import { Failure, Loading } from '../ui/states';
import { LogWindow } from './log-window';
import { useScroller } from './use-scroller';

interface Row {
  readonly key: string;
  readonly event: Event;
  readonly content: VNode;
}

export interface Presented {
  readonly rows: readonly Row[];
  /** Shown if these events reach the end of the log. */
  readonly end?: VNode;
  /** Shown if they are the whole log, and give no row. */
  readonly empty?: VNode;
}

interface LogViewProps {
  readonly view: View;
  readonly label: string;
  readonly types?: readonly EventType[];
  /** Called again only when the events change. */
  readonly present: (events: readonly Event[]) => Presented;
}

/** Replacing every row takes several frames, so it waits until the slider has rested for this long. */
const restMs = 200;

/** A log of any length, of which only a stretch is ever in the page. */
export function LogView({ view, label, types, present }: LogViewProps): VNode {
  const { feed, at, head, seek } = view;
  const log = useMemo(() => new LogWindow(feed, types), [feed]);
  useLayoutEffect(() => log.start(), [log]);
  useLayoutEffect(() => {
    if (at === undefined || !log.stretch.value || log.has(at)) return log.show(at);
    log.following.set(false);
    const timer = setTimeout(() => log.show(at), restMs);
    return () => clearTimeout(timer);
  }, [log, at, view.returns]);
  const stretch = useCell(log.stretch);
  const error = useCell(log.error);
  const following = useCell(log.following);
  const scroller = useScroller(log, at, head);

  const whole = stretch !== undefined && (following || stretch.through >= head);
  const { rows, end, empty } = useMemo(() => present(stretch?.events ?? []), [stretch?.events]);
  const items = useMemo(
    () =>
      rows.map((row, index) => ({
        ...row,
        gutter: rows[index - 1]?.event === row.event ? <span /> : <Gutter event={row.event} seek={seek} />,
      })),
    [rows],
  );
  const current = at === undefined ? undefined : rows.findLast(({ event }) => event.seq <= at)?.event;
  const more = (text: string, load: () => void): VNode => (
    <button class="button quiet edge" onClick={load}>
      {text}
    </button>
  );
  return (
    <div class="log-view">
      <div class="scroll" {...scroller} tabIndex={0} role="region" aria-label={label}>
        <div class={`log ${label.toLowerCase()}`}>
          {!stretch && !error && <Loading />}
          {stretch && stretch.from > 1 && more('Show earlier events', () => log.earlier())}
          {stretch?.from === 1 && whole && rows.length === 0 && empty}
          <ol>
            {items.map(({ key, event, gutter, content }) => (
              <li
                key={key}
                class={at !== undefined && event.seq > at ? 'row future' : 'row'}
                aria-current={event === current ? 'time' : undefined}
              >
                {gutter}
                {content}
              </li>
            ))}
          </ol>
          {stretch && (whole ? end : more('Show later events', () => log.later()))}
          {error && <Failure message={error.message} retry={() => log.show(at)} />}
        </div>
      </div>
      {!following && at === undefined && (
        <button class="button latest" onClick={() => (log.show(), scroller.ref.current?.focus())}>
          <Icon name="down" /> Latest
        </button>
      )}
    </div>
  );
}

/** Not a tab stop, as there are hundreds: the slider does the same from the keyboard. */
function Gutter({ event: { seq, at }, seek }: { event: Event; seek: View['seek'] }): VNode {
  return (
    <button
      class="gutter"
      tabIndex={-1}
      aria-label={`Go to event ${seq}`}
      onPointerEnter={({ currentTarget }) => (currentTarget.title = `${moment(at)}. Show the store as it was then.`)}
      onClick={() => seek(seq)}
    >
      {seq}
    </button>
  );
}
