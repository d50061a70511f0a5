// What `npm run saved:refresh` plays. Released formats need their agents, so add scenarios and never remove one.
//
// Each is a function of a kit (below), under the name of its agent. Its session is "saved-NAME". It gives:
//   replies     The scripted model's, in order; after them it says "Done."
//   remote      In place of replies: a mock provider's answer to each request.
//   agent       More options for its agent, which has the kit's tools. Or `define`: the agent itself.
//   others      Further agents that the worker must serve.
//   placement   'regular' for a worker that makes no call as a local activity.
//   play        Drives the session. Without it, the session is asked one thing.
//   finish      Gives a session that was saved while waiting what it waits for.
//   waitsFor    The event that one more turn of a flow needs.
//   nextTurn    The status of one more turn, if not 'completed'.
//   counters    For one that was saved unfinished: its counters once the current code has finished it.
const { once } = require('node:events');
const { createServer } = require('node:http');
const { json } = require('node:stream/consumers');
const { agent, scripted, task, tool } = require('durable-rails');
const { mockKey, startMockProvider } = require('../../support/mock-provider');

const makers = {
  ...require('./turns'),
  ...require('./history'),
  ...require('./control'),
  ...require('./agents'),
  ...require('./workflows'),
  ...require('./unfinished'),
};

/** `hold()` is where work stays until the scenario lets it go. */
function kitOf(hold) {
  const define = (name, run, options) => tool({ name, description: name, input: { type: 'object' }, run, ...options });
  const tools = [
    define('count', (_, { store }) => store.increment('count')),
    define('take', (_, { store }) => store.pop('jobs')),
    define('wait', async (_, { store }) => (await hold(), store.increment('waited'))),
    define('pay', (_, { store }) => store.increment('paid'), { approval: true }),
  ];
  const script = (replies = []) => scripted(({ step }) => replies[step] ?? 'Done.');
  return {
    hold,
    define,
    tools,
    script,
    calls: (...names) => ({ toolCalls: names.map((name) => ({ name, input: {} })) }),
    asks: (...names) => ({ toolCalls: names.map((name) => ({ name, input: { task: 'Help' } })) }),
    helper: (name, replies, options) => agent({ name, model: script(replies), tools, ...options }),
    task: (name, before) => task({ name, run: async (_, { store }) => (await before?.(), store.increment(name)) }),
  };
}

async function startEmbedder() {
  const server = createServer(async (request, response) => {
    const data = (await json(request)).input.map(({ length }, index) => ({ index, embedding: [length, 1] }));
    response.writeHead(200, { 'content-type': 'application/json', connection: 'close' });
    response.end(JSON.stringify({ data, usage: { prompt_tokens: 5 } }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

/** The scenarios, and the mock providers that they use, whose addresses stay out of the log by being in the environment. */
exports.setStage = async (hold) => {
  const scenarios = Object.entries(makers).map(([name, make]) => {
    const kit = kitOf(async () => hold?.(name));
    const scenario = make(kit);
    const remote = scenario.remote && { model: 'anthropic:claude-sonnet-4-5', instructions: `You are <${name}>.` };
    const own = scenario.define ?? kit.helper(name, scenario.replies, { ...remote, ...scenario.agent });
    const agents = [own, ...(scenario.others ?? [])];
    return { play: (session) => session.ask('Go'), placement: 'auto', ...scenario, name, id: `saved-${name}`, agents };
  });
  const mock = await startMockProvider((request) => {
    const { remote, counters } = scenarios.find(({ name }) => request.raw.includes(`<${name}>`));
    // With no `hold`, a saved database is being opened, and the finished scenarios have had their faults.
    return (hold || counters ? remote(request) : undefined) ?? 'Done.';
  });
  process.env.ANTHROPIC_BASE_URL = mock.model().baseUrl;
  process.env.ANTHROPIC_API_KEY = mockKey;
  const embedder = await startEmbedder();
  process.env.OLLAMA_BASE_URL = `http://127.0.0.1:${embedder.address().port}`;
  return { scenarios, close: () => Promise.all([mock.close(), once(embedder.close(), 'close')]) };
};
