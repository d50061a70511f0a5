// A flow that asks two agents, goes round a cycle, and waits for an event, which may come early, late or twice.
const { setTimeout: sleep } = require('node:timers/promises');
const { counter, flow } = require('durable-rails');
const { ofType } = require('../checks');
const { kit } = require('./kit');

const laps = 3;

exports.name = 'signoff';
exports.sessions = 2;

exports.agents = (context) => {
  const { agent, tool } = kit('signoff', context);
  const writer = agent({ name: 'writer', tools: [tool('write', ({ ms }) => sleep(ms))] });
  return [
    flow({
      name: 'signoff',
      start: 'begin',
      nodes: {
        begin: { run: ({ store }) => store.resetCounter('laps') },
        draft: {
          parallel: [
            { agent: writer, prompt: '{input}' },
            { agent: writer, prompt: 'second-{input}' },
          ],
        },
        lap: { run: ({ store }) => (store.increment('laps'), store.increment('visits'), sleep(100)) },
        wait: { waitFor: 'sign' },
      },
      edges: [
        { from: 'begin', to: 'draft' },
        { from: 'draft', to: 'lap' },
        { from: 'lap', to: 'lap', when: counter('laps').lt(laps) },
        { from: 'lap', to: 'wait' },
      ],
    }),
  ];
};

exports.reply = (_request, random) => ({
  delayMs: random.pick([0, 0, 400]),
  calls: [{ name: 'write', input: { ms: random.between(250, 1500) } }],
});

exports.drive = async (session, random) => {
  for (let left = 2; left > 0; left--) {
    const id = await session.send(1);
    await sleep(random.between(0, 6000));
    if (random.chance(0.2)) await session.cancel(id);
    else for (let times = random.between(1, 2); times > 0; times--) await session.emit('sign', `signed ${id}`, id);
    await session.results();
  }
};

exports.check = ({ events, store, provider, told }, expect) => {
  const finished = ofType(events, 'node.finished');
  const visits = finished.filter(({ data }) => data.node === 'lap').length;
  expect((store.counters.visits ?? 0) === visits, `${visits} visits, but a count of ${store.counters.visits}`);
  for (const [id, { status, text }] of told.results) {
    if (status !== 'completed') continue;
    expect(text === `signed ${id}`, `${id} ended with "${text}"`);
    expect(provider.messages.has(`second-${id}`), `the second branch of ${id} was never asked`);
    const path = finished.flatMap(({ turnId, data }) => (turnId === id ? data.node : [])).join();
    expect(path === `begin,draft,${'lap,'.repeat(laps)}wait`, `${id} went through ${path}`);
  }
};
