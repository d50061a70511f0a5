import type { MiddlewareHandler } from 'hono';

/** Makes the caller's trace the active one, so that a turn joins it. Instrumentation that has done so already wins. */
export const joinTrace: MiddlewareHandler = async (c, next) => {
  if (c.req.header('traceparent') === undefined) return next();
  const { context, propagation, trace } = await import('@opentelemetry/api');
  const [active, sent] = [context.active(), propagation.extract(context.active(), c.req.header())];
  const joined = trace.getSpanContext(active)?.traceId === trace.getSpanContext(sent)?.traceId;
  return context.with(joined ? active : sent, next);
};
