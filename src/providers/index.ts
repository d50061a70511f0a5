import type { ModelConfig } from '../core/model';
import { ModelFault, type CallOptions, type ModelReply, type ModelRequest } from '../core/model-call';
import { callScript } from './scripted';

export { contextWindowOf, costOf, worstCaseCost } from './cost';
export { estimateMessageTokens, estimateTokens, outputCap } from './tokens';

/** One streamed attempt, never retried here. Rejects with a ModelFault, or with the signal's reason. */
export async function callModel(model: ModelConfig, request: ModelRequest, options: CallOptions): Promise<ModelReply> {
  options.signal.throwIfAborted();
  if (model.provider === 'scripted') return callScript(model, request, options);
  throw new ModelFault('unknown_model', `There is no adapter for ${model.id}.`, { kind: 'permanent', refused: true });
}
