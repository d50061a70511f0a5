import {
  createTraceState,
  isSpanContextValid,
  ROOT_CONTEXT,
  trace,
  type Context,
  type SpanContext,
  type TextMapPropagator,
} from '@opentelemetry/api';
import type { TraceContext } from '../core/session/trace';

const format = /^(?!ff)[\da-f]{2}-([\da-f]{32})-([\da-f]{16})-([\da-f]{2})(?:-|$)/;

export function encode(span: SpanContext | undefined): TraceContext | undefined {
  if (!span || !isSpanContextValid(span)) return undefined;
  const traceparent = `00-${span.traceId}-${span.spanId}-${span.traceFlags.toString(16).padStart(2, '0')}`;
  return { traceparent: traceparent.toLowerCase(), tracestate: span.traceState?.serialize() || undefined };
}

export function decode(given: TraceContext | undefined): SpanContext | undefined {
  const [, traceId = '', spanId = '', flags = ''] = format.exec(given?.traceparent ?? '') ?? [];
  const traceState = given?.tracestate ? createTraceState(given.tracestate) : undefined;
  const span = { traceId, spanId, traceFlags: parseInt(flags, 16), traceState };
  return isSpanContextValid(span) ? span : undefined;
}

/** A context that holds this span and nothing of the caller's. */
export function under(span: SpanContext | undefined): Context {
  return span ? trace.setSpanContext(ROOT_CONTEXT, span) : ROOT_CONTEXT;
}

/** Carries in headers just what the log carries. */
export const propagator: TextMapPropagator = {
  fields: () => ['traceparent', 'tracestate'],
  inject(context, carrier, setter) {
    const { traceparent, tracestate } = encode(trace.getSpanContext(context)) ?? {};
    if (traceparent) setter.set(carrier, 'traceparent', traceparent);
    if (tracestate) setter.set(carrier, 'tracestate', tracestate);
  },
  extract(context, carrier, getter) {
    const header = (name: string): string => String(getter.get(carrier, name) ?? '');
    const span = decode({ traceparent: header('traceparent'), tracestate: header('tracestate') });
    return span ? trace.setSpanContext(context, { ...span, isRemote: true }) : context;
  },
};
