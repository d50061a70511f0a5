import { Hono } from 'hono';
import { Access } from '../access';
import type { ServerContext, ServerEnv } from '../context';
import { cardOf } from './card';

export function a2aRoutes(context: ServerContext): Hono<ServerEnv> {
  return new Hono<ServerEnv>()
    .get('/a2a/:agent/.well-known/agent-card.json', async (c) => {
      const agent = await new Access(context, c.var.caller).agent(c.req.param('agent'));
      return c.json(cardOf(context, agent, c.req.url));
    })
    .post('/a2a/:agent', async (c) => (await import('./answer.js')).answer(c, context, c.req.param('agent')));
}
