const { appendFileSync } = require('node:fs');
const { agent, scripted, sink, tool } = require('durable-rails');

/** With `die`, the worker is killed once the sink has the record, and before the log says so. */
module.exports = ({ die, keys }, note) => {
  function deliver({ idempotencyKey }) {
    appendFileSync(keys, `${idempotencyKey}\n`);
    if (die) process.kill(process.pid, 'SIGKILL');
  }
  const sinks = [sink({ name: 'queue', timeout: '500ms', deliver })];
  return agent({
    name: 'courier',
    model: scripted([{ toolCalls: [{ name: 'work' }] }, 'Done.']),
    tools: [tool({ name: 'work', description: '', sinks, run: () => note('ran') })],
  });
};
