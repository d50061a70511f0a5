const rails = require('durable-rails');

const { always, blockTool, counter, lifecycle, prepend, rule, system } = rails;

exports.tools = ({ calls, define, tools }) => ({
  replies: [calls('count'), calls('count'), calls('count', 'flaky', 'count', 'missing')],
  agent: {
    tools: [
      ...tools,
      define('flaky', (_, { attempt }) => (attempt > 1 ? 'ok' : Promise.reject(new Error('Not yet.'))), { retries: 1 }),
    ],
  },
});

exports.store = ({ calls }) => ({
  replies: [calls('take', 'take')],
  agent: { queues: { recent: { maxSize: 1 }, tickets: { trigger: 'Sort {item}' } } },
  async play(session, { logged }) {
    await session.update((store) => [...'abc'].forEach((job) => store.push('jobs', job)));
    await session.ask('Go');
    // Enough events for a snapshot.
    await session.update((store) => Array.from({ length: 125 }, (_, item) => store.push('recent', item)));
    await session.update((store) => (store.set('odd\0key', 'a\0\ud800\\\'"é'), store.clearQueue('recent')));
    await session.update((store) => store.push('tickets', { subject: 'No sound' }));
    await logged('turn.finished', 2);
  },
});

exports.rules = ({ calls }) => ({
  replies: [calls('count'), calls('count', 'take'), calls('count')],
  agent: {
    rules: [
      rule({ name: 'guide', when: counter('count').gte(1), fire: 'rising', do: system('Carry on.') }),
      rule({ name: 'edit', when: counter('count').eq(2), do: prepend({ role: 'user', content: 'Be brief.' }) }),
      rule({ name: 'gate', when: always(), do: blockTool('take') }),
      rule({ name: 'checked', when: rails.check(() => true), fire: 'once', do: rails.setState('checked', true) }),
    ],
  },
  async play(session) {
    await session.rules.add({ name: 'halt', when: counter('count').gte(3), do: rails.stop('enough') });
    await session.rules.disable('halt');
    await session.rules.enable('halt');
    await session.ask('Go');
    await session.rules.remove('halt');
  },
});

exports.steered = ({ calls }) => ({
  replies: [calls('wait')],
  async play(session, { held, release }) {
    await session.send('Go');
    await held();
    await session.send('Also this', { whenBusy: 'steer' });
    const queued = await session.send('And then this');
    release();
    await queued.result();
  },
});

exports.cancelled = ({ calls }) => {
  const setup = ({ store }) => {
    return () => store.increment('tidied');
  };
  return {
    replies: ['First.', calls('wait')],
    agent: { lifecycle: [lifecycle({ name: 'tidy', setup })] },
    async play(session, { held, logged }) {
      await session.ask('Go');
      const turn = await session.send('Again');
      await held();
      await turn.cancel();
      await logged('lifecycle.finished');
    },
  };
};

exports.modes = ({ calls }) => ({
  replies: [calls('count'), '{"days":3}'],
  agent: { modes: { brief: { instructions: 'Be brief.' }, careful: { keepTools: ['count'] } } },
  async play(session) {
    await session.enterMode('brief');
    await session.enterMode('careful');
    await session.facts.set('customer', 'Acme');
    const note = { type: 'file', data: btoa('A note.'), mediaType: 'text/plain', name: 'note.txt' };
    await session.ask([{ type: 'text', text: 'Go' }, note], { output: { type: 'object' }, user: { id: 'u1' } });
    await session.leaveMode();
    await session.callTool('count');
  },
});

exports.fallback = ({ calls, script }) => {
  const overloaded = { status: 529, headers: { 'retry-after-ms': '1' } };
  const replies = [overloaded, { thinking: 'Count first.', ...calls('count') }, overloaded, overloaded];
  return {
    remote: () => replies.shift(),
    agent: { model: { id: 'anthropic:claude-sonnet-4-5', retries: 1 }, fallback: [script()] },
  };
};

exports.failed = () => {
  const replies = [{ status: 400, error: 'Refused.' }];
  return {
    remote: () => replies.shift(),
    play: (session) =>
      session.ask('Go').catch((error) => error instanceof rails.TurnFailedError || Promise.reject(error)),
  };
};

exports.tasks = ({ task }) => {
  const tally = task('tally');
  return { agent: { tasks: [tally] }, play: (session) => session.tasks.pipeline([{ task: tally }, { task: tally }]) };
};
