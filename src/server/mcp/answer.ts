import { randomUUID } from 'node:crypto';
import { Server } from '@modelcontextprotocol/sdk/server/index.js';
import { WebStandardStreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/webStandardStreamableHttp.js';
import {
  CallToolRequestSchema,
  CancelledNotificationSchema,
  ErrorCode,
  isInitializeRequest,
  ListToolsRequestSchema,
  McpError,
  type RequestId,
} from '@modelcontextprotocol/sdk/types.js';
import type { Context } from 'hono';
import { Access } from '../access';
import type { ServerContext, ServerEnv } from '../context';
import { parseJson } from '../guards/body';
import { tagOf } from '../tags';
import { callAgent, cancelCall } from './call';
import { errorResult, toolOf } from './tool';

/** Answers one message, with a server that lives only as long as the request. */
export async function answer(c: Context<ServerEnv>, context: ServerContext): Promise<Response> {
  const access = new Access(context, c.var.caller);
  const message = parseJson(await c.req.arrayBuffer());
  if (Array.isArray(message)) {
    const error = { code: ErrorCode.InvalidRequest, message: 'Send one message in each request, not a batch.' };
    return c.json({ jsonrpc: '2.0', id: null, error }, 400);
  }
  // It is stored nowhere. It only tells one client's request ids from another's, for a cancel.
  const connection = c.req.header('mcp-session-id');
  const tagFor = (id?: RequestId): string | undefined =>
    connection && id !== undefined ? tagOf(access, connection, id) : undefined;

  const cancelled = CancelledNotificationSchema.safeParse(message);
  const tag = tagFor(cancelled.data?.params.requestId);
  if (tag) await cancelCall(access, tag);

  const server = new Server({ name: 'durable-rails', version: '1' }, { capabilities: { tools: {} } });
  server.setRequestHandler(ListToolsRequestSchema, async () => {
    const agents = await access.agents().catch((error: unknown) => {
      throw new McpError(ErrorCode.InternalError, context.problem(error).message);
    });
    return { tools: agents.map(toolOf) };
  });
  server.setRequestHandler(CallToolRequestSchema, async ({ params }, { requestId, sendNotification }) => {
    const progressToken = params._meta?.progressToken;
    let progress = 0;
    function report(message: string): void {
      if (progressToken === undefined) return;
      const params = { progressToken, progress: ++progress, message };
      sendNotification({ method: 'notifications/progress', params }).catch(() => undefined);
    }
    try {
      return await callAgent(access, params, { tag: tagFor(requestId), signal: context.slots.hold(c), report });
    } catch (error) {
      const { code, message } = context.problem(error);
      if (code === 'unknown_agent') throw new McpError(ErrorCode.InvalidParams, message);
      return errorResult(message);
    }
  });

  const transport = new WebStandardStreamableHTTPServerTransport();
  await server.connect(transport);
  c.env.outgoing.once('close', () => void server.close().catch(context.problem));
  const response = await transport.handleRequest(c.req.raw, { parsedBody: message });
  if (isInitializeRequest(message)) response.headers.set('mcp-session-id', randomUUID());
  return response;
}
