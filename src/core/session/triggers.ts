import { jsonText } from '../json';
import { fillTemplate, templateValue } from '../rules/read';
import { nextItem, queueOptions, type Queues } from '../store/data';
import type { Batch } from './batch';
import type { SessionState } from './state';

/** A queue that starts turns and has an item for one. */
export function triggeredQueue({ store }: SessionState): string | undefined {
  return store.triggers.find((key) => nextItem(store, key, {}));
}

/** Turns the next such item into a request. It leaves its queue in the same commit, so it starts exactly one turn. */
export function requestFromQueue(batch: Batch, queues: Queues): void {
  const { store, stats } = batch.state;
  const key = triggeredQueue(batch.state);
  const item = key === undefined ? undefined : nextItem(store, key, queues);
  if (key === undefined || !item) return;
  const { trigger } = queueOptions(queues, key);
  const text =
    typeof trigger === 'string'
      ? fillTemplate(trigger, (name) => (name === 'item' ? item.value : templateValue({ data: store, stats }, name)))
      : jsonText(item.value);
  // The time keeps it apart from the ids that callers choose.
  const turnId = `item-${batch.state.seq + 1}@${batch.at}`;
  batch.add('turn.requested', { input: text.trim() ? text : JSON.stringify(text) }, `queue:${key}`, turnId);
  batch.add('queue.popped', { key, value: item.value, item: item.id }, `queue:${key}`, turnId);
}
