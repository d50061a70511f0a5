// A three-level tree: the root asks two managers, and each asks two workers. The last worker waits to be released.
const { existsSync } = require('node:fs');
const { setTimeout: sleep } = require('node:timers/promises');
const { agent, scripted, tool } = require('durable-rails');

module.exports = ({ release }, note) => {
  const asking = (name, suffixes) => ({
    ...scripted(({ messages }) => {
      const task = messages[0].content;
      note('asked', { task, after: messages.length });
      const results = messages.filter(({ role }) => role === 'tool').map(({ content }) => content);
      return results.length > 0
        ? results.join('+')
        : { toolCalls: suffixes.map((end) => ({ name, input: { task: task + end } })) };
    }),
    price: { input: 1000, output: 1000 },
  });
  const work = tool({
    name: 'work',
    description: '',
    async run({ task }, { signal }) {
      note('work', { task });
      while (task === 'job.b.2' && !existsSync(release)) await sleep(50, undefined, { signal });
      return task;
    },
  });
  const leaf = agent({ name: 'leaf', model: asking('work', ['']), tools: [work] });
  const manager = agent({ name: 'manager', model: asking('leaf', ['.1', '.2']), agents: [leaf] });
  return agent({ name: 'root', model: asking('manager', ['.a', '.b']), agents: [manager] });
};
