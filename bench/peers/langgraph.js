// The two-node agent graph on the stock messages channel. The nodes call the SDK directly, which spares LangGraph
// the cost of LangChain's model and tool wrappers. With `deltas`, it uses the channel that stores only new messages.
const assert = require('node:assert/strict');
const { AIMessage, HumanMessage, ToolMessage } = require('@langchain/core/messages');
const { END, MessagesDeltaValue, MessagesValue, START, StateGraph, StateSchema } = require('@langchain/langgraph');
const { PostgresSaver } = require('@langchain/langgraph-checkpoint-postgres');
const { contestant } = require('../harness/contestant');
const { promptOf, readPage } = require('../workload');
const { calls } = require('./calls');

const callToWire = ({ id, name, args }) => ({
  id,
  type: 'function',
  function: { name, arguments: JSON.stringify(args) },
});
const callFromWire = ({ id, function: call }) => ({ id, name: call.name, args: JSON.parse(call.arguments) });

function toWire({ type, content, tool_calls: toolCalls, tool_call_id: callId }) {
  if (type === 'human') return { role: 'user', content };
  if (type === 'tool') return { role: 'tool', tool_call_id: callId, content };
  return { role: 'assistant', content: content || null, tool_calls: toolCalls.map(callToWire) };
}

contestant(async ({ baseUrl, databaseUrl, deltas }) => {
  const { callModel } = calls(baseUrl);
  const checkpointer = PostgresSaver.fromConnString(databaseUrl);
  await checkpointer.setup();
  const asked = ({ messages }) => messages.at(-1).tool_calls;
  const graph = new StateGraph(new StateSchema({ messages: deltas ? MessagesDeltaValue : MessagesValue }))
    .addNode('model', async ({ messages }) => {
      const { content, tool_calls: toolCalls = [] } = await callModel(messages.map(toWire));
      return { messages: [new AIMessage({ content: content ?? '', tool_calls: toolCalls.map(callFromWire) })] };
    })
    .addNode('tools', (state) => ({
      messages: asked(state).map(({ id, args }) => new ToolMessage({ tool_call_id: id, content: readPage(args) })),
    }))
    .addEdge(START, 'model')
    .addConditionalEdges('model', (state) => (asked(state).length > 0 ? 'tools' : END), ['tools', END])
    .addEdge('tools', 'model')
    .compile({ checkpointer });
  const threadOf = (job) => ({ configurable: { thread_id: job.id } });
  return {
    async turn(job) {
      const config = { ...threadOf(job), durability: 'sync', recursionLimit: 2 * job.steps + 2 };
      return (await graph.invoke({ messages: [new HumanMessage(promptOf(job))] }, config)).messages.at(-1).content;
    },
    check: async (job) => assert.equal((await graph.getState(threadOf(job))).values.messages.length, 2 * job.steps + 2),
    close: () => checkpointer.end(),
  };
});
