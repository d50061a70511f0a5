import { z } from 'zod';

const text = z.string();
const texts = z.array(text);
const time = z.iso.datetime();
const json = z.unknown();
const open = z.record(text, json);
const numbers = z.record(text, z.number());

export const page = (item: z.ZodType): z.ZodType =>
  z.object({ items: z.array(item), cursor: text.optional().describe('Absent on the last page') });

const failure = z.object({ code: text, message: text });

export const errorReply = z.object({ error: failure }).meta({ id: 'Error', description: 'What went wrong' });

export const role = z.enum(['system', 'user', 'assistant', 'tool']);

export const status = z.enum(['idle', 'running', 'waiting']);

const graph = z.object({
  start: text,
  nodes: z.array(
    z.object({
      name: text,
      kind: z.enum(['agent', 'parallel', 'run', 'wait']),
      agents: texts.optional(),
      events: texts.optional(),
    }),
  ),
  edges: z.array(z.object({ from: text, to: text, label: text.optional() })),
});

export const sessionGraph = graph.extend({ active: texts }).meta({ id: 'SessionGraph' });

const agent = { name: text, description: text, kind: z.enum(['agent', 'flow', 'team']), live: z.boolean() };

export const agentInfo = z.object(agent).meta({ id: 'AgentInfo' });

export const agentDetails = z
  .object({
    ...agent,
    tools: z.array(z.object({ name: text, description: text })),
    rules: texts,
    output: open.optional(),
    graph: graph.optional(),
    members: texts.optional(),
  })
  .meta({ id: 'AgentDetails' });

export const sessionInfo = z
  .object({
    id: text,
    agent: text,
    parent: text.optional(),
    seq: z.int(),
    status,
    costUsd: z.number(),
    createdAt: time,
    updatedAt: time,
  })
  .meta({ id: 'SessionInfo' });

const usage = { input: z.number(), output: z.number(), cacheRead: z.number(), cacheWrite: z.number() };

export const accepted = z
  .object({ sessionId: text, turnId: text })
  .meta({ id: 'Accepted', description: 'The turn is saved, and will run' });

const ids = { sessionId: text, turnId: text };

export const turn = z
  .discriminatedUnion('status', [
    z.object({ ...ids, status: z.literal('pending') }),
    z.object({ ...ids, status: z.literal('failed'), error: failure }),
    z.object({
      ...ids,
      status: z.enum(['completed', 'stopped', 'cancelled']),
      text,
      output: json.optional(),
      reason: text.optional(),
      usage: z.object(usage),
      costUsd: z.number().nullable(),
      guardrails: z.array(open).optional(),
    }),
  ])
  .meta({ id: 'Turn' });

export const message = z
  .object({
    seq: z.int(),
    role,
    content: text,
    rule: text.optional(),
    toolCalls: z.array(z.object({ id: text, name: text, input: json, malformed: text.optional() })).optional(),
    toolCallId: text.optional(),
    isError: z.boolean().optional(),
    parts: z.array(open).optional(),
  })
  .meta({ id: 'Message' });

export const event = z
  .object({ sessionId: text, seq: z.int(), type: text, at: time, turnId: text.optional(), cause: text, data: open })
  .meta({ id: 'Event' });

export const snapshot = z
  .object({ counters: numbers, state: open, queues: z.record(text, z.array(json)), stats: numbers })
  .meta({ id: 'Snapshot' });

export const series = z.object({
  series: z.record(text, z.array(z.array(z.number()).length(2).describe('[seq, value]'))),
});

const call = { id: text, tool: text, input: json, sessionId: text };

export const approval = z.object(call).meta({ id: 'Approval' });

export const agentApproval = z.object({ ...call, agent: text }).meta({ id: 'AgentApproval' });

export const rule = z
  .looseObject({ name: text, when: open, enabled: z.boolean(), firings: z.int() })
  .meta({ id: 'Rule' });

export const explanation = z
  .object({
    rule: text,
    fired: z.boolean(),
    reason: text,
    summary: text,
    condition: z.looseObject({ type: text, holds: z.boolean().nullable() }),
    at: z.int(),
    seq: z.int().optional(),
    turnId: text.optional(),
    firings: z.int(),
  })
  .meta({ id: 'Explanation' });

export const usageRow = z
  .object({
    ...usage,
    calls: z.int(),
    costUsd: z.number(),
    cacheSavedUsd: z.number(),
    estimatedUsd: z.number(),
    unpricedCalls: z.int(),
  })
  .loose()
  .meta({ id: 'UsageRow', description: 'It also has a field for each name in `by`' });
