import { RailsError } from '../core/errors';
import { checkOptions, checkType, isWebUrl } from '../core/options';
import { sink, type Sink, type SinkOptions } from '../core/sink';

export interface HttpSinkOptions extends Partial<Omit<SinkOptions, 'deliver'>> {
  readonly headers?: Readonly<Record<string, string>>;
}

const code = 'invalid_definition';

/** Posts each record as JSON. The address and the headers may be secrets, so no error quotes them or the response. */
export function httpSink(url: string, options: HttpSinkOptions = {}): Sink {
  checkOptions('httpSink()', options, ['name', 'headers', 'timeout', 'retries'], code);
  if (!isWebUrl(url) || new URL(url).username || new URL(url).password)
    throw new RailsError(code, 'httpSink() needs an http:// or https:// address. Put credentials in its headers.');
  const { name = 'http', headers: given, ...rest } = options;
  const fixed = parseHeaders(given);
  return sink({
    ...rest,
    name,
    async deliver(record, { signal }) {
      const headers = new Headers(fixed);
      headers.set('content-type', 'application/json');
      headers.set('idempotency-key', record.idempotencyKey);
      // A redirect would carry the headers and the record to another address.
      const request = { method: 'POST', headers, body: JSON.stringify(record), redirect: 'manual', signal } as const;
      const response = await fetch(url, request).catch((error: { cause?: { code?: string } }) => {
        throw new Error(`The request failed (${error.cause?.code ?? 'no response'}).`);
      });
      await response.body?.cancel().catch(() => undefined);
      if (!response.ok) throw new Error(`The endpoint answered ${response.status}.`);
    },
  });
}

function parseHeaders(headers: HttpSinkOptions['headers'] = {}): Headers {
  try {
    for (const value of Object.values(headers)) checkType('A header', value ?? null, 'string');
    return new Headers(headers);
  } catch {
    throw new RailsError(code, 'httpSink(): headers must be an object of valid header names and one-line strings.');
  }
}
