import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { UsageRow } from '../../index';
import { getAll, withParams } from '../api/request';
import { useQuery } from '../api/use-query';
import { columnDollars, compact, count, dollars, number } from '../lib/format';
import { useAddress, useTitle } from '../lib/route';
import { Choice } from '../ui/choice';
import { Figures } from '../ui/figures';
import { Empty, Loaded } from '../ui/states';
import { bucketsOf, isPeriod, periods, type Bucket, type PeriodName } from './periods';
import { SpendChart } from './spend-chart';
import { breakDown, colours, totalOf } from './totals';

type By = 'agent' | 'model';

const periodNames = Object.keys(periods)
  .filter(isPeriod)
  .map((name) => [name, name] as const);
const groupings = [
  ['agent', 'By agent'],
  ['model', 'By model'],
] as const;
const listed = 100;

export function SpendPage({ params }: { params: URLSearchParams }): VNode {
  const given = params.get('period');
  const [period, setPeriod] = useState<PeriodName>(isPeriod(given) ? given : '30d');
  const [by, setBy] = useState<By>(params.get('by') === 'model' ? 'model' : 'agent');
  useAddress(withParams('#/spend', { period, by }));
  useTitle('Spend');
  return (
    <>
      <header class="bar">
        <h1>Spend</h1>
      </header>
      <div class="bar filters">
        <Choice label="Period" options={periodNames} value={period} onChange={setPeriod} />
        <Choice label="Grouping" options={groupings} value={by} onChange={setBy} />
        <span class="actions hint optional">Days and hours are in UTC</span>
      </div>
      <Period key={period} period={period} by={by} />
    </>
  );
}

function Period({ period, by }: { period: PeriodName; by: By }): VNode {
  const buckets = bucketsOf(period, Date.now());
  const params = { by: `agent,model,${periods[period].unit}`, from: buckets[0]?.key };
  const usage = useQuery<UsageRow[]>('v1/usage', params, { everyMs: 30_000, read: getAll });
  return (
    <div class="scroll">
      <Loaded query={usage}>
        {(items) =>
          items.length > 0 ? (
            <Report rows={items} buckets={buckets} by={by} />
          ) : (
            <Empty icon="spend" title="No spend in this period">
              Every model call is counted here, as is every call of a tool that has a cost.
            </Empty>
          )
        }
      </Loaded>
    </div>
  );
}

function Report({ rows, buckets, by }: { rows: readonly UsageRow[]; buckets: readonly Bucket[]; by: By }): VNode {
  const total = totalOf('', rows);
  const { groups, series } = breakDown(rows, by);
  const priced = total.calls - total.unpricedCalls;
  const figures = {
    Spend: dollars(total.costUsd),
    Calls: number(total.calls),
    Tokens: compact(total.tokens),
    'Per call': dollars(priced && total.costUsd / priced),
  };
  return (
    <div class="spend">
      <Figures class="figures" of={figures} />
      {total.unpricedCalls > 0 && (
        <p class="hint warning">The cost leaves out {count(total.unpricedCalls, 'call')} with no known price.</p>
      )}
      <SpendChart buckets={buckets} series={series} />
      <table class="table" aria-label={`Spend by ${by}`}>
        <thead>
          <tr>
            <th>{by === 'agent' ? 'Agent' : 'Model'}</th>
            <th class="figure optional">Calls</th>
            <th class="figure optional">Tokens</th>
            <th class="figure">Share</th>
            <th class="figure">Cost</th>
          </tr>
        </thead>
        <tbody>
          {groups.slice(0, listed).map(({ name, calls, tokens, costUsd }, place) => (
            <tr key={name}>
              <td>
                <i class={`swatch colour-${Math.min(place, colours - 1)}`} /> {name}
              </td>
              <td class="figure muted optional">{number(calls)}</td>
              <td class="figure muted optional">{compact(tokens)}</td>
              <td class="figure muted">{((100 * costUsd) / (total.costUsd || 1)).toFixed(1)}%</td>
              <td class="figure">{columnDollars(costUsd)}</td>
            </tr>
          ))}
        </tbody>
      </table>
      {groups.length > listed && (
        <p class="hint">
          These are the {listed} dearest of {number(groups.length)}.
        </p>
      )}
    </div>
  );
}
