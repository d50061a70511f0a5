import { fallbackOptions } from '../core/fallback';
import type { ModelConfig } from '../core/model';
import type { ModelFault } from '../core/model-call';
import { resolveModel, withoutSecrets } from '../core/model-ref';
import type { Batch } from '../core/session/batch';
import type { OpenTurn } from '../core/session/state';
import type { Permit } from '../storage/breakers';
import type { Scope } from './runtime';

/** A provider that asks for a longer wait than this is not waited for while there is another model to try. */
const patienceMs = 10_000;

/** The model that an attempt calls. `place` is 0 for the call's own, and counts its fallbacks from 1. */
export interface Choice {
  readonly model: ModelConfig;
  readonly place: number;
  /** Its breaker's leave. The last model has no breaker, since there is nothing to skip it for. */
  readonly permit?: Permit;
  /** The ids of the models just before it whose breakers are open. */
  readonly skipped: readonly string[];
}

/** Each gets the secrets of its own entry in the agent's list, and of no other model. */
export function fallbackAt({ pinned, agent }: Scope, place: number): ModelConfig | undefined {
  const ref = pinned.fallback?.models[place - 1];
  return ref && resolveModel(ref, fallbackOptions(agent.options.fallback).models[place - 1]);
}

/** The first model that has not failed this call, and that the workers are not skipping. */
export async function chooseWorking(scope: Scope, turn: OpenTurn, own: ModelConfig): Promise<Choice> {
  const { fallback } = scope.pinned;
  const skipped: string[] = [];
  for (let place = turn.request.fallback ?? 0; ; place++) {
    const model = fallbackAt(scope, place) ?? own;
    if (!fallback || place >= fallback.models.length) return { model, place, skipped };
    const key = `model ${model.id} ${model.baseUrl ? withoutSecrets(model.baseUrl) : ''}`;
    const permit = await scope.runtime.storage.breakers.admit(key, fallback);
    if (permit.state !== 'open') return { model, place, permit, skipped };
    skipped.push(model.id);
  }
}

export function recordSkips(batch: Batch, { model, place, skipped }: Choice): void {
  for (const [index, from] of skipped.entries()) {
    const to = { to: skipped[index + 1] ?? model.id, place: place - skipped.length + index + 1 };
    batch.add('model.switched', { from, ...to, reason: 'breaker_open' });
  }
}

/**
 * Tells the breaker how the attempt went, and gives whether that opened it. Only passing faults count, so one session's
 * bad request cannot shut a model for all. It never fails, since the attempt's outcome has yet to be saved.
 */
export async function tellBreaker({ runtime }: Scope, { permit }: Choice, fault?: ModelFault): Promise<boolean> {
  const { breakers } = runtime.storage;
  if (permit && fault?.details.kind === 'transient') return breakers.failed(permit).catch(() => false);
  if (permit && !fault) await breakers.succeeded(permit).catch(() => undefined);
  return false;
}

/** The id of the model to go on with, unless this one is worth another try after `retryInMs`. */
export function nextModel({ pinned }: Scope, { place }: Choice, retryInMs: number | undefined): string | undefined {
  return retryInMs !== undefined && retryInMs <= patienceMs ? undefined : pinned.fallback?.models[place]?.id;
}
