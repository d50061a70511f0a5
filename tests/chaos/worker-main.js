// A worker. It loads its code at once, and waits as a spare until it is told to start.
const { start } = require('durable-rails');
for (const lazy of ['../../dist/worker/engine', 'ajv/dist/2020', 'ajv-formats']) require(lazy);
for (const lazy of ['@anthropic-ai/sdk', '@pydantic/genai-prices']) void import(lazy);
const { connection, dieAfter, patiently, settings } = require('./child');
const { writerOf } = require('./journal');
const workloads = require('./workloads');

const model = { ...settings.model, headers: { 'x-worker': settings.name } };
const note = writerOf(settings.journal, settings.name);
const agents = workloads.flatMap((workload) => workload.agents({ model, note }));

process.on('message', async (message) => {
  if (message.dieAfter) return dieAfter(message.dieAfter);
  const engine = await patiently(() => start({ agents, ...connection }));
  process.on('SIGTERM', () => engine.close({ grace: '500ms' }).then(() => process.exit(0)));
  process.send({ ready: true });
});
