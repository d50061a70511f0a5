const { agent, tool } = require('durable-rails');

const count = tool({ name: 'count', description: 'Counts', run: (_input, { store }) => store.increment('calls') });

module.exports = {
  counter: agent({ name: 'counter', model: JSON.parse(process.env.MODEL), tools: [count] }),
  server: { webhooks: { issues: { agent: 'counter', scheme: 'github', secret: 'hush' } } },
};
