import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { dollars, number } from '../lib/format';
import type { Bucket } from './periods';
import type { Total } from './totals';

/** The least of 1, 2, 2.5 or 5 times a power of ten that is no less than `least`. */
function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 2.5, 5].find((factor) => factor * power >= least) ?? 10);
}

/** Stacked bars. The pointer, or the arrow keys, read out one of them. */
export function SpendChart({ buckets, series }: { buckets: readonly Bucket[]; series: readonly Total[] }): VNode {
  const [place, setPlace] = useState<number>();
  const sumOf = ({ key }: Bucket): number => series.reduce((sum, { costs }) => sum + (costs.get(key) ?? 0), 0);
  const step = roundStep(Math.max(0.0004, ...buckets.map(sumOf)) / 4);
  const decimals = Math.max(step >= 10 ? 0 : 2, number(step).split('.')[1]?.length ?? 0);
  const last = buckets.length - 1;
  const labelEvery = Math.ceil(buckets.length / 7);
  const chosen = place === undefined ? undefined : buckets[place];

  function onKey(event: KeyboardEvent): void {
    const to = { ArrowLeft: (place ?? last) - 1, ArrowRight: (place ?? last) + 1, Home: 0, End: last }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    setPlace(Math.max(0, Math.min(last, to)));
  }
  return (
    <div class="chart">
      <div class="scale" aria-hidden>
        {[4, 3, 2, 1, 0].map((line) => (
          <span key={line}>${(line * step).toFixed(decimals)}</span>
        ))}
      </div>
      <div
        class="bars"
        tabIndex={0}
        role="group"
        aria-label="Spend over time. The arrow keys read each bar."
        onKeyDown={onKey}
        onFocus={() => setPlace(place ?? last)}
        onBlur={() => setPlace(undefined)}
        onPointerLeave={() => setPlace(undefined)}
      >
        {buckets.map(({ key, label }, index) => (
          <div
            key={key}
            class={index === place ? 'column chosen' : 'column'}
            onPointerEnter={() => setPlace(index)}
            aria-hidden
          >
            {series.map(({ costs }, colour) => (
              <i class={`colour-${colour}`} style={{ height: `${(25 * (costs.get(key) ?? 0)) / step}%` }} />
            ))}
            {(last - index) % labelEvery === 0 && <span>{label}</span>}
          </div>
        ))}
        <div role="status">
          {chosen && (
            <div class="readout" style={beside(place ?? 0, buckets.length)}>
              <p>
                <strong>{chosen.label}</strong> <strong>{dollars(sumOf(chosen))}</strong>
              </p>
              {series.map(
                ({ name, costs }, colour) =>
                  costs.has(chosen.key) && (
                    <p>
                      <i class={`swatch colour-${colour}`} /> <span class="brief">{name}</span>{' '}
                      {dollars(costs.get(chosen.key) ?? 0)}
                    </p>
                  ),
              )}
            </div>
          )}
        </div>
      </div>
    </div>
  );
}

/** On the side of the bar that has more room. */
function beside(place: number, length: number): Record<string, string> {
  return place < length / 2
    ? { left: `${(100 * (place + 1)) / length}%` }
    : { right: `${100 - (100 * place) / length}%` };
}
