// One long turn of quick calls. It runs local activities, takes snapshots, and continues as new while it is steered.
const { setTimeout: sleep } = require('node:timers/promises');
const { counter, rule, system } = require('durable-rails');
const { kit } = require('./kit');

exports.name = 'marathon';
exports.sessions = 2;

exports.agents = (context) => {
  const { agent, tool } = kit('marathon', context);
  const lap = rule({ name: 'lap', when: counter('runs').every(10), fire: 'rising', do: system('Another lap.') });
  return [agent({ tools: [tool('stride', () => sleep(40))], rules: [lap] })];
};

exports.reply = (_request, random) => ({
  delayMs: 80,
  calls: Array(random.pick([1, 1, 3])).fill({ name: 'stride' }),
});

exports.drive = async (session, random) => {
  await session.send(150);
  await sleep(random.between(1000, 10_000));
  await session.send(150, { whenBusy: 'steer' });
  await session.send(1);
  await session.results();
};
