const { flow, team } = require('durable-rails');

exports.delegating = ({ asks, calls, helper }) => ({
  replies: [asks('critic', 'critic'), asks('billing')],
  agent: { agents: [helper('critic', [calls('count')])], handoffs: [helper('billing')], facts: { currency: 'EUR' } },
});

exports.flowing = ({ helper }) => ({
  define: flow({
    name: 'flowing',
    start: 'draft',
    nodes: {
      draft: { agent: helper('drafter'), prompt: 'Write about {input}' },
      check: { run: ({ store }) => store.increment('checked') },
    },
    edges: [{ from: 'draft', to: 'check', when: ({ output }) => output === 'Done.' }],
  }),
  async play(session, { logged }) {
    const turn = await session.send('Tea', { stepwise: true });
    await logged('flow.paused');
    await session.flow.add({ nodes: { signOff: { waitFor: 'approve' } }, edges: [{ from: 'check', to: 'signOff' }] });
    await session.emit('approve', { by: 'u1' }, { id: 'early' });
    await session.flow.resume();
    await turn.result();
  },
  waitsFor: 'approve',
});

exports.crew = ({ helper }) => ({
  define: team({ name: 'crew', members: [helper('writer'), { name: 'measurer', run: ({ input }) => input.length }] }),
  others: [helper('newcomer')],
  async play(session) {
    await session.ask('Autumn');
    await session.members.add('newcomer');
    await session.members.remove('writer');
    await session.ask('Winter', { through: ['newcomer', 'measurer'] });
  },
});

exports.abandoned = ({ asks, calls, helper }) => ({
  replies: [asks('middle')],
  agent: { agents: [helper('middle', [asks('leaf')], { agents: [helper('leaf', [calls('wait')])] })] },
  async play(session, { held, logged }) {
    const turn = await session.send('Go');
    await held();
    await turn.cancel();
    await logged('child.charged');
  },
});
