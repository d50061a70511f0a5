import { Hono } from 'hono';
import { cors } from 'hono/cors';
import { RailsError } from '../index';
import { a2aRoutes } from './a2a/routes';
import { consoleRoutes } from './console';
import type { ServerContext, ServerEnv } from './context';
import { authenticate } from './guards/authenticate';
import { limitBody } from './guards/body';
import { checkOrigin } from './guards/origin';
import { mcpRoutes } from './mcp/routes';
import { openaiRoutes } from './openai/routes';
import { documentRoutes } from './openapi';
import { errorBody } from './problem';
import { mount } from './route';
import { apiRoutes } from './routes';
import { healthRoutes } from './routes/health';
import type { Settings } from './settings';
import { joinTrace } from './trace';
import { webhookRoutes } from './webhooks/routes';

/** A browser hides these from another site's page unless told, and the protocols' clients act on them. */
const exposeHeaders = ['retry-after', 'www-authenticate', 'mcp-session-id', 'x-should-retry', 'x-ignored-parameters'];

/** Order matters: a route is subject to the guards that come before it. */
export function createApp(context: ServerContext, settings: Settings): Hono<ServerEnv> {
  // Routes match the path as it was sent, so nothing in an id can change which one does.
  const app = new Hono<ServerEnv>({ getPath: ({ url }) => new URL(url).pathname });
  app.use(async (c, next) => {
    await next();
    c.header('x-content-type-options', 'nosniff');
    if (!c.res.headers.has('cache-control')) c.header('cache-control', 'no-store');
  });
  app.route('/', healthRoutes(context));

  app.use(checkOrigin(settings));
  if (settings.allowedOrigins) app.use(cors({ origin: [...settings.allowedOrigins], exposeHeaders, maxAge: 600 }));
  app.route('/', consoleRoutes());
  app.route('/', documentRoutes(context));
  app.route('/', webhookRoutes(context, settings.webhooks ?? {}));

  app.use(authenticate(settings), limitBody(context.limits), joinTrace);
  app.route('/', mount(context, apiRoutes));
  app.route('/', openaiRoutes(context));
  app.route('/', mcpRoutes(context));
  app.route('/', a2aRoutes(context));

  app.notFound(({ req }) => {
    throw new RailsError('unknown_route', `There is no ${req.method} ${req.path}. /openapi.json lists the routes.`);
  });
  app.onError((error, c) => {
    const problem = context.problem(error);
    if (problem.status === 401) c.header('www-authenticate', 'Bearer');
    if (problem.status === 429 || problem.status === 503) c.header('retry-after', '1');
    return c.json(errorBody(problem), problem.status);
  });
  return app;
}
