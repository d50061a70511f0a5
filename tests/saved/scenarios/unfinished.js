// These are saved in mid-work, as a crash would leave them.
const { flow, sink } = require('durable-rails');

const approve = async (session) => session.approve((await session.approvals())[0].id);

exports['in-tools'] = ({ calls, task, hold }) => {
  const linger = task('linger', hold);
  return {
    replies: [calls('count'), calls('count', 'wait'), 'Done.', calls('count')],
    agent: { tasks: [linger] },
    async play(session, { held, logged }) {
      await session.send('Go');
      await session.send('Queued');
      await session.tasks.start(linger, {});
      await held(2);
      await logged('tool.finished', 2);
    },
    counters: { count: 3, waited: 1, linger: 1 },
  };
};

exports['in-reply'] = ({ calls, hold }) => ({
  remote: ({ step }) => (step > 0 ? 'Done.' : { text: 'Counting.', ...calls('count'), after: 'text', hold: hold() }),
  agent: { budget: { sessionUsd: 10 } },
  async play(session) {
    for await (const { type } of (await session.send('Go')).stream()) if (type === 'text.delta') break;
  },
  counters: { count: 1 },
});

exports['in-delivery'] = ({ calls, define, hold }) => ({
  replies: [calls('count')],
  agent: {
    tools: [
      define('count', (_, { store }) => store.increment('count'), { sinks: [sink({ name: 'slow', deliver: hold })] }),
    ],
  },
  play: (session, { held }) => session.ask('Go').then(() => held()),
  counters: { count: 1 },
});

exports['awaiting-approval'] = ({ calls }) => ({
  replies: [calls('pay')],
  play: (session, { logged }) => session.send('Go').then(() => logged('approval.requested')),
  finish: approve,
  counters: { paid: 1 },
});

exports['awaiting-event'] = () => ({
  define: flow({
    name: 'awaiting-event',
    start: 'signOff',
    nodes: { signOff: { waitFor: 'approve' }, publish: { run: ({ store }) => store.increment('published') } },
    edges: [{ from: 'signOff', to: 'publish', on: 'approve' }],
  }),
  play: (session, { logged }) => session.send('Go').then(() => logged('node.entered')),
  finish: (session) => session.emit('approve'),
  waitsFor: 'approve',
  counters: { published: 1 },
});

exports['awaiting-children'] = ({ asks, calls, helper }) => ({
  replies: [asks('waiter', 'payer'), calls('count')],
  agent: { agents: [helper('waiter', [calls('wait')]), helper('payer', [calls('pay')])] },
  async play(session, { held, logged }) {
    await session.send('Go');
    await held();
    await logged('approval.requested');
  },
  finish: approve,
  counters: { count: 1 },
});
