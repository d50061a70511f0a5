import { randomBytes } from 'node:crypto';
import { SpanStatusCode, trace, TraceFlags, type Attributes, type Span, type SpanContext } from '@opentelemetry/api';
import type { Failure } from '../core/errors';
import { excerpt } from './conventions';
import { under } from './trace-context';

/** A span that is over, as the log tells it. */
export interface PastSpan {
  readonly name: string;
  readonly self: SpanContext | undefined;
  readonly parent: SpanContext | undefined;
  readonly from: string;
  readonly to: string;
  readonly attributes: Attributes;
  readonly error?: SpanError;
}

export type SpanError = { readonly code: string } & Partial<Pick<Failure, 'message'>>;

/** Spans that outlive a process: one reserves the ids, the log keeps them, and whichever commits the end exports it. */
export class Spans {
  readonly tracer = trace.getTracer('durable-rails');

  constructor(
    /** Whether spans may hold what users, models and tools wrote. */
    readonly content: boolean,
    private readonly warn: (message: string) => void,
  ) {}

  /** Has the SDK choose the ids and decide on sampling, by a span that is never ended and so never exported. */
  reserve(name: string, attributes: Attributes, parent: SpanContext | undefined): SpanContext {
    const span = this.tracer.startSpan(name, { attributes }, under(parent));
    if (span.isRecording()) return span.spanContext();
    const traceId = parent?.traceId ?? randomBytes(16).toString('hex');
    return { traceId, spanId: randomBytes(8).toString('hex'), traceFlags: TraceFlags.NONE };
  }

  /** The API has no way to choose an id, so it is written over the one that the SDK made. */
  record({ name, self, parent, from, to, attributes, error }: PastSpan): void {
    // A root starts under itself, which gives it its trace and that trace's sampling decision.
    const above = parent ?? self;
    const traceFlags = (self ?? parent)?.traceFlags ?? TraceFlags.NONE;
    if (!above || !(traceFlags & Number(TraceFlags.SAMPLED))) return;
    const span = this.tracer.startSpan(
      name,
      { attributes, startTime: new Date(from) },
      under({ ...above, traceFlags }),
    );
    if (!span.isRecording()) return;
    if (self) Reflect.set(span.spanContext(), 'spanId', self.spanId);
    if (self && span.spanContext().spanId !== self.spanId)
      this.warn("This OpenTelemetry SDK does not let a span's id be set, so a turn's spans will not nest.");
    if (!parent) for (const field of ['parentSpanContext', 'parentSpanId']) Reflect.set(span, field, undefined);
    this.end(span, error, new Date(to));
  }

  /** An error's message may quote content. */
  end(span: Span, error: SpanError | undefined, at?: Date): void {
    if (error) {
      const message = this.content && error.message ? excerpt(error.message) : undefined;
      span.setAttribute('error.type', error.code).setStatus({ code: SpanStatusCode.ERROR, message });
    }
    span.end(at);
  }
}
