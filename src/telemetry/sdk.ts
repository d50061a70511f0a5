import { randomUUID } from 'node:crypto';
import { context, metrics, propagation, trace } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import { OTLPMetricExporter as JsonMetrics } from '@opentelemetry/exporter-metrics-otlp-http';
import { OTLPMetricExporter as ProtobufMetrics } from '@opentelemetry/exporter-metrics-otlp-proto';
import { OTLPTraceExporter as JsonSpans } from '@opentelemetry/exporter-trace-otlp-http';
import { OTLPTraceExporter as ProtobufSpans } from '@opentelemetry/exporter-trace-otlp-proto';
import { defaultResource, detectResources, envDetector, resourceFromAttributes } from '@opentelemetry/resources';
import { MeterProvider, PeriodicExportingMetricReader } from '@opentelemetry/sdk-metrics';
import { BasicTracerProvider, BatchSpanProcessor } from '@opentelemetry/sdk-trace-base';
import { describeError, RailsError } from '../core/errors';
import { show } from '../core/options';
import { variable, type Signal } from './open';
import { propagator } from './trace-context';

type Warn = (message: string) => void;

/** Registers an SDK that sends OTLP over HTTP. It lasts as long as the process, and its timers do not keep that alive. */
export function startSdk(signals: readonly Signal[], warn: Warn): void {
  const [spans, measures] = (['TRACES', 'METRICS'] as const).map(
    (signal) => signals.includes(signal) && protocolOf(signal),
  );
  const interval = exportInterval();
  // Without an instance id, the running totals of several workers would be taken for one series.
  const resource = defaultResource()
    .merge(resourceFromAttributes({ 'service.name': 'durable-rails', 'service.instance.id': randomUUID() }))
    .merge(detectResources({ detectors: [envDetector] }));
  context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
  propagation.setGlobalPropagator(propagator);
  if (spans) {
    const exporter = reporting(spans === 'http/json' ? new JsonSpans() : new ProtobufSpans(), 'Spans', warn);
    const spanProcessors = [new BatchSpanProcessor(exporter)];
    trace.setGlobalTracerProvider(new BasicTracerProvider({ resource, spanProcessors }));
  }
  if (measures) {
    const exporter = reporting(measures === 'http/json' ? new JsonMetrics() : new ProtobufMetrics(), 'Metrics', warn);
    const readers = [new PeriodicExportingMetricReader({ exporter, exportIntervalMillis: interval })];
    metrics.setGlobalMeterProvider(new MeterProvider({ resource, readers }));
  }
}

function protocolOf(signal: Signal): 'http/protobuf' | 'http/json' {
  const protocol =
    variable(`EXPORTER_OTLP_${signal}_PROTOCOL`) ?? variable('EXPORTER_OTLP_PROTOCOL') ?? 'http/protobuf';
  if (protocol === 'http/protobuf' || protocol === 'http/json') return protocol;
  throw new RailsError(
    'invalid_argument',
    `The OTLP protocol (OTEL_EXPORTER_OTLP_PROTOCOL) must be http/protobuf or http/json, not ${show(protocol)}. For another, register your own SDK.`,
  );
}

function exportInterval(): number {
  const text = variable('METRIC_EXPORT_INTERVAL') ?? '60000';
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new RailsError('invalid_argument', `OTEL_METRIC_EXPORT_INTERVAL must be milliseconds, not ${show(text)}.`);
}

interface Exporter {
  export(items: unknown, done: (result: { readonly code: number; readonly error?: Error }) => void): void;
}

/** The SDK would drop what it cannot send without a word. */
function reporting<T extends Exporter>(exporter: T, what: string, warn: Warn): T {
  const send = exporter.export.bind(exporter);
  exporter.export = (items, done) =>
    send(items, (result) => {
      if (result.error) warn(`${what} did not reach the OpenTelemetry collector: ${describeError(result.error)}`);
      done(result);
    });
  return exporter;
}
