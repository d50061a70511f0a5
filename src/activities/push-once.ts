import { toJson } from '../core/json';
import { show } from '../core/options';
import { hasWork } from '../core/session/turns';
import type { QueueTarget, SinkRecord } from '../core/sink';
import { changesOf } from '../core/store/operations';
import { ensureHead } from '../storage/heads';
import { onRepeat } from '../storage/repeats';
import { bestRoutes } from '../storage/routes';
import type { Runtime } from './runtime';

/** The push carries the delivery's key, which the log takes only once, so a repeated attempt adds nothing. */
export async function pushOnce(
  { storage, wake }: Runtime,
  { agent, session, queue }: QueueTarget,
  record: SinkRecord,
  cause: string,
): Promise<void> {
  const push = { op: 'push', key: queue, value: toJson(record, 'The record') } as const;
  if ((await bestRoutes(storage.db, agent)).length === 0) throw new Error(`No worker has served agent ${show(agent)}.`);
  const head = await ensureHead(storage.db, session, agent);
  if (head.agent !== agent) throw new Error(`Session ${show(session)} belongs to agent ${show(head.agent)}.`);
  const log = await storage.log(head);
  const queues = (await storage.definitionOf(agent, log.state))?.queues ?? {};
  await log
    .commit((batch) => {
      for (const { type, data } of changesOf(batch.state.store, push, queues))
        batch.add(type, type === 'queue.pushed' ? { ...data, id: record.idempotencyKey } : data, cause);
    })
    .catch(onRepeat('log_refs'));
  if (!log.state.turn && hasWork(log.state)) await wake(head);
}
