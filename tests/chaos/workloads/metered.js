// Sessions that share one budget pool, with a tool that fails until it has sat out a retry wait on the workflow's timer.
const { setTimeout: sleep } = require('node:timers/promises');
const { ofType } = require('../checks');
const { kit } = require('./kit');

exports.name = 'metered';
exports.sessions = 3;

exports.agents = (context) => {
  const { agent, tool } = kit('metered', context);
  const flaky = (_input, { attempt }) => (attempt < 5 ? Promise.reject(new Error('not yet')) : undefined);
  return [
    agent({
      model: { ...context.model, price: { input: 3, output: 15 } },
      budget: { sessionUsd: 1000, pools: [{ key: 'chaos', usd: 1e6 }] },
      tools: [tool('buy', ({ ms }) => sleep(ms)), tool('flaky', flaky, { retries: 4 })],
    }),
  ];
};

exports.reply = (_request, random) => ({
  delayMs: random.pick([0, 400, 900]),
  calls: [{ name: random.pick(['buy', 'buy', 'flaky']), input: { ms: random.between(0, 500) } }],
});

exports.drive = async (session, random) => {
  const id = await session.send(random.between(1, 3));
  await sleep(random.between(0, 4000));
  if (random.chance(0.2)) await session.cancel(id);
  await session.results();
};

exports.check = ({ events }, expect) => {
  const charged = ofType(events, 'model.replied', 'model.retried', 'model.discarded').map(({ data }) => data.request);
  for (const { seq } of ofType(events, 'model.requested'))
    expect(charged.includes(seq), `the attempt at event ${seq} was never charged`);
  for (const { data } of ofType(events, 'tool.finished'))
    expect(data.outcome !== 'error', `${data.callId} failed, though it had retries left`);
};

exports.checkAll = async (sql, expect) => {
  const [{ spent, reserved, logged }] = await sql(`
    select coalesce(sum(spent_usd), 0) as spent, coalesce(sum(reserved_usd), 0) as reserved,
           (select coalesce(sum(cost_usd), 0) from rails.usage where agent = 'metered') as logged
      from rails.pools where key = 'chaos'`);
  expect(Math.abs(spent - logged) < 1e-6, `the pool has spent ${spent} USD, and the logs ${logged}`);
  expect(Number(reserved) === 0, `the pool still holds ${reserved} USD in reserve`);
};
