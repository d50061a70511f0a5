import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { CounterSeries } from '../../index';
import { number } from '../lib/format';
import type { View } from '../session/view';

/** A counter over the whole log, as steps. It is drawn in percent, and a click on it goes to that moment. */
export function CounterPlot({ points, view }: { points: CounterSeries[string]; view: View }): VNode {
  const { at, head, seek } = view;
  const x = (seq: number): number => Math.min(100, (100 * (seq - 1)) / Math.max(1, head - 1));
  const { line, zero, label } = useMemo(() => {
    const values = points.map(([, value]) => value);
    const [low, high] = [Math.min(0, ...values), Math.max(0, ...values)];
    const y = (value: number): string => (100 - (100 * (value - low)) / (high - low || 1)).toFixed(2);
    const steps = points.map(([seq, value]) => `H${x(seq).toFixed(2)}V${y(value)}`).join('');
    return { line: `M0 ${y(0)}${steps}H100`, zero: y(0), label: `Between ${number(low)} and ${number(high)}` };
  }, [points, head]);

  function onClick({ currentTarget, clientX }: { currentTarget: Element; clientX: number }): void {
    const { left, width } = currentTarget.getBoundingClientRect();
    seek(1 + Math.round(((head - 1) * (clientX - left)) / width));
  }
  return (
    <svg class="plot" viewBox="0 0 100 100" preserveAspectRatio="none" role="img" onClick={onClick}>
      <title>{label}</title>
      <path class="area" d={`${line}V${zero}Z`} />
      <path class="line" d={line} />
      {at !== undefined && (
        <>
          <path class="veil" d={`M${x(at)} -4H100.5V104H${x(at)}Z`} />
          <path class="cursor" d={`M${x(at)} -4V104`} />
        </>
      )}
    </svg>
  );
}
