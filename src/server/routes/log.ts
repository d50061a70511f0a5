import { z } from 'zod';
import type { Event, EventType, Page } from '../../index';
import { route } from '../route';
import * as replies from '../schemas/replies';
import { at, count, flag, limit, list, paging } from '../schemas/requests';
import { eventStream } from '../stream';
import { framesOf, resumable, resumePoint } from './resume';

/** In characters of JSON. */
const pageSize = 8 * 1024 * 1024;

/** Ends a page early once it is large. It always has its first item. */
async function boundedPage(source: AsyncIterable<Event>, most: number): Promise<Page<Event>> {
  const items: Event[] = [];
  let size = 0;
  for await (const item of source) {
    if (items.length === most || size >= pageSize) return { items, cursor: String(items.at(-1)?.seq) };
    size += JSON.stringify(item).length;
    items.push(item);
  }
  return { items };
}

export const logRoutes = [
  route(
    {
      id: 'listMessages',
      method: 'get',
      path: '/v1/sessions/{id}/messages',
      summary: 'The transcript, oldest first',
      query: z.strictObject({ at, role: replies.role.optional(), ...paging }),
      replies: { 200: replies.page(replies.message) },
    },
    async ({ access, params, query }) => (await access.open(params.id)).transcript(query),
  ),

  route(
    {
      id: 'listEvents',
      method: 'get',
      path: '/v1/sessions/{id}/events',
      summary: 'A page of the log, in order. With `before` or `last` it is the page that ends there',
      query: z.strictObject({
        after: count(0).optional(),
        before: count(0).optional(),
        last: flag.optional(),
        types: list.optional().describe('Event types, with commas'),
        limit,
        cursor: count(0).optional().describe('Goes on in the same direction'),
      }),
      replies: { 200: replies.page(replies.event) },
    },
    async ({ access, params, query: { after, before, last, types, limit, cursor } }) => {
      const newestFirst = last === true || before !== undefined;
      const events = (await access.open(params.id)).events({
        ...(newestFirst ? { after, before: cursor ?? before } : { after: cursor ?? after }),
        // The client refuses any other type.
        types: types as EventType[] | undefined,
        newestFirst,
        limit: limit + 1,
      });
      const page = await boundedPage(events, limit);
      if (newestFirst) page.items.reverse();
      return page;
    },
  ),

  route(
    {
      id: 'streamSession',
      method: 'get',
      path: '/v1/sessions/{id}/stream',
      summary: "The session's events, and then new ones as they commit",
      ...resumable,
    },
    async (call) => {
      const session = await call.access.open(call.params.id);
      const after = await resumePoint(session, call);
      return eventStream(call.c, call.context, (signal) =>
        framesOf(call, session.events({ after, follow: true, signal })),
      );
    },
  ),

  route(
    {
      id: 'getStore',
      method: 'get',
      path: '/v1/sessions/{id}/store',
      summary: 'Counters, state, queues and stats',
      query: z.strictObject({ at }),
      replies: { 200: replies.snapshot },
    },
    async ({ access, params, query }) => (await access.open(params.id)).store(query),
  ),

  route(
    {
      id: 'getCounterSeries',
      method: 'get',
      path: '/v1/sessions/{id}/counters',
      summary: "Each counter's values over the log, thinned for plotting",
      query: z.strictObject({ points: count(3, 2000).optional() }),
      replies: { 200: replies.series },
    },
    async ({ access, params, query }) => ({ series: await (await access.open(params.id)).counterSeries(query) }),
  ),

  route(
    {
      id: 'listRules',
      method: 'get',
      path: '/v1/sessions/{id}/rules',
      summary: 'The rules in force. For admins',
      replies: { 200: replies.page(replies.rule) },
    },
    async ({ access, params }) => {
      access.require('admin', 'read rules');
      return { items: await (await access.open(params.id)).rules.list() };
    },
  ),

  route(
    {
      id: 'explainRule',
      method: 'get',
      path: '/v1/sessions/{id}/rules/{rule}/explain',
      summary: 'Why a rule did or did not fire. For admins',
      query: z.strictObject({ at }),
      replies: { 200: replies.explanation },
    },
    async ({ access, params, query }) => {
      access.require('admin', 'read rules');
      return (await access.open(params.id)).explain(params.rule, query);
    },
  ),
];
