import { describeError, RailsError } from '../core/errors';
import type { Telemetry } from './telemetry';

export interface TelemetryOptions {
  /** Puts messages, and tools' arguments and results, on spans. */
  readonly content?: boolean;
}

export type Signal = 'TRACES' | 'METRICS';

export const variable = (name: string): string | undefined => process.env[`OTEL_${name}`]?.trim() || undefined;

/** Undefined unless the program has registered an SDK, or the environment names a collector. Nothing is then loaded. */
export async function openTelemetry(
  options: TelemetryOptions | false | undefined,
  warn: (message: string) => void,
): Promise<Telemetry | undefined> {
  if (options === false || variable('SDK_DISABLED')?.toLowerCase() === 'true') return undefined;
  try {
    if (!isRegistered()) await startOwnSdk(warn);
  } catch (error) {
    // These variables are often set for a whole cluster, and must not keep a worker from starting.
    warn(`OpenTelemetry is off. ${describeError(error)}`);
  }
  if (!isRegistered()) return undefined;
  const { Telemetry } = await import('./telemetry.js');
  const asked = /^(true|span_only|span_and_event)$/i.test(
    variable('INSTRUMENTATION_GENAI_CAPTURE_MESSAGE_CONTENT') ?? '',
  );
  return new Telemetry(options?.content ?? asked, warn);
}

async function startOwnSdk(warn: (message: string) => void): Promise<void> {
  const signals = (['TRACES', 'METRICS'] as const).filter(isWanted);
  if (signals.length === 0) return;
  const { startSdk } = await import('./sdk.js');
  if (!isRegistered()) startSdk(signals, warn);
}

/** Every copy of @opentelemetry/api 1.x keeps its providers under this key. */
function isRegistered(): boolean {
  const api = Reflect.get(globalThis, Symbol.for('opentelemetry.js.api.1')) as Record<string, unknown> | undefined;
  return Boolean(api?.trace ?? api?.metrics);
}

function isWanted(signal: Signal): boolean {
  const exporters = variable(`${signal}_EXPORTER`)
    ?.toLowerCase()
    .split(/\s*,\s*/);
  const endpoint = variable(`EXPORTER_OTLP_${signal}_ENDPOINT`) ?? variable('EXPORTER_OTLP_ENDPOINT');
  if (!(exporters ? exporters.includes('otlp') : endpoint)) return false;
  // The exporters would quietly send to their default address instead.
  if (endpoint && !(/^https?:\/\//i.test(endpoint) && URL.canParse(endpoint))) {
    throw new RailsError(
      'invalid_argument',
      'The OTLP endpoint (OTEL_EXPORTER_OTLP_ENDPOINT) must be a URL such as http://localhost:4318.',
    );
  }
  return true;
}
