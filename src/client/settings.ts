import { readFileSync } from 'node:fs';
import { describeError, RailsError } from '../core/errors';
import { checkCount, checkOptions, checkType } from '../core/options';
import type { TelemetryOptions } from '../telemetry/open';

export interface TlsOptions {
  readonly serverNameOverride?: string;
  readonly serverRootCACertificate?: Uint8Array;
  readonly clientCertPair?: { readonly crt: Uint8Array; readonly key: Uint8Array };
}

export interface TemporalOptions {
  readonly address?: string;
  readonly namespace?: string;
  readonly apiKey?: string;
  readonly tls?: boolean | TlsOptions;
}

/** Whichever server has no address, here or in the environment, is started locally under `home`. */
export interface ConnectionOptions {
  readonly databaseUrl?: string;
  readonly temporal?: TemporalOptions;
  readonly home?: string;
  /** The most Postgres connections for queries. Default 10. One more listens for notifications. */
  readonly poolSize?: number;
  /** False does without LISTEN and NOTIFY, as a transaction pooler requires. Readers then poll. */
  readonly notifications?: boolean;
  /** OpenTelemetry is on where an SDK is registered or OTEL_* names a collector. False keeps it off. */
  readonly telemetry?: false | TelemetryOptions;
  /** Hears of what is wrong but is not an error, such as a turn with no worker. By default it goes to standard error. */
  readonly onWarning?: (message: string) => void;
}

export interface Settings extends ConnectionOptions {
  readonly temporal: TemporalOptions & { readonly namespace: string };
  readonly poolSize: number;
}

export const connectionOptionNames = [
  'databaseUrl',
  'temporal',
  'home',
  'poolSize',
  'notifications',
  'telemetry',
  'onWarning',
];

const env = (name: string): string | undefined => process.env[name]?.trim() || undefined;
const isOff = (name: string): boolean => /^(0|false|no|off)$/i.test(env(name) ?? '');

export function settingsOf({
  databaseUrl,
  temporal = {},
  home,
  poolSize = 10,
  notifications = !isOff('DURABLE_RAILS_NOTIFICATIONS'),
  telemetry = {},
  onWarning,
}: ConnectionOptions): Settings {
  checkOptions('temporal', temporal, ['address', 'namespace', 'apiKey', 'tls']);
  // These may hold secrets, so the message does not show the value.
  for (const [name, value] of Object.entries({
    databaseUrl,
    home,
    'temporal.address': temporal.address,
    'temporal.namespace': temporal.namespace,
    'temporal.apiKey': temporal.apiKey,
  })) {
    if (value !== undefined && typeof value !== 'string')
      throw new RailsError('invalid_argument', `${name} must be a string.`);
  }
  if (temporal.tls !== undefined && typeof temporal.tls !== 'boolean')
    checkOptions('temporal.tls', temporal.tls, ['serverNameOverride', 'serverRootCACertificate', 'clientCertPair']);
  checkCount('poolSize', poolSize, 1);
  checkType('notifications', notifications, 'boolean');
  if (telemetry !== false) {
    checkOptions('telemetry', telemetry, ['content']);
    checkType('telemetry.content', telemetry.content, 'boolean');
  }
  checkType('onWarning', onWarning, 'function');
  const address = temporal.address ?? env('TEMPORAL_ADDRESS');
  return {
    databaseUrl: databaseUrl ?? env('DATABASE_URL'),
    home,
    poolSize,
    notifications,
    telemetry,
    onWarning,
    // The environment's namespace and credentials are for the server that it names, not for a local one.
    temporal: address
      ? {
          address,
          namespace: temporal.namespace ?? env('TEMPORAL_NAMESPACE') ?? 'default',
          apiKey: temporal.apiKey ?? env('TEMPORAL_API_KEY'),
          tls: temporal.tls ?? tlsFromEnvironment(),
        }
      : { ...temporal, namespace: temporal.namespace ?? 'default' },
  };
}

function tlsFromEnvironment(): TemporalOptions['tls'] {
  const wanted = env('TEMPORAL_TLS');
  if (isOff('TEMPORAL_TLS')) return false;
  const [crt, key, ca] = ['CLIENT_CERT', 'CLIENT_KEY', 'SERVER_CA_CERT'].map(pem);
  const serverNameOverride = env('TEMPORAL_TLS_SERVER_NAME');
  if (!crt !== !key)
    throw new RailsError(
      'invalid_argument',
      'Set both TEMPORAL_TLS_CLIENT_CERT_* and TEMPORAL_TLS_CLIENT_KEY_*, or neither.',
    );
  if (!(wanted ?? crt ?? ca ?? serverNameOverride)) return undefined;
  return { serverNameOverride, serverRootCACertificate: ca, clientCertPair: crt && key && { crt, key } };
}

function pem(name: string): Uint8Array | undefined {
  const [data, path] = [env(`TEMPORAL_TLS_${name}_DATA`), env(`TEMPORAL_TLS_${name}_PATH`)];
  try {
    return data ? Buffer.from(data) : path ? readFileSync(path) : undefined;
  } catch (error) {
    throw new RailsError('invalid_argument', `Cannot read TEMPORAL_TLS_${name}_PATH: ${describeError(error)}`, {
      cause: error,
    });
  }
}
