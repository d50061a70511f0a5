import { readdir, readFile } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { Hono } from 'hono';
import type { ServerEnv } from './context';

const folder = join(__dirname, '..', '..', 'dist', 'console');

const mediaTypes: Readonly<Record<string, string>> = {
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.woff2': 'font/woff2',
};

/** The page can load and reach only this server, cannot turn text into markup or code, and cannot be framed. */
const policy = [
  "default-src 'none'",
  ...['script', 'style', 'font', 'img', 'connect'].map((kind) => `${kind}-src 'self'`),
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
].join('; ');

const protections = { 'content-security-policy': policy, 'referrer-policy': 'same-origin' };

/** The console's files. They hold no data, and so need no credential. */
export function consoleRoutes(): Hono<ServerEnv> {
  return new Hono<ServerEnv>()
    .get('/', async (c) => c.html(await readFile(join(folder, 'index.html'), 'utf8'), 200, protections))
    .get('/assets/:name', async (c) => {
      const name = c.req.param('name');
      if (!(await readdir(join(folder, 'assets'))).includes(name)) return c.notFound();
      const type = mediaTypes[extname(name)];
      return c.body(await readFile(join(folder, 'assets', name)), 200, {
        ...protections,
        'content-type': type ?? 'text/plain; charset=utf-8',
        // All but the licences are named by their content.
        ...(type && { 'cache-control': 'public, max-age=31536000, immutable' }),
      });
    });
}
