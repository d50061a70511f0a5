const { agent, tool } = require('durable-rails');

module.exports = ({ model, usd }) =>
  agent({
    name: 'spender',
    model,
    maxSteps: Infinity,
    tools: [tool({ name: 'work', description: 'Works', input: { type: 'object' }, run: () => 'ok' })],
    budget: { pools: [{ key: 'all', usd }] },
  });
