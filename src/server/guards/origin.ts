import { isIP } from 'node:net';
import type { MiddlewareHandler } from 'hono';
import { RailsError } from '../../index';
import type { ServerEnv } from '../context';
import type { Settings } from '../settings';

const proxyHeader = /^(forwarded|x-forwarded-.*|x-real-ip|via)$/;

/** Keeps web pages out: one whose own name has been pointed at this address, and one that calls from another site. */
export function checkOrigin(settings: Settings): MiddlewareHandler<ServerEnv> {
  const { host: bound, publicUrl, secured, allowedHosts = [], allowedOrigins = [] } = settings;
  const outside = publicUrl === undefined ? undefined : new URL(publicUrl);
  const names = new Set(['localhost', bound, outside?.hostname, ...allowedHosts].map((name) => name?.toLowerCase()));

  return async (c, next) => {
    const host = c.req.header('host')?.toLowerCase() ?? '';
    const name = host.replace(/:\d+$/, '').replace(/^\[(.*)\]$/, '$1');
    // An address, unlike a name, cannot be pointed elsewhere.
    if (!isIP(name) && !names.has(name))
      refuse(`This server does not answer to ${JSON.stringify(name)}. Set its publicUrl or allowedHosts.`);
    if (!secured && Object.keys(c.req.header()).some((header) => proxyHeader.test(header)))
      refuse('This server has no token, so it takes no request through a proxy. Give it one.');

    const origin = c.req.header('origin');
    if (origin === undefined) {
      // Another site's images and frames carry no Origin. A link to the console is fine.
      const foreign = /^(cross|same)-site$/.test(c.req.header('sec-fetch-site') ?? '');
      if (foreign && c.req.header('sec-fetch-dest') !== 'document') refuse('Other sites may not embed this server.');
    } else if (![`http://${host}`, `https://${host}`, outside?.origin, ...allowedOrigins].includes(origin)) {
      refuse(`Pages from ${JSON.stringify(origin)} may not call this server. Set its allowedOrigins.`);
    }
    await next();
  };
}

function refuse(message: string): never {
  throw new RailsError('forbidden', message);
}
