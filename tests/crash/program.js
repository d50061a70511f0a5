const { existsSync } = require('node:fs');
const { setTimeout: sleep } = require('node:timers/promises');
const { agent, tool } = require('durable-rails');

/** `version` shows in the instructions, `without` names a tool to leave out, and `wait` returns once `release` exists. */
module.exports = ({ name, model, release, version = 1, without }, note) => {
  const effect = (toolName, run, options) =>
    tool({
      name: toolName,
      description: toolName,
      input: { type: 'object' },
      async run(input, context) {
        const { store, attempt, idempotencyKey } = context;
        store.increment(toolName);
        const item = await run?.(context);
        note(toolName, { ...input, attempt, idempotencyKey, item });
        return item ?? 'ok';
      },
      ...options,
    });
  const tools = [
    effect('work'),
    effect('charge', undefined, { repeatable: false }),
    effect('take', ({ store }) => Promise.all([store.pop('jobs'), store.pop('jobs')])),
    effect('wait', async ({ signal, attempt }) => {
      note('waiting', { attempt });
      while (!existsSync(release)) await sleep(20, undefined, { signal });
    }),
  ];
  return agent({
    name,
    model,
    instructions: `Version ${version}.`,
    maxSteps: Infinity,
    tools: tools.filter((each) => each.name !== without),
  });
};
