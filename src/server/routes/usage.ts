import { z } from 'zod';
import type { UsageDimension } from '../../index';
import { route } from '../route';
import { page, usageRow } from '../schemas/replies';
import { list, name } from '../schemas/requests';

const time = z.string().optional().describe('ISO 8601');

export const usageRoute = route(
  {
    id: 'getUsage',
    method: 'get',
    path: '/v1/usage',
    summary: "Tokens and cost: everyone's for an admin, and otherwise the caller's own",
    query: z.strictObject({
      by: list.optional().describe('Any of agent, model, session, turn, user, hour, day, week and month, with commas'),
      from: time,
      to: time,
      agent: name.optional(),
      sessionId: name.optional(),
    }),
    replies: { 200: page(usageRow) },
  },
  async ({ access, context, query: { by, sessionId, ...filter } }) => ({
    items: await context.client.usage({
      ...filter,
      // The client refuses any other name.
      by: by as UsageDimension[] | undefined,
      sessionId: sessionId && access.sessionId(sessionId),
      user: access.caller.admin ? undefined : access.caller.user?.id,
    }),
  }),
);
