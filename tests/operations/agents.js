// What `durable-rails worker` serves in workers.test.ts. Work waits until a file with its name is in FOLDER.
const { appendFileSync, existsSync } = require('node:fs');
const { join } = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { agent, scripted, task, tool } = require('durable-rails');

async function work({ name }, { store, attempt }) {
  const note = (point) =>
    appendFileSync(join(process.env.FOLDER, 'journal'), `${JSON.stringify({ point, attempt, pid: process.pid })}\n`);
  store.increment('work');
  note(name);
  // It does not heed its signal.
  while (!existsSync(join(process.env.FOLDER, name))) await sleep(20);
  note(`${name} returned`);
  return process.pid;
}

module.exports = agent({
  name: 'worker',
  model: scripted(({ messages: [{ content }], step }) =>
    step === 0 ? { toolCalls: [{ name: 'work', input: { name: content } }] } : 'Done.',
  ),
  tools: [tool({ name: 'work', description: 'Work', input: { type: 'object' }, run: work })],
  tasks: [task({ name: 'chore', run: work })],
});
