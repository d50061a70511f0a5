import type { OpenCall, OpenTurn } from './state';

/** A place in a distributed trace, as the W3C headers give it. */
export interface TraceContext {
  readonly traceparent: string;
  readonly tracestate?: string;
}

/** Odd, so no two seqs of a turn give the same id. */
const stride = '0x9e3779b97f4a7c15';

/** A begun call's span, or else the turn's. Its id follows from the log, so every worker that takes the call agrees on it. */
export function spanOf({ span }: OpenTurn, call?: OpenCall): TraceContext | undefined {
  if (!span || !call?.began) return span?.context;
  const [version, traceId, spanId, flags] = span.context.traceparent.split('-');
  const id = BigInt.asUintN(64, BigInt(`0x${spanId}`) + BigInt(call.began.seq) * BigInt(stride));
  return { ...span.context, traceparent: [version, traceId, id.toString(16).padStart(16, '0'), flags].join('-') };
}
