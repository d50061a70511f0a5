import { ROOT_CONTEXT, SpanKind, trace, type Context } from '@opentelemetry/api';
import type { ModelConfig } from '../core/model';
import { ModelFault, type ModelReply, type ModelRequest } from '../core/model-call';
import type { OpenTurn } from '../core/session/state';
import type { Recorders } from './commits';
import { finishReasons, inputContent, modelAttributes, outputContent, tokenCounts } from './conventions';
import { decode, under } from './trace-context';

export interface ModelCall {
  readonly agent: string;
  readonly sessionId: string;
  readonly turn: OpenTurn;
  readonly model: ModelConfig;
  readonly request: ModelRequest;
  /** Guardrails have yet to see the reply, so it must not be shown. */
  readonly guarded: boolean;
}

export interface OpenModelCall {
  readonly context: Context;
  end(outcome: { readonly reply: ModelReply } | { readonly reply?: undefined; readonly error: unknown }): void;
}

/** One attempt, which begins and ends in one process. */
export function beginModelCall({ spans, meters }: Recorders, call: ModelCall): OpenModelCall {
  const { turn, model, request } = call;
  const labels = modelAttributes(call.agent, model);
  const attributes = {
    ...labels,
    'gen_ai.conversation.id': call.sessionId,
    'gen_ai.request.max_tokens': model.maxTokens,
    'gen_ai.request.temperature': model.temperature,
    'gen_ai.output.type': request.output && 'json',
    'durable_rails.purpose': request.purpose,
  };
  const parent = under(decode(turn.span?.context));
  const span = spans.tracer.startSpan(`chat ${model.name}`, { kind: SpanKind.CLIENT, attributes }, parent);
  const content = spans.content && span.isRecording();
  if (content) span.setAttributes(inputContent(request));
  const began = performance.now();
  return {
    context: trace.setSpan(ROOT_CONTEXT, span),
    end(outcome) {
      const { reply } = outcome;
      const fault = !reply && outcome.error instanceof ModelFault ? outcome.error : undefined;
      const error = reply ? undefined : (fault ?? { code: isAbort(outcome.error) ? 'cancelled' : '_OTHER' });
      const { usage, costUsd } = reply ?? fault?.details ?? {};
      meters.time('gen_ai.client.inference.duration', performance.now() - began, {
        ...labels,
        'error.type': error?.code,
      });
      // The conventions count only what a provider reported.
      if (usage && !reply?.estimated) {
        meters.used(usage, labels);
        for (const [kind, count] of Object.entries(tokenCounts(usage)))
          span.setAttribute(`gen_ai.usage.${kind}`, count);
      }
      if (typeof costUsd === 'number') span.setAttribute('durable_rails.cost_usd', costUsd);
      if (reply) span.setAttribute('gen_ai.response.finish_reasons', [finishReasons[reply.stop]]);
      if (reply && content && !call.guarded) span.setAttributes(outputContent(reply));
      spans.end(span, error);
    },
  };
}

function isAbort(error: unknown): boolean {
  return error instanceof DOMException && error.name === 'AbortError';
}
