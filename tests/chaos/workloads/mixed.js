// Short sessions that use everything at once, with a user who queues, steers, interrupts, cancels and repeats sends.
const { setTimeout: sleep } = require('node:timers/promises');
const { always, blockTool, counter, increment, rule, runTask, system } = require('durable-rails');
const { ofType } = require('../checks');
const { kit } = require('./kit');

const toolNames = ['quick', 'quick', 'slow', 'slow', 'take', 'take', 'charge', 'delegate', 'fail', 'forbidden'];

exports.name = 'mixed';
exports.sessions = 14;

exports.agents = (context) => {
  const { agent, task, tool } = kit('mixed', context);
  // It ignores its signal, so that a zombie's attempt runs to its end.
  const pause = ({ ms }) => sleep(ms);
  const chore = task('chore', pause);
  const tools = [
    tool('quick'),
    tool('slow', pause),
    tool('charge', pause, { repeatable: false }),
    tool('take', async (input, { store }) => (await Promise.all([store.pop('jobs'), pause(input)]))[0]),
    tool('delegate', ({ call, ms }, { tasks }) => tasks.start(chore, { call: `task of ${call}`, ms })),
    tool('fail', () => Promise.reject(new Error('failed on purpose'))),
    tool('forbidden'),
  ];
  const actions = [increment('nudges'), system('Keep going.'), runTask(chore, { ms: 300 }, { background: true })];
  const rules = [
    rule({ name: 'nudge', when: counter('runs').gte(3), fire: 'once', do: actions }),
    rule({ name: 'gate', when: always(), do: blockTool('forbidden') }),
  ];
  return [agent({ tools, rules, tasks: [chore] })];
};

exports.reply = (_request, random) => ({
  delayMs: random.chance(0.35) ? random.between(250, 1200) : 0,
  calls: Array.from({ length: random.pick([1, 1, 2, 4]) }, () => ({
    name: random.pick(toolNames),
    input: { ms: random.between(250, 1500) },
  })),
});

exports.drive = async (session, random) => {
  await session.fill('jobs', ['a', 'b', 'c', 'd', 'e', 'f']);
  for (let left = random.between(3, 6); left > 0; left--) {
    const whenBusy = random.pick(['queue', 'queue', 'queue', 'queue', 'steer', 'steer', 'interrupt']);
    const id = await session.send(random.between(0, 3), { whenBusy, times: random.pick([1, 1, 2]) });
    await sleep(random.between(0, 3000));
    if (random.chance(0.12)) await session.cancel(id);
    if (random.chance(0.15)) await session.results();
  }
  await session.results();
};

exports.check = ({ events, store, told, runsOf }, expect) => {
  const results = ofType(events, 'tool.finished').map(({ data }) => data);
  const taken = results.flatMap(({ name, output }) => (name === 'take' && output.value) || []);
  const jobs = [...taken, ...(store.queues.jobs ?? [])].sort().join();
  expect(jobs === told.filled.jobs.join(), `the jobs taken and left are ${jobs}`);
  for (const { name, callId, outcome, output } of results) {
    expect(name !== 'forbidden' || runsOf(callId).length === 0, `the blocked ${callId} ran`);
    expect(name === 'fail' || !['error', 'invalid', 'timeout'].includes(outcome), `${callId}: ${output}`);
  }

  const third = ofType(events, 'counter.changed').find(({ data }) => data.key === 'runs' && data.value >= 3);
  const due = third && ofType(events, 'model.requested').some(({ seq, data }) => seq > third.seq && data.attempt === 1);
  const nudges = store.counters.nudges ?? 0;
  expect(nudges === 1 || (nudges === 0 && !due), `a rule that fires once fired ${nudges} times`);

  const requested = ofType(events, 'task.requested');
  const completed = ofType(events, 'task.finished').filter(
    ({ data }) => data.status === 'completed' || /interrupted/.test(data.error),
  );
  expect(completed.length === requested.length, `${completed.length} of ${requested.length} tasks ended well`);
  const delegated = results.filter(({ name, outcome }) => name === 'delegate' && outcome === 'ok').length;
  expect(requested.length >= delegated + nudges, 'a task that was started is not in the log');
};
