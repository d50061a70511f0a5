import { z } from 'zod';
import { RailsError, type Session, type SessionInfo } from '../../index';
import { hasCode } from '../problem';
import { route } from '../route';
import * as replies from '../schemas/replies';
import { flag, name, paging } from '../schemas/requests';

export async function infoOf(session: Session): Promise<SessionInfo> {
  const info = await session.info();
  if (info) return info;
  throw new RailsError('unknown_session', `Session ${JSON.stringify(session.id)} has just been deleted.`);
}

export const sessionRoutes = [
  route(
    {
      id: 'listSessions',
      method: 'get',
      path: '/v1/sessions',
      summary: 'List sessions, newest first',
      query: z.strictObject({
        agent: name.optional(),
        status: replies.status.optional(),
        parent: name.optional().describe('Only the sub-agents of this session'),
        topLevel: flag.optional().describe('Leave out the sessions of sub-agents'),
        ...paging,
      }),
      replies: { 200: replies.page(replies.sessionInfo) },
    },
    ({ access, query }) => access.sessions(query),
  ),

  route(
    {
      id: 'getSession',
      method: 'get',
      path: '/v1/sessions/{id}',
      summary: "A session's agent, status and cost",
      replies: { 200: replies.sessionInfo },
    },
    async ({ access, params }) => infoOf(await access.open(params.id)),
  ),

  route(
    {
      id: 'deleteSession',
      method: 'delete',
      path: '/v1/sessions/{id}',
      summary: 'Erase a session. For admins, since its record of spend goes with it',
      replies: { 204: 'nothing' },
    },
    async ({ access, params }) => {
      access.require('admin', 'delete a session');
      await (await access.open(params.id)).delete();
    },
  ),

  route(
    {
      id: 'cancelSession',
      method: 'post',
      path: '/v1/sessions/{id}/cancel',
      summary: 'Cancel the running turn, the queued ones and all tasks',
      replies: { 204: 'nothing' },
    },
    async ({ access, params }) => (await access.open(params.id)).cancel(),
  ),

  route(
    {
      id: 'forkSession',
      method: 'post',
      path: '/v1/sessions/{id}/fork',
      summary: "Start a session from a point in this one's log",
      body: z.strictObject({ at: z.union([z.int().min(0), name]).optional(), id: name.optional() }),
      replies: { 201: replies.sessionInfo },
    },
    async ({ c, access, params, body }) => c.json(await infoOf(await access.fork(params.id, body)), 201),
  ),

  route(
    {
      id: 'getGraph',
      method: 'get',
      path: '/v1/sessions/{id}/graph',
      summary: "A flow's graph, with what this session has added, and the nodes that it is in",
      replies: { 200: replies.sessionGraph },
    },
    async ({ access, params }) => {
      const { flow } = await access.open(params.id);
      const graph = await flow.graph().catch((error: unknown) => {
        const notFlow = hasCode(error, 'invalid_argument');
        throw notFlow ? new RailsError('unknown_route', 'This session is not a flow, so it has no graph.') : error;
      });
      const node = (await flow.position())?.node;
      return { ...graph, active: node === undefined ? [] : [node] };
    },
  ),
];
