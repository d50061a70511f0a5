import { describeError } from '../core/errors';
import type { ModelConfig } from '../core/model';
import { ModelFault, type CallOptions, type ModelReply, type ModelRequest } from '../core/model-call';
import { attempt } from './attempt';
import { clients } from './clients';
import { endpointOf } from './endpoint';
import { redact } from './faults';
import { callScript } from './scripted';
import { wireOf } from './wires';

export { contextWindowOf, costOf, tariffOf, type Tariff } from './cost';
export { estimateMessageTokens, estimateTokens, outputCap, thinkingBudget, withOutputCap } from './tokens';

/** One streamed attempt, never retried here. Rejects with a ModelFault, or with the signal's reason. */
export async function callModel(model: ModelConfig, request: ModelRequest, options: CallOptions): Promise<ModelReply> {
  options.signal.throwIfAborted();
  if (model.provider === 'scripted') return callScript(model, request, options);
  const endpoint = endpointOf(model, model.provider);
  try {
    return await attempt(wireOf(model.provider), endpoint, model, request, options);
  } catch (error) {
    options.signal.throwIfAborted();
    if (error instanceof ModelFault) throw error;
    const message = `${model.id}: the call could not be completed: ${redact(describeError(error), endpoint.secrets)}. Check that the server speaks this provider's format.`;
    throw new ModelFault('provider_error', message, { kind: 'permanent' });
  }
}

/** Loads the model's SDK ahead of its first call, which reports any failure to load. */
export async function prepareModel({ provider }: ModelConfig): Promise<void> {
  if (provider !== 'scripted') await clients[wireOf(provider).sdk]().catch(() => undefined);
}
