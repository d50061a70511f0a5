import type { Context, MiddlewareHandler } from 'hono';
import { RailsError } from '../../index';
import type { ServerEnv } from '../context';
import type { Limits } from '../settings';

/** Counts what arrives, so a body that declares no length is held to the limit too. */
export async function readBody(c: Context<ServerEnv>, limit: number): Promise<Buffer<ArrayBuffer>> {
  const tooLarge = (): RailsError =>
    new RailsError('limit_exceeded', `A body may have at most ${limit.toLocaleString('en-US')} bytes.`);
  if (Number(c.req.header('content-length')) > limit) throw tooLarge();
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    // The socket must outlive the loop, to carry the refusal.
    for await (const chunk of c.env.incoming.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      if ((size += chunk.length) > limit) break;
      chunks.push(chunk);
    }
  } catch (cause) {
    throw new RailsError('invalid_argument', 'The body was cut short.', { cause });
  }
  if (size > limit) throw tooLarge();
  return Buffer.concat(chunks);
}

/** After this, a request's body is in memory, within the limits, and declared as JSON, which no HTML form can do. */
export function limitBody({ bodyBytes, bodyValues }: Limits): MiddlewareHandler<ServerEnv> {
  return async (c, next) => {
    const { url, method, headers, signal } = c.req.raw;
    if (method !== 'GET' && method !== 'HEAD') {
      const body = await readBody(c, bodyBytes);
      if (body.length > 0 && !/^application\/([\w.-]+\+)?json *(;|$)/i.test(headers.get('content-type') ?? ''))
        throw new RailsError('unsupported_media_type', 'Send JSON, with "Content-Type: application/json".');
      if (valuesIn(body) > bodyValues)
        throw new RailsError('limit_exceeded', `A body may have at most ${bodyValues.toLocaleString('en-US')} values.`);
      c.req.raw = new Request(url, { method, headers: [...headers], signal, body });
    }
    await next();
  };
}

const [quote, backslash, comma, bracket, brace] = Buffer.from('"\\,[{');

/** Counts without parsing. An empty list or object counts twice. */
function valuesIn(json: Buffer): number {
  let count = 1;
  let quoted = false;
  for (let index = 0; index < json.length; index++) {
    const byte = json[index];
    if (byte === quote) quoted = !quoted;
    else if (byte === backslash) index += Number(quoted);
    else if (!quoted && (byte === comma || byte === bracket || byte === brace)) count++;
  }
  return count;
}

export function parseJson(body: ArrayBuffer | Uint8Array): unknown {
  try {
    return JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(body));
  } catch (cause) {
    throw new RailsError('invalid_argument', 'The body is not JSON in UTF-8.', { cause });
  }
}
