import { setTimeout as sleep } from 'node:timers/promises';
import { context, metrics, trace } from '@opentelemetry/api';
import { describeError } from '../core/errors';
import type { ModelReply } from '../core/model-call';
import type { Batch } from '../core/session/batch';
import type { TraceContext } from '../core/session/trace';
import type { SessionRef } from '../storage/heads';
import { findTurn, type Reader } from '../storage/read-events';
import { recordCommit, type Recorders } from './commits';
import { turnAttributes } from './conventions';
import { Meters } from './meters';
import { beginModelCall, type ModelCall } from './model-call';
import { Spans } from './spans';
import { decode, encode, under } from './trace-context';

/** How long closing waits for a collector. */
const flushMs = 5000;

/** Reports to whichever OpenTelemetry SDK is registered. A fault in that SDK never fails a turn. */
export class Telemetry {
  private readonly recorders: Recorders;

  constructor(
    content: boolean,
    private readonly warn: (message: string) => void,
  ) {
    this.recorders = { spans: new Spans(content, warn), meters: new Meters() };
  }

  /** The caller's active span. */
  current(): TraceContext | undefined {
    return this.safely(() => encode(trace.getSpanContext(context.active())));
  }

  /** Runs `work` with this span active, or with none. */
  within<T>(span: TraceContext | undefined, work: () => T): T {
    return context.with(under(decode(span)), work);
  }

  /** The span that a turn would have, for its `turn.started` to keep. */
  reserveTurn(agent: string, isFlow: boolean, sender: TraceContext | undefined): TraceContext | undefined {
    const attributes = turnAttributes(agent, isFlow);
    const name = `${attributes['gen_ai.operation.name']} ${agent}`;
    return this.safely(() => encode(this.recorders.spans.reserve(name, attributes, decode(sender))));
  }

  async modelCall(call: ModelCall, make: () => Promise<ModelReply>): Promise<ModelReply> {
    const open = this.safely(() => beginModelCall(this.recorders, call));
    if (!open) return make();
    try {
      const reply = await context.with(open.context, make);
      this.safely(() => open.end({ reply }));
      return reply;
    } catch (error) {
      this.safely(() => open.end({ error }));
      throw error;
    }
  }

  step(measure: 'queue_lag' | 'duration', agent: string, type: string, ms: number): void {
    const labels = { 'gen_ai.agent.name': agent, 'durable_rails.step.type': type };
    this.safely(() => this.recorders.meters.time(`durable_rails.step.${measure}`, ms, labels));
  }

  committed(db: Reader, session: SessionRef, batch: Batch): void {
    this.safely(() => recordCommit(this.recorders, session.agent, batch));
    const started = batch.events.find(({ type }) => type === 'turn.started');
    if (started?.turnId === undefined) return;
    findTurn(db, session, started.turnId)
      .then((marks) => {
        const lag = marks && Date.parse(started.at) - marks.requestedTime.getTime();
        if (lag !== undefined)
          this.recorders.meters.time('durable_rails.turn.queue_lag', lag, { 'gen_ai.agent.name': session.agent });
      })
      .catch(() => undefined);
  }

  /** Sends what the SDK still holds, and leaves it running. */
  async flush(): Promise<void> {
    const tracers = trace.getTracerProvider();
    const providers = [invoke(tracers, 'getDelegate') ?? tracers, metrics.getMeterProvider()];
    const flushed = Promise.allSettled(providers.map(async (provider) => await invoke(provider, 'forceFlush')));
    const done = new AbortController();
    const late = sleep(flushMs, true, { signal: done.signal }).catch(() => false);
    if ((await Promise.race([flushed, late])) === true)
      this.warn(`The OpenTelemetry collector did not take the last spans and metrics within ${flushMs / 1000} s.`);
    done.abort();
  }

  private safely<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      this.warn(`OpenTelemetry failed, and the work goes on: ${describeError(error)}`);
      return undefined;
    }
  }
}

/** Calls a method that SDKs have and the API does not declare. */
function invoke(target: unknown, name: string): unknown {
  const method: unknown = Reflect.get(Object(target), name);
  return typeof method === 'function' ? method.call(target) : undefined;
}
