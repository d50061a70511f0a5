import type { ResponseConfig, RouteConfig } from '@asteasolutions/zod-to-openapi';
import { Hono } from 'hono';
import { z } from 'zod';
import type { ServerContext, ServerEnv } from './context';
import type { Operation } from './route';
import { apiRoutes } from './routes';
import { healthOperations } from './routes/health';
import { errorReply } from './schemas/replies';
import { webhookOperation } from './webhooks/routes';

export function documentRoutes(context: ServerContext): Hono<ServerEnv> {
  let made: Promise<object> | undefined;
  return new Hono<ServerEnv>().get('/openapi.json', async (c) => c.json(await (made ??= documentOf(context))));
}

async function documentOf({ publicUrl }: ServerContext): Promise<object> {
  const { OpenAPIRegistry, OpenApiGeneratorV31 } = await import('@asteasolutions/zod-to-openapi');
  const registry = new OpenAPIRegistry();
  registry.registerComponent('securitySchemes', 'token', { type: 'http', scheme: 'bearer' });
  for (const operation of apiRoutes) registry.registerPath(describe(operation));
  for (const operation of [webhookOperation, ...healthOperations])
    registry.registerPath({ ...describe(operation), security: [] });
  return new OpenApiGeneratorV31(registry.definitions).generateDocument({
    openapi: '3.1.0',
    info: { title: 'durable-rails', version: '1' },
    servers: [{ url: publicUrl ?? '/' }],
    security: [{ token: [] }],
  });
}

function describe({ id, method, path, summary, query, headers, body, replies }: Operation): RouteConfig {
  const names = path.match(/(?<=\{)\w+/g) ?? [];
  return {
    operationId: id,
    method,
    path,
    summary,
    request: {
      params: z.object(Object.fromEntries(names.map((name) => [name, z.string()]))),
      query,
      headers,
      body: body && { required: !body.safeParse({}).success, content: { 'application/json': { schema: body } } },
    },
    responses: Object.fromEntries(
      Object.entries({ ...replies, default: errorReply }).map(([status, reply]) => [status, responseOf(reply)]),
    ),
  };
}

function responseOf(reply: Operation['replies'][number]): ResponseConfig {
  if (reply === 'nothing') return { description: 'Done' };
  if (reply !== 'stream')
    return { description: reply.description ?? 'Done', content: { 'application/json': { schema: reply } } };
  return {
    description: 'Server-sent events. Each `data` is an Event in JSON, and `id` is its seq',
    content: { 'text/event-stream': { schema: { type: 'string' } } },
  };
}
