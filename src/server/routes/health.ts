import { setTimeout as sleep } from 'node:timers/promises';
import { Hono } from 'hono';
import { z } from 'zod';
import type { ServerContext, ServerEnv } from '../context';
import type { Operation } from '../route';
import { errorBody } from '../problem';

const patienceMs = 2000;
const replies = { 200: z.object({ status: z.literal('ok') }) };

export const healthOperations: readonly Operation[] = [
  { id: 'getHealth', method: 'get', path: '/healthz', summary: 'Whether the process answers', replies },
  { id: 'getReadiness', method: 'get', path: '/readyz', summary: 'Whether Postgres answers too', replies },
];

/** Readiness leaves Temporal out, since a message is safe once Postgres has it. */
export function healthRoutes({ client, closing, problem }: ServerContext): Hono<ServerEnv> {
  // These need no token, so any number of callers share one query.
  let probe: Promise<boolean> | undefined;
  const answers = (): Promise<boolean> =>
    (probe ??= client
      .agents()
      .then(
        () => true,
        (error: unknown) => (problem(error), false),
      )
      .finally(() => (probe = undefined)));

  return new Hono<ServerEnv>()
    .get('/healthz', (c) => c.json({ status: 'ok' }))
    .get('/readyz', async (c) => {
      closing.throwIfAborted();
      if (await Promise.race([answers(), sleep(patienceMs, false, { ref: false })])) return c.json({ status: 'ok' });
      return c.json(errorBody({ code: 'database_unreachable', message: 'Postgres does not answer.' }), 503);
    });
}
