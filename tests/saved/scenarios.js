// What `npm run saved:refresh` plays. To cover a new feature, add a scenario here and run it.
//
//   name        Of its agent. Its session is "saved-NAME".
//   replies     The model's, in order; after them it says "Done." A function may throw, or compute one.
//   agent       More options for its agent. Every agent has the tools below.
//   agents      Optional: other agents that the worker must serve for it.
//   play        Drives the session. Without it, the session is asked one thing.
//   inFlight    It leaves work unfinished, and these are its counters once the current code has finished that.
const rails = require('durable-rails');

const { agent, always, blockTool, counter, lifecycle, prepend, rule, scripted, system, task, tool } = rails;
const calls = (...names) => ({ toolCalls: names.map((name) => ({ name })) });

/** `hold(sessionId)` is where the tool `wait` and the task `linger` stay until the scenario lets them go. */
module.exports = (hold) => {
  const define = (name, run, options) => tool({ name, description: name, input: { type: 'object' }, run, ...options });
  const tools = [
    define('count', (_, { store }) => store.increment('count')),
    define('take', (_, { store }) => store.pop('jobs')),
    define('flaky', (_, { attempt }) => (attempt > 1 ? 'ok' : Promise.reject(new Error('Not yet.'))), { retries: 1 }),
    define('wait', async (_, { store, sessionId }) => (await hold(sessionId), store.increment('waited'))),
  ];
  const tally = task({ name: 'tally', run: (_, { store }) => store.increment('tallied') });
  const linger = task({ name: 'linger', run: async (id, { store }) => (await hold(id), store.increment('lingered')) });
  let overloaded = 0;

  const scenarios = [
    { name: 'tools', replies: [calls('count'), calls('count'), calls('count', 'flaky', 'count', 'missing')] },
    {
      name: 'store',
      replies: [calls('take', 'take')],
      agent: { queues: { recent: { maxSize: 1 } } },
      async play(session) {
        await session.update((store) => [...'abc'].forEach((job) => store.push('jobs', job)));
        await session.ask('Go');
        // Enough events for a snapshot.
        await session.update((store) => Array.from({ length: 125 }, (_, item) => store.push('recent', item)));
        await session.update((store) => (store.set('odd text', 'a\0\ud800\\\'"é'), store.clearQueue('recent')));
      },
    },
    {
      name: 'rules',
      replies: [calls('count'), calls('count', 'take'), calls('count')],
      agent: {
        rules: [
          rule({ name: 'guide', when: counter('count').gte(1), fire: 'rising', do: system('Carry on.') }),
          rule({ name: 'edit', when: counter('count').eq(2), do: prepend({ role: 'user', content: 'Be brief.' }) }),
          rule({ name: 'gate', when: always(), do: blockTool('take') }),
        ],
      },
      async play(session) {
        await session.rules.add({ name: 'halt', when: counter('count').gte(3), do: rails.stop('enough') });
        await session.rules.disable('halt');
        await session.rules.enable('halt');
        await session.ask('Go');
        await session.rules.remove('halt');
      },
    },
    {
      name: 'steered',
      replies: [calls('wait')],
      async play(session, { held, release }) {
        await session.send('Go');
        await held();
        await session.send('Also this', { whenBusy: 'steer' });
        const queued = await session.send('And then this');
        release();
        await queued.result();
      },
    },
    {
      name: 'cancelled',
      replies: ['First.', calls('wait')],
      agent: {
        lifecycle: [
          lifecycle({
            name: 'tidy',
            setup:
              ({ store }) =>
              () =>
                store.increment('tidied'),
          }),
        ],
      },
      async play(session, { held, until }) {
        await session.ask('Go');
        const turn = await session.send('Again');
        await held();
        await turn.cancel();
        await until(async () => (await session.store()).counters.tidied === 2);
      },
    },
    {
      name: 'provider-faults',
      replies: [
        () => {
          if (++overloaded > 2) return 'Done.';
          const { ModelFault } = require('../../dist/core/model-call');
          const usage = { input: 5, output: 1, cacheRead: 0, cacheWrite: 0 };
          const kind = overloaded === 1 ? 'transient' : 'permanent';
          throw new ModelFault('provider_error', 'Overloaded.', { kind, usage, retryAfterMs: 1 });
        },
      ],
      async play(session) {
        await session.ask('Go').catch((error) => error instanceof rails.TurnFailedError || Promise.reject(error));
        await session.ask('Again');
      },
    },
    {
      name: 'tasks',
      agent: { tasks: [tally] },
      play: (session) => session.tasks.pipeline([{ task: tally }, { task: tally }]),
    },
    {
      name: 'continued',
      replies: [calls('wait'), calls('count')],
      async play(session, { held, release, fillHistory }) {
        const turn = await session.send('Go');
        await held();
        await fillHistory(turn.id);
        release();
        await turn.result();
      },
    },
    {
      name: 'in-flight',
      replies: [calls('count'), calls('count', 'wait'), 'Done.', calls('count')],
      agent: { tasks: [linger] },
      async play(session, { held, until }) {
        await session.send('Go');
        await session.send('Queued');
        await session.tasks.start(linger, session.id);
        await held(2);
        await until(async () => (await session.store()).counters.count === 2);
      },
      inFlight: { count: 3, waited: 1, lingered: 1 },
    },
  ];

  return scenarios.map(({ name, replies = [], agents = [], ...scenario }) => {
    const model = scripted(({ step }) =>
      typeof replies[step] === 'function' ? replies[step]() : (replies[step] ?? 'Done.'),
    );
    const own = agent({ name, model, tools, ...scenario.agent });
    return { play: (session) => session.ask('Go'), ...scenario, name, id: `saved-${name}`, agents: [own, ...agents] };
  });
};
