import type { Snapshot } from '../../index';
import { paint, textOf, type Piece } from '../output';
import { fit, indent, widthOf, wrap, type Row } from '../terminal/layout';
import { brief } from '../text';
import type { Entry } from './entry';
import { filterNames, filters } from './filters';
import type { Timeline } from './timeline';

export interface Scene {
  readonly title: string;
  readonly timeline: Timeline;
  /** The store as of the selected event, or why it cannot be shown. */
  readonly store?: Snapshot | string;
}

/** The whole screen: a title, the events, the selected one with its store, and the keys. */
export function screenRows({ title, timeline, store }: Scene, width: number, height: number): Row[] {
  const { visible, selected } = timeline;
  const at = selected ? visible.indexOf(selected) : visible.length - 1;
  const newer = `${visible.length - 1 - at}${timeline.isFull ? '+' : ''} newer`;
  const state = selected ? paint('yellow', `PAUSED, ${newer}`) : paint('green', 'LIVE');
  const foot = keyRows(timeline, width);
  const room = Math.max(1, height - 1 - foot.length);
  const pane = selected ? paneRows(selected, store, width, Math.floor(room * 0.55)) : [];
  const listed = room - pane.length;
  const first = Math.max(0, Math.min(visible.length - listed, at - (listed >> 1)));
  const list = visible
    .slice(first, first + listed)
    .map((entry): Row =>
      entry === selected ? [paint('inverse', `▶${entry.line.map(textOf).join('')}`)] : [' ', ...entry.line],
    );
  if (visible.length === 0) list.push([paint('dim', ' Nothing yet. Waiting for events…')]);
  const head = [state, ` · ${timeline.filter} · `, paint('bold', title)];
  return [head, ...padded(list, listed), ...pane, ...foot].slice(0, height).map((row) => fit(row, width));
}

const padded = (rows: readonly Row[], length: number): Row[] => Array.from({ length }, (_, at) => rows[at] ?? []);

function keyRows({ filter, selected }: Timeline, width: number): Row[] {
  const spelled = filterNames.map((name) => paint(name === filter ? 'bold' : 'dim', `${filters[name].key} ${name}  `));
  const keys = paint('dim', `${filterNames.map((name) => filters[name].key).join(' ')} filter`);
  const choices = widthOf(spelled) <= width ? spelled : [keys];
  const moves = paint('dim', `q quit  space ${selected ? 'go live' : 'pause'}  ↑↓ step`);
  return widthOf([...choices, moves]) + 2 <= width ? [[...choices, '  ', moves]] : [choices, [moves]];
}

/** The store has the first claim on the room, which stays the same from step to step. */
function paneRows({ sessionId, seq, detail }: Entry, store: Scene['store'], width: number, height: number): Row[] {
  if (height < 3) return [];
  const rule = (label: string): Row =>
    wrap([paint('dim', `─ ${label} ${'─'.repeat(width)}`)], width, { anywhere: true })[0] ?? [];
  const values = typeof store === 'object' ? storeRows(store, width) : [[paint('dim', store ?? '…')]];
  const held = clip(values, height - 2 - Math.min(2, height - 3));
  const event = clip(wrap([detail], width, { anywhere: true }), height - 2 - held.length);
  return padded(
    [rule(`store of ${brief(sessionId, 40)} after event ${seq}`), ...held, rule('event'), ...event],
    height,
  );
}

function clip(rows: readonly Row[], most: number): Row[] {
  if (rows.length <= most || most < 2) return rows.slice(0, most);
  return [...rows.slice(0, most - 1), [paint('dim', `… ${rows.length - most + 1} more rows`)]];
}

function storeRows({ counters, state, queues, stats }: Snapshot, width: number): Row[] {
  const counted = Object.fromEntries(Object.entries(stats).filter(([, value]) => value !== 0));
  const rows = Object.entries({ counters, state, queues, stats: counted }).flatMap(([heading, values]) => {
    const pairs = Object.entries<unknown>(values).flatMap(([key, value]): Piece[] => [
      paint('cyan', brief(key, 60)),
      `=${brief(JSON.stringify(value), 120)}  `,
    ]);
    return pairs.length > 0
      ? indent(
          wrap(pairs, width - 9).filter((row) => row.length > 0),
          paint('bold', heading.padEnd(9)),
        )
      : [];
  });
  return rows.length > 0 ? rows : [[paint('dim', 'empty')]];
}
