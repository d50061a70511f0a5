import type { CallToolResult, Tool } from '@modelcontextprotocol/sdk/types.js';
import { z } from 'zod';
import type { AgentInfo } from '../../index';
import { name } from '../schemas/requests';
import type { Standing, Watched } from '../standing';
import { digest } from '../tags';

export const argumentsSchema = z.strictObject({
  message: z.string().optional().describe("What to ask. Leave it out to get the answer to the session's last message."),
  session: name.optional().describe('The sessionId of an earlier result, to go on with that conversation.'),
});

const resultSchema = z.object({
  sessionId: z.string(),
  turnId: z.string(),
  status: z.enum(['completed', 'stopped', 'cancelled', 'failed', 'waiting', 'running']),
  text: z.string().describe('The answer, or why there is none yet'),
  output: z.unknown().optional().describe('The answer as data, if the agent gives it so'),
  reason: z.string().optional(),
  approvals: z.array(z.object({ id: z.string(), tool: z.string(), input: z.unknown() })).optional(),
});

// Both are schemas of objects, which is all that the SDK's type asks.
const inputSchema = z.toJSONSchema(argumentsSchema, { target: 'draft-7' }) as Tool['inputSchema'];
const outputSchema = z.toJSONSchema(resultSchema, { target: 'draft-7', io: 'input' }) as Tool['inputSchema'];

const comeBack = 'For the answer, call this tool again with this session and no message.';

/** Models take only such names, and one that they refuse would fail a host's every request. */
export function toolName(agent: string): string {
  return /^[\w-]{1,64}$/.test(agent)
    ? agent
    : `${agent.replace(/[^\w-]+/g, '_').slice(0, 50)}_${digest(agent).slice(0, 8)}`;
}

export function toolOf({ name, description }: AgentInfo): Tool {
  return { name: toolName(name), description: description || `Ask the agent ${name}.`, inputSchema, outputSchema };
}

export function errorResult(text: string): CallToolResult {
  return { content: [{ type: 'text', text }], isError: true };
}

export function resultOf({ session, turn }: Watched, standing: Standing): CallToolResult {
  const { text, output, ...rest } = {
    sessionId: session.id,
    turnId: turn.id,
    status: standing.status,
    ...describe(standing),
  };
  return {
    // Many hosts show their model only the content, and it needs the session too.
    content: [text, JSON.stringify(rest)].filter(Boolean).map((each) => ({ type: 'text', text: each })),
    structuredContent: { ...rest, text, output },
    isError: ['failed', 'stopped', 'cancelled'].includes(standing.status),
  };
}

function describe(standing: Standing): Omit<z.output<typeof resultSchema>, 'sessionId' | 'turnId' | 'status'> {
  switch (standing.status) {
    case 'running':
      return { text: `The agent is still at work. ${comeBack}` };
    case 'waiting': {
      const approvals = [...standing.approvals];
      return {
        text: `The agent waits for ${approvals.length > 0 ? "a person's approval" : 'an event'}. ${comeBack}`,
        approvals,
      };
    }
    case 'failed':
      return { text: '', reason: standing.reason };
    default:
      return { text: standing.text, output: standing.output, reason: standing.reason };
  }
}
