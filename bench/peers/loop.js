/** The agent loop of the peers that are plain code. It adds to `messages`, and awaits `afterStep` between steps. */
async function loop(messages, { callModel, callTool, afterStep }) {
  for (;;) {
    const reply = await callModel(messages);
    if (!reply.tool_calls) return reply.content;
    messages.push(reply);
    for (const call of reply.tool_calls)
      messages.push({ role: 'tool', tool_call_id: call.id, content: await callTool(call) });
    await afterStep?.();
  }
}

module.exports = { loop };
