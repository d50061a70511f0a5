// The peers' model and tool calls. The SDK is the project's own copy, the one that ours calls too.
const { OpenAI } = require('openai');
const { readPage, requestOf } = require('../workload');

function calls(baseURL) {
  const client = new OpenAI({ baseURL, apiKey: 'dummy', maxRetries: 0 });
  return {
    async callModel(messages) {
      const reply = { role: 'assistant', content: null };
      for await (const { choices } of await client.chat.completions.create(requestOf(messages))) {
        const { content, tool_calls: parts = [] } = choices[0]?.delta ?? {};
        if (content) reply.content = (reply.content ?? '') + content;
        for (const { index, id, type, function: part } of parts) {
          const call = ((reply.tool_calls ??= [])[index] ??= {
            id,
            type,
            function: { name: part.name, arguments: '' },
          });
          call.function.arguments += part.arguments;
        }
      }
      return reply;
    },
    callTool: async (call) => readPage(JSON.parse(call.function.arguments)),
  };
}

module.exports = { calls };
