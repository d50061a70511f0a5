import type { Event, Spend } from '../events';
import { noUsage } from '../model-call';

/** What the event itself cost. Totals, such as a turn's or a sub-agent's, are not spend. */
export function spendOf({ type, data }: Event): Omit<Spend, 'request'> | undefined {
  if ('usage' in data && 'model' in data) {
    const { model, usage, costUsd, cacheSavedUsd, estimated } = data;
    return { model, usage, costUsd, cacheSavedUsd, estimated };
  }
  if (type !== 'tool.finished' || data.costUsd === undefined) return undefined;
  return { model: `tool:${data.name}`, usage: noUsage, costUsd: data.costUsd };
}
