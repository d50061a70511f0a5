import { describeError } from '../core/errors';
import type { Event } from '../core/events';
import { show } from '../core/options';
import type { QueueTarget, Sink, SinkRecord } from '../core/sink';
import { isGone } from '../storage/heads';
import { postponeDelivery, type Owed } from '../storage/outbox';
import { lastEvent } from '../storage/read-events';
import { onRepeat } from '../storage/repeats';
import { backoff, untilAborted } from './attempts';
import { pushOnce } from './push-once';
import type { Runtime } from './runtime';

/** About an hour's worth: time for a worker that still has the sink to take it, in a rolling deploy. */
const retriesWhenMissing = 150;
const longestError = 1000;

/** One attempt at one delivery. Only a logged `sink.finished` ends it, so a kill at any point repeats it. */
export async function deliverToSink(runtime: Runtime, owed: Owed): Promise<void> {
  const { storage, agents } = runtime;
  const { sid, seq: delivery, agent, attempts } = owed;
  const log = await storage.logBySid(sid);
  const queued = log && (await lastEvent(storage.db, log.session, ['sink.queued'], delivery));
  const result = queued && (await lastEvent(storage.db, log.session, ['tool.finished'], queued.data.result));
  if (!result) return;

  const { tool, sink: name } = queued.data;
  const sink = agents
    .get(agent)
    ?.tools.get(tool)
    ?.options.sinks?.find((each) => each.name === name);
  const record = recordOf(`${storage.installation}-${sid}-sink${delivery}`, agent, queued, result);
  const error = sink
    ? await attempt(runtime, sink, record, owed, queued.data.timeout)
    : 'This worker has no such sink.';
  if (error !== undefined && runtime.abandoned.aborted) return;
  const about = { tool, sink: name, delivery, error };
  const again = error !== undefined && attempts <= (sink ? (sink.retries ?? Infinity) : retriesWhenMissing);
  if (again) await postponeDelivery(storage.db, owed, backoff(attempts - 1, 500));
  // Only attempts 1, 2, 4, 8 and so on are noted, so that a sink which is down for days does not fill the log.
  if (again && !Number.isInteger(Math.log2(attempts))) return;
  if (error !== undefined)
    runtime.warn(
      `Sink ${show(name)} of tool ${show(tool)} failed, and ${again ? 'will be tried again' : 'is given up'}: ${error}`,
    );
  const status = error === undefined ? 'delivered' : 'failed';
  await log
    .commit((batch) =>
      again
        ? batch.add('sink.retried', { ...about, error, attempt: attempts }, `sink:${name}`, queued.turnId)
        : batch.add('sink.finished', { ...about, status, attempts }, `sink:${name}`, queued.turnId),
    )
    .catch(onRepeat('log_refs'))
    .catch((refusal: unknown) => {
      if (!isGone(refusal)) throw refusal;
    });
}

function recordOf(
  idempotencyKey: string,
  agent: string,
  { data: { tool, input, user } }: Event<'sink.queued'>,
  { sessionId, turnId, at, data: { output, costUsd, cached } }: Event<'tool.finished'>,
): SinkRecord {
  return { idempotencyKey, sessionId, turnId, agent, tool, input, output, user, costUsd, cached, at };
}

/** Gives what went wrong, if anything did. */
async function attempt(
  runtime: Runtime,
  sink: Sink,
  record: SinkRecord,
  { attempts }: Owed,
  timeout: number,
): Promise<string | undefined> {
  const { abandoned, services } = runtime;
  const push = (target: QueueTarget): Promise<void> => pushOnce(runtime, target, record, `sink:${sink.name}`);
  const controller = new AbortController();
  const { signal } = controller;
  const abort = (): void => controller.abort(new Error(`It took more than ${timeout} ms.`));
  const timer = setTimeout(abort, timeout);
  abandoned.addEventListener('abort', abort);
  try {
    abandoned.throwIfAborted();
    await untilAborted(signal, () => sink.deliver(record, { signal, attempt: attempts, services, push }));
    return undefined;
  } catch (error) {
    return describeError(error).slice(0, longestError);
  } finally {
    clearTimeout(timer);
    abandoned.removeEventListener('abort', abort);
  }
}
