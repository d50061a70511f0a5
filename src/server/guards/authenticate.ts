import { createHash, timingSafeEqual } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import type { MiddlewareHandler } from 'hono';
import { RailsError } from '../../index';
import type { Caller, ServerEnv } from '../context';
import { parse } from '../problem';
import { callerSchema, type Settings } from '../settings';

const confirmEveryMs = 60_000;

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

/** Takes as long wherever the two differ. */
export function sameSecret(given: string, expected: string): boolean {
  return timingSafeEqual(digest(given), digest(expected));
}

/** Sets `caller`, or refuses. On a server with no credentials, which only loopback reaches, everyone is an admin. */
export function authenticate(settings: Settings): MiddlewareHandler<ServerEnv> {
  const admin = settings.token === undefined ? [] : [{ token: settings.token, admin: true }];
  const known = [...admin, ...(settings.tokens ?? [])].map(({ token, ...caller }) => ({ hash: digest(token), caller }));

  async function identify({ url, method, headers }: Request): Promise<Caller | undefined> {
    if (!settings.secured) return { admin: true };
    const given = digest(/^Bearer +(\S+)$/i.exec(headers.get('authorization') ?? '')?.[1] ?? '');
    const match = known.find(({ hash }) => timingSafeEqual(hash, given));
    if (match) return match.caller;
    try {
      const caller = await settings.authenticate?.(new Request(url, { method, headers: [...headers] }));
      return caller ? parse('Its result', callerSchema, caller) : undefined;
    } catch (cause) {
      throw new Error('The authenticate function failed.', { cause });
    }
  }

  return async (c, next) => {
    const caller = await identify(c.req.raw);
    if (!caller) throw new RailsError('unauthorized', 'Send a valid token, as "Authorization: Bearer TOKEN".');
    let confirmedAt = performance.now();
    c.set('caller', caller);
    c.set('confirmCaller', async () => {
      if (performance.now() - confirmedAt < confirmEveryMs) return;
      if (!isDeepStrictEqual(await identify(c.req.raw), caller))
        throw new RailsError('unauthorized', 'The credential has expired or changed. Connect again with a valid one.');
      confirmedAt = performance.now();
    });
    await next();
  };
}
