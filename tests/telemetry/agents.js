const { trace } = require('@opentelemetry/api');
const { agent, scripted, tool } = require('durable-rails');

const slow = tool({
  name: 'slow',
  description: 'Hangs until its worker is killed',
  async run(_input, { attempt }) {
    trace.getTracer('tests').startSpan(`attempt ${attempt}`).end();
    if (attempt === 1) await new Promise(() => undefined);
    return 'a secret result';
  },
});

const helper = agent({ name: 'helper', model: scripted(['Helped.']) });

module.exports = agent({
  name: 'shared',
  model: scripted([
    { toolCalls: [{ name: 'slow' }] },
    { toolCalls: [{ name: 'helper', input: { task: 'a secret task' } }] },
    'Done.',
  ]),
  tools: [slow],
  agents: [helper],
});
