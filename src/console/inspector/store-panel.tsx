import type { ComponentChildren, VNode } from 'preact';
import type { CounterSeries, Event, Json, Snapshot } from '../../index';
import { sessionPath } from '../api/request';
import { useQuery } from '../api/use-query';
import { brief, compact, count, dollars, number } from '../lib/format';
import type { View } from '../session/view';
import { Disclosure } from '../ui/disclosure';
import { Figures } from '../ui/figures';
import { Some } from '../ui/paging';
import { Loaded } from '../ui/states';
import { Value } from '../ui/value';
import { CounterPlot } from './counter-plot';

/** The store at the moment shown. What `event` changed is marked. */
export function StorePanel({ view, event }: { view: View; event?: Event }): VNode {
  const { id, at, head } = view;
  const store = useQuery<Snapshot>(sessionPath(id, 'store'), { at }, { version: at ?? head });
  const plots = useQuery<{ series: CounterSeries }>(sessionPath(id, 'counters'), { points: 200 }, { version: head });
  const series = new Map(Object.entries(plots.data?.series ?? {}));
  const mark = (kind: string, key: string): string =>
    event?.type.startsWith(`${kind}.`) && 'key' in event.data && event.data.key === key ? 'changed' : '';
  const item = (kind: string, key: string, value: Json, text: string): VNode => (
    <Disclosure key={key} class={`item ${mark(kind, key)}`} summary={<Pair name={key} text={text} />}>
      {() => <Value value={value} />}
    </Disclosure>
  );
  return (
    <div class="scroll panel" aria-busy={store.stale}>
      <Loaded query={store}>
        {({ counters, state, queues, stats }) => {
          const values = new Map(Object.entries(counters));
          // A counter that is first set later keeps its place, so nothing jumps while time moves.
          const keys = [...new Set([...series.keys(), ...values.keys()])].sort();
          return (
            <>
              <Section title="Counters" of={keys}>
                {(key) => (
                  <div
                    key={key}
                    class={`counter ${values.has(key) ? mark('counter', key) : 'unset'}`}
                    role="group"
                    aria-label={key}
                  >
                    <Pair name={key} text={values.has(key) ? number(values.get(key) ?? 0) : 'not set'} />
                    {series.has(key) ? (
                      <CounterPlot points={series.get(key) ?? []} view={view} />
                    ) : (
                      plots.stale && <div class="plot" />
                    )}
                  </div>
                )}
              </Section>
              <Section title="State" of={Object.entries(state)}>
                {([key, value]) => item('state', key, value, brief(JSON.stringify(value), 80))}
              </Section>
              <Section title="Queues" of={Object.entries(queues)}>
                {([key, items]) => item('queue', key, items, count(items.length, 'item'))}
              </Section>
              <Stats stats={stats} />
            </>
          );
        }}
      </Loaded>
    </div>
  );
}

function Pair({ name, text }: { name: string; text: string }): VNode {
  return (
    <span class="pair">
      <code>{name}</code>
      <span>{text}</span>
    </span>
  );
}

interface SectionProps<T> {
  readonly title: string;
  readonly of: readonly T[];
  readonly children: (item: T) => ComponentChildren;
}

function Section<T>({ title, of, children }: SectionProps<T>): VNode {
  return (
    <section aria-label={title}>
      <h2>
        {title} <span class="muted">{of.length > 0 ? number(of.length) : 'none'}</span>
      </h2>
      <Some of={of} first={20}>
        {children}
      </Some>
    </section>
  );
}

function Stats({ stats }: Pick<Snapshot, 'stats'>): VNode {
  const figures = {
    Turns: number(stats.turns),
    Messages: number(stats.messages),
    Tokens: compact(stats.tokens),
    'Tool calls': number(stats.toolCalls),
    'Tool errors': number(stats.toolErrors),
    'Total cost': dollars(stats.costUsd),
  };
  return (
    <section aria-label="Stats">
      <h2>Stats</h2>
      <Figures class="stats" of={figures} />
    </section>
  );
}
