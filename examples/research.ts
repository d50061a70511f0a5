// Research with parallel sub-agents:  npx durable-rails run examples/research.ts "crash cancel budget"
// Each topic goes to a researcher, which searches this project's manual. The models are scripted, so it needs no key.
import { z } from 'zod';
import { agent, scripted, tool } from 'durable-rails';
import { searchManual } from './manual';

const search = tool({
  name: 'search',
  description: 'Find passages of the manual',
  input: z.object({ query: z.string() }),
  run: ({ query }) => searchManual(query),
});

const researcher = agent({
  name: 'researcher',
  description: 'Researches one topic.',
  instructions: 'Search, then report the best passage with its source.',
  tools: [search],
  model: scripted(({ messages: [, task, , found] }) => {
    if (!found) return { toolCalls: [{ name: 'search', input: { query: task?.content } }] };
    const [best] = JSON.parse(found.content);
    return best ? `${task?.content}: ${best.text} (${best.source})` : `${task?.content}: nothing found`;
  }),
});

export default agent({
  name: 'lead',
  instructions: 'Give each topic to a researcher, all at once, and then list their findings.',
  agents: [researcher],
  maxParallelAgents: 3,
  model: scripted(({ messages }) => {
    const asked = messages.findLastIndex(({ role }) => role === 'user');
    const findings = messages.slice(asked + 2).map(({ content }) => `- ${content}`);
    if (findings.length > 0) return findings.join('\n');
    const topics = messages[asked]?.content.split(/[\s,]+/).filter(Boolean) ?? [];
    return { toolCalls: topics.map((task) => ({ name: 'researcher', input: { task } })) };
  }),
});
