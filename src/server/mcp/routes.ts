import { Hono } from 'hono';
import type { ServerContext, ServerEnv } from '../context';

export function mcpRoutes(context: ServerContext): Hono<ServerEnv> {
  return (
    new Hono<ServerEnv>()
      .post('/mcp', async (c) => (await import('./answer.js')).answer(c, context))
      // There is no stream of the server's own to open, and no connection to end.
      .all('/mcp', (c) => c.body(null, 405, { allow: 'POST' }))
  );
}
