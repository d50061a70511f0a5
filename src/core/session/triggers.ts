import { jsonText, type Json } from '../json';
import { fillTemplate, templateValue, type Readable } from '../rules/read';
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
  const text = messageFor(item.value, trigger, { data: store, stats });
  // The time keeps it apart from the ids that callers choose.
  const turnId = `item-${batch.state.seq + 1}@${batch.at}`;
  batch.add('turn.requested', { input: text.trim() ? text : JSON.stringify(text) }, `queue:${key}`, turnId);
  batch.add('queue.popped', { key, value: item.value, item: item.id }, `queue:${key}`, turnId);
}

/** A template that would come out too long gives way to the bare item, which would otherwise block its queue. */
function messageFor(item: Json, trigger: unknown, readable: Pick<Readable, 'data' | 'stats'>): string {
  if (typeof trigger !== 'string') return jsonText(item);
  try {
    return fillTemplate(trigger, (name) => (name === 'item' ? item : templateValue(readable, name)));
  } catch {
    return jsonText(item);
  }
}
