import { z } from 'zod';
import { route } from '../route';
import * as replies from '../schemas/replies';
import { idempotency, name, paging } from '../schemas/requests';

export const decisionRoutes = [
  route(
    {
      id: 'listApprovals',
      method: 'get',
      path: '/v1/approvals',
      summary: 'The calls that wait for a person, in all sessions',
      query: z.strictObject(paging),
      replies: { 200: replies.page(replies.agentApproval) },
    },
    ({ access, query }) => access.approvals(query),
  ),

  route(
    {
      id: 'listSessionApprovals',
      method: 'get',
      path: '/v1/sessions/{id}/approvals',
      summary: 'The calls that wait for a person, in this session and its sub-agents',
      replies: { 200: replies.page(replies.approval) },
    },
    async ({ access, params }) => ({ items: await (await access.open(params.id)).approvals() }),
  ),

  route(
    {
      id: 'approve',
      method: 'post',
      path: '/v1/sessions/{id}/approvals/{approval}/approve',
      summary: 'Let a call run. For approvers',
      body: z.strictObject({ input: z.unknown().optional().describe("In place of the model's") }),
      replies: { 204: 'nothing' },
    },
    async ({ access, params, body }) => {
      access.require('approver', 'approve a call');
      await (await access.open(params.id)).approve(params.approval, { ...body, by: access.caller.user?.id });
    },
  ),

  route(
    {
      id: 'deny',
      method: 'post',
      path: '/v1/sessions/{id}/approvals/{approval}/deny',
      summary: 'Refuse a call. For approvers',
      body: z.strictObject({ reason: z.string().optional().describe('The model is told this') }),
      replies: { 204: 'nothing' },
    },
    async ({ access, params, body }) => {
      access.require('approver', 'deny a call');
      await (await access.open(params.id)).deny(params.approval, { ...body, by: access.caller.user?.id });
    },
  ),

  route(
    {
      id: 'emit',
      method: 'post',
      path: '/v1/sessions/{id}/emit',
      summary: 'Send an event to a flow. For approvers',
      headers: idempotency,
      body: z.strictObject({ event: name, payload: z.unknown().optional() }),
      replies: { 204: 'nothing' },
    },
    async ({ access, params, headers, body }) => {
      access.require('approver', 'emit an event');
      await (await access.open(params.id)).emit(body.event, body.payload, { id: headers['idempotency-key'] });
    },
  ),
];
