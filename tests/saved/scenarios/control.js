const { pii, scripted, sink } = require('durable-rails');

const price = { input: 0, output: 1000 };

exports.approved = ({ calls }) => ({
  replies: [calls('pay', 'pay')],
  agent: { guardrails: [pii()] },
  async play(session, { logged }) {
    const turn = await session.send('Pay someone@example.com');
    await logged('approval.requested', 2);
    const [first, second] = await session.approvals();
    await session.approve(first.id, { by: 'u1', input: { amount: 5 } });
    await session.deny(second.id, { by: 'u1', reason: 'Once is enough.' });
    await turn.result();
  },
});

exports.policies = ({ calls, define }) => {
  const deliver = (_, { attempt }) => attempt > 1 || Promise.reject(new Error('Not yet.'));
  return {
    replies: [calls('quote'), calls('quote'), calls('broken'), calls('broken')],
    agent: {
      tools: [
        define('quote', () => 42, { cache: { ttl: '3000d' }, cost: 0.01, sinks: [sink({ name: 'books', deliver })] }),
        define('broken', () => Promise.reject(new Error('Down.')), { breaker: { failures: 1, resetAfter: '3000d' } }),
      ],
    },
    async play(session, { logged }) {
      await session.ask('Go');
      await logged('sink.finished');
    },
  };
};

exports.capped = ({ calls, script }) => ({
  agent: {
    model: { ...script([{ text: 'Word after word. '.repeat(300), ...calls('count') }]), price, maxTokens: 1000 },
    budget: { turnUsd: 1.1 },
  },
});

exports.pooled = ({ hold }) => ({
  agent: {
    model: { ...scripted(async () => (await hold(), 'Done.')), price, maxTokens: 1000 },
    budget: { pools: [{ key: 'team', usd: 1.5 }] },
  },
  async play(session, { client, held, logged }) {
    const rival = await client.session('pooled', 'saved-pooled-rival').send('Go');
    await held();
    const turn = await session.send('Go');
    await logged('budget.awaited');
    await rival.cancel();
    await held(2);
    await turn.cancel();
  },
  // Each cancel was charged its whole reservation, which has emptied the pool.
  nextTurn: 'stopped',
});
