import type { ModelConfig } from '../core/model';
import { ModelFault, type CallOptions, type ModelReply, type ModelRequest } from '../core/model-call';
import { callModel } from '../providers';
import { untilAborted } from './attempts';

/** One attempt, bounded by the model's `timeout`, since keep-alives can hold off the idle deadline for ever. */
export async function callInTime(model: ModelConfig, request: ModelRequest, options: CallOptions): Promise<ModelReply> {
  options.signal.throwIfAborted();
  const controller = new AbortController();
  const { signal } = controller;
  const abort = (): void => controller.abort(options.signal.reason);
  options.signal.addEventListener('abort', abort);
  const timer = setTimeout(() => {
    const message = `${model.id}: the reply was not complete after ${model.timeout} ms. If the model is just slow, raise its timeout.`;
    controller.abort(new ModelFault('provider_error', message, { kind: 'transient' }));
  }, model.timeout);
  try {
    return await untilAborted(signal, () => callModel(model, request, { ...options, signal }));
  } finally {
    clearTimeout(timer);
    options.signal.removeEventListener('abort', abort);
  }
}
