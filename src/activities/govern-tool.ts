import { createHash } from 'node:crypto';
import { describeError } from '../core/errors';
import { isList, isRecord, type Json } from '../core/json';
import { show } from '../core/options';
import { isPrice } from '../core/policies';
import type { Batch } from '../core/session/batch';
import type { OpenCall } from '../core/session/state';
import type { ToolData } from '../core/tool';
import { readCached, writeCached } from '../storage/tool-cache';
import type { Runnable, ToolResult } from './run-tool';
import type { Scope } from './runtime';

export interface GovernedResult extends Omit<ToolResult, 'outcome'> {
  readonly outcome: ToolResult['outcome'] | 'blocked';
  /** The policy that answered in the tool's place. */
  readonly policy?: 'cache' | 'breaker';
  readonly costUsd?: number | null;
  /** This attempt's failure opened the breaker. */
  readonly tripped?: boolean;
}

/** One attempt under the tool's cache, breaker and cost. Trouble with their tables never loses a result. */
export async function governed(
  scope: Scope,
  runnable: Runnable,
  call: OpenCall,
  run: () => Promise<ToolResult>,
): Promise<GovernedResult> {
  const { runtime, pinned } = scope;
  const { db, breakers } = runtime.storage;
  const { name, cache, breaker } = runnable.data;
  const skip = (error: unknown): undefined =>
    void runtime.warn(`Tool ${show(name)} goes on without its cache or breaker: ${describeError(error)}`);

  const key = cache && cacheKey(scope, runnable.data, call.input);
  // A repeated attempt would find its own result, whose writes and cost never reached the log.
  const hit = key && call.attempts === 0 ? await readCached(db, key).catch(skip) : undefined;
  if (hit) return { outcome: 'ok', output: hit.output, retriable: false, policy: 'cache' };

  const permit = breaker && (await breakers.admit(`tool:${name}:${pinned.name}`, breaker).catch(skip));
  if (permit?.state === 'open') {
    const output = 'Blocked: this tool keeps failing, so it is paused for a while. Go on without it, or try it later.';
    return { outcome: 'blocked', output, retriable: false, policy: 'breaker' };
  }

  const result = await run();
  if (result.outcome !== 'ok') return { ...result, tripped: permit && (await breakers.failed(permit).catch(skip)) };
  if (permit) await breakers.succeeded(permit).catch(skip);
  if (key) await writeCached(db, key, result.output, cache.ttl).catch(skip);
  return { ...result, costUsd: costOf(scope, runnable, result) };
}

/** The tool's whole definition is in it, so a change to that starts afresh. So are roles, which a result may depend on. */
function cacheKey({ pinned, log }: Scope, data: ToolData, input: Json): string {
  const user = data.cache?.shared ? undefined : log.state.turn?.user;
  const parts = [pinned.name, data, user?.id, user?.roles?.toSorted(), ordered(input)];
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex');
}

function ordered(value: Json): Json {
  if (isList(value)) return value.map(ordered);
  if (!isRecord(value)) return value;
  const fields = Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1));
  return Object.fromEntries(fields.map(([key, item]) => [key, ordered(item)]));
}

/** Null, as for a model with no price, if the tool's function gives none. */
function costOf({ runtime }: Scope, { tool, data }: Runnable, { returned }: ToolResult): number | null | undefined {
  if (data.cost !== 'function') return data.cost;
  try {
    const { cost } = tool.options;
    const usd = typeof cost === 'function' ? cost(returned) : cost;
    if (isPrice(usd)) return usd;
    void Promise.resolve(usd).catch(() => undefined);
    throw new Error(`it gave ${show(usd)}, not USD from 0 up.`);
  } catch (error) {
    runtime.warn(`The cost of a call to ${show(data.name)} is unknown: ${describeError(error)}`);
    return null;
  }
}

/** Call it right after adding the `tool.finished`. The cause names the agent, by which a worker finds the sink. */
export function queueDeliveries(
  batch: Batch,
  { pinned }: Scope,
  { name, sinks = [] }: ToolData,
  { input }: OpenCall,
): void {
  const { seq: result, turn } = batch.state;
  for (const { name: sink, timeout } of sinks)
    batch.add('sink.queued', { tool: name, sink, result, timeout, input, user: turn?.user }, `agent:${pinned.name}`);
}
