const assert = require('node:assert/strict');
const {
  agent,
  all,
  any,
  blockTool,
  connect,
  counter,
  queue,
  rule,
  start,
  stat,
  state,
  stop,
  system,
  tool,
} = require('../../dist');
const { contestant } = require('../harness/contestant');
const workload = require('../workload');

const { now, promptOf } = workload;

const readPage = tool({
  name: workload.tool.name,
  description: workload.tool.description,
  input: workload.tool.parameters,
  run(input, { store }) {
    store.increment('pages');
    return workload.readPage(input);
  },
});

// All ten are evaluated at every step. None fires, since guidance would make our request differ from the peers'.
const pages = counter('pages');
const rules = [
  [pages.gte(1e9), stop('Too many pages.')],
  [pages.every(1e9), system('Sum up what you have read.')],
  [all(pages.gt(0), counter('errors').gte(3)), system('Try another source.')],
  [any(pages.lt(0), state('mode').eq('careful')), system('Check each page twice.')],
  [all(pages.gt(5), state('owner').exists()), system('Report to the owner.')],
  [queue('notes').length.gt(10), system('Work through your notes.')],
  [stat('consecutiveErrors').gte(3), stop('Too many errors.')],
  [stat('repeatedCalls').gte(5), system('You are repeating yourself.')],
  [stat('tokens').gt(1e12), stop('Too many tokens.')],
  [pages.gt(1e9), blockTool(readPage.name)],
].map(([when, action], index) => rule({ name: `rule-${index}`, when, do: action }));

/** `agentOptions` are added to the agent's. With `clientOnly`, another process is the worker. */
contestant(async ({ baseUrl, databaseUrl, temporalAddress, placement, agentOptions, clientOnly }) => {
  const reader = agent({
    name: 'reader',
    model: { id: `openai-chat:${workload.model}`, baseUrl, apiKey: 'dummy', price: { input: 1, output: 1 } },
    instructions: workload.instructions,
    tools: [readPage],
    rules,
    maxSteps: Infinity,
    ...agentOptions,
  });
  const connection = { databaseUrl, temporal: { address: temporalAddress } };
  const open = () => (clientOnly ? connect(connection) : start({ ...connection, agents: [reader], placement }));
  let engine = await open();
  const sessionOf = (job) => engine.session(reader, job.session ?? job.id);

  async function check(job) {
    assert.equal((await sessionOf(job).store()).counters.pages ?? 0, (job.earlierSteps ?? 0) + job.steps);
  }

  return {
    turn: async (job) => (await sessionOf(job).ask(promptOf(job))).text,
    check,
    close: () => engine.close(),
    send: async (jobs) =>
      void (await Promise.all(jobs.map((job) => sessionOf(job).send(promptOf(job), { id: job.id })))),
    async finish(jobs) {
      const results = await Promise.all(jobs.map((job) => sessionOf(job).turn(job.id).result()));
      for (const { text } of results) assert.equal(text, workload.answer);
      for (const job of jobs) await check(job);
    },
    /** A new engine, with nothing cached. */
    async restart() {
      await engine.close();
      engine = await open();
    },
    /** Times `store()` or `fork()` on a new client, which has nothing cached. */
    async timeCold({ method, job }) {
      const client = await connect(connection);
      try {
        const session = client.session(reader, job.id);
        await session.status();
        const began = now();
        const result = await session[method]();
        const ms = now() - began;
        assert.equal((method === 'fork' ? await result.store() : result).counters.pages, job.steps);
        return ms;
      } finally {
        await client.close();
      }
    },
  };
});
