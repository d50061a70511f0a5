import {
  agent,
  always,
  counter,
  currentRails,
  extension,
  lifecycle,
  rule,
  runTask,
  scripted,
  state,
  system,
  task,
  tool,
} from 'durable-rails';
import { calls, collect, gate, until, useWorld } from '../support/world';

const world = useWorld();

const add = task({ name: 'add', run: ({ by }: { by: number }) => currentRails().store.increment('total', by) });
const broken = task({
  name: 'broken',
  run(_, { store }) {
    store.increment('tries');
    throw new Error('no luck');
  },
});

test('a task started with no worker runs once one starts, and its id makes the start repeatable', async () => {
  const worker = agent({ name: 'late', model: scripted([]) });
  const session = (await world.connect()).session(worker);
  const id = await session.tasks.start(add, { by: 2 }, { id: 'job' });
  expect(await session.tasks.status(id)).toBe('running');
  await world.start(worker);
  expect(await session.tasks.result(id)).toBe(2);
  await session.tasks.start(add, { by: 50 }, { id: 'job' });
  expect(await session.tasks.status(id)).toBe('completed');
  expect((await session.store()).counters).toEqual({ total: 2 });
  await expect(session.tasks.status('nope')).rejects.toMatchObject({ code: 'unknown_task' });
});

test('pipelines, parallel steps and cancels', async () => {
  let running = 0;
  let most = 0;
  const aborted: string[] = [];
  const both = gate();
  const busy = task({
    name: 'busy',
    async run(n: number) {
      most = Math.max(most, ++running);
      if (running === 2) both.open();
      await both.wait();
      running--;
      return n;
    },
  });
  const began = gate();
  const endless = task({
    name: 'endless',
    run: (_, { signal, store, taskId }) =>
      new Promise(() => {
        store.increment('lost');
        signal.addEventListener('abort', () => aborted.push(taskId));
        void began.wait();
      }),
  });
  const echo = task({ name: 'echo', run: (_, { previous }) => previous });
  const worker = agent({ name: 'groups', model: scripted([]) });
  const { tasks } = (await world.start(worker)).session(worker, 'groups');
  const session = (await world.connect()).session(worker, 'groups');

  const steps = [
    { task: add, args: { by: 3 } },
    { task: add, args: { by: 100 }, when: counter('total').gt(3) },
    { task: echo, when: counter('total').eq(3) },
  ];
  expect(await tasks.pipeline(steps)).toEqual([3, null, 3]);
  await expect(tasks.pipeline([{ task: broken }, { task: add, args: { by: 1000 } }])).rejects.toThrow(
    'Task "broken" failed: no luck',
  );
  expect(
    await tasks.parallel(
      [1, 2, 3, 4].map((args) => ({ task: busy, args })),
      { concurrency: 2 },
    ),
  ).toEqual([1, 2, 3, 4]);
  expect(most).toBe(2);

  const id = await tasks.start(endless);
  await began.reached;
  await session.tasks.cancel(id);
  await expect(tasks.result(id)).rejects.toMatchObject({ code: 'task_cancelled' });
  await until(() => aborted.includes(id));
  expect(await tasks.parallel([{ task: endless }, { task: broken }, { task: busy, args: 7 }], { wait: 'first' })).toBe(
    7,
  );
  expect((await session.store()).counters).toMatchObject({ total: 3 });
  expect((await session.store()).counters.lost).toBeUndefined();
});

test('rules run tasks, and a tool can wait for one on a worker with a single slot', async () => {
  const note = task({ name: 'note', run: (text: string, { store }) => store.set('note', text) });
  const wait = tool({
    name: 'wait',
    description: '',
    run: async (_, { tasks }) => tasks.result(await tasks.start(add, { by: 5 })),
  });
  const worker = agent({
    name: 'ruled',
    model: scripted([calls('wait'), 'done']),
    tools: [wait],
    rules: [
      rule({ name: 'first', when: always(), fire: 'once', do: runTask(note, 'seen'), priority: 1 }),
      rule({ name: 'second', when: state('note').eq('seen'), fire: 'once', do: system('After the task.') }),
      rule({
        name: 'later',
        when: counter('total').eq(5),
        fire: 'once',
        do: runTask(add, { by: 1 }, { background: true }),
      }),
    ],
  });
  const session = (await world.start(worker, { concurrency: 1 })).session(worker);
  await session.ask('Go');
  expect((await session.messages()).map(({ content }) => content)).toEqual(['Go', 'After the task.', '', '5', 'done']);
  await until(async () => (await session.store()).counters.total === 6);
});

describe('lifecycle functions', () => {
  const order: string[] = [];
  const traced = (name: string, priority = 0) =>
    lifecycle({
      name,
      priority,
      setup({ store }) {
        order.push(`+${name}`);
        store.increment('opened');
        return () => {
          order.push(`-${name}`);
          store.set(name, store.counter('opened'));
        };
      },
    });
  beforeEach(() => void (order.length = 0));

  test('set up by priority and clean up in reverse before the result, after a failure too', async () => {
    traced('named', 5);
    const guide = lifecycle({
      name: 'guide',
      setup: ({ rules }) => rules.add({ name: 'hint', when: always(), fire: 'once', do: system('Hint.') }),
    });
    const worker = agent({
      name: 'cycled',
      model: scripted(['one']),
      lifecycle: [traced('low'), 'named'],
      extensions: [extension({ name: 'more', lifecycle: [guide] })],
    });
    const session = (await world.start(worker)).session(worker);
    expect((await session.ask('Go')).text).toBe('one');
    expect(order).toEqual(['+named', '+low', '-low', '-named']);
    expect(await session.messages({ role: 'system' })).toMatchObject([{ content: 'Hint.' }]);
    await expect(session.ask('Again')).rejects.toMatchObject({ failure: { code: 'script_exhausted' } });
    expect(order).toHaveLength(8);
    expect(await session.store()).toMatchObject({ counters: { opened: 4 }, state: { low: 4, named: 4 } });
  });

  test('a set-up that throws fails the turn by name, after the earlier ones are cleaned up', async () => {
    const bad = lifecycle({ name: 'bad', setup: () => Promise.reject(new Error('no database')) });
    const worker = agent({ name: 'unready', model: scripted(['never']), lifecycle: [traced('good'), bad] });
    await expect((await world.start(worker)).session(worker).ask('Go')).rejects.toThrow(
      'The set-up of "bad" failed: no database',
    );
    expect(order).toEqual(['+good', '-good']);
  });

  test('a cancel keeps what a clean-up writes, after a refused commit and while the clean-up runs', async () => {
    const [repeated, cleaning] = [gate(), gate()];
    const refused = tool({
      name: 'refused',
      description: '',
      run: (_, { attempt }) => (attempt === 1 ? 'Refuse me' : repeated.wait()),
    });
    const slow = lifecycle({
      name: 'slow',
      setup:
        ({ store }) =>
        () =>
          cleaning.wait().then(() => store.increment('cleaned')),
    });
    const model = scripted(({ messages }) => (messages[0].content === 'Call' ? calls('refused') : 'Done'));
    const engine = await world.start(agent({ name: 'unlucky', model, tools: [refused], lifecycle: [slow] }));
    await world.sql(`alter table rails.log add check (data::text not like '%Refuse me%')`);
    for (const [message, place] of [
      ['Reply', cleaning],
      ['Call', repeated],
    ] as const) {
      const session = engine.session('unlucky');
      const turn = await session.send(message);
      await place.reached;
      await turn.cancel();
      cleaning.open();
      await until(async () => (await collect(session.events({ types: ['lifecycle.finished'] }))).length === 1);
      expect((await session.store()).counters).toEqual({ cleaned: 1 });
    }
  });

  test('a second worker sets up again without writing twice, and a cancel cleans up', async () => {
    const [first, second] = [gate(), gate()];
    const hold = tool({
      name: 'hold',
      description: '',
      run: (_, { attempt }) => (attempt === 1 ? first : second).wait(),
    });
    const worker = agent({
      name: 'moved',
      model: scripted([calls('hold')]),
      tools: [hold],
      lifecycle: [traced('pool')],
    });
    const engine = await world.start(worker);
    const session = (await world.connect()).session(worker);
    const turn = await session.send('Go');
    await first.reached;
    await engine.close({ grace: 0 });
    expect(order).toEqual(['+pool', '-pool']);
    await world.start(worker);
    await second.reached;
    await turn.cancel();
    await until(async () => (await collect(session.events({ types: ['lifecycle.finished'] }))).length === 1);
    expect(order).toEqual(['+pool', '-pool', '+pool', '-pool']);
    expect(await session.store()).toMatchObject({ counters: { opened: 1 }, state: { pool: 1 } });
  });
});

test('an extension brings its tools, rules, queues and instructions, and a clash of names is refused', () => {
  const ping = tool({ name: 'ping', description: '', run: () => 'pong' });
  const kit = extension({
    name: 'kit',
    tools: [ping],
    instructions: 'Use ping.',
    queues: { log: { maxSize: 1 } },
    rules: [{ name: 'r', when: always(), do: system('x') }],
  });
  expect(agent({ name: 'a', model: scripted([]), instructions: 'Be brief.', extensions: [kit] }).data).toMatchObject({
    instructions: 'Be brief.\n\nUse ping.',
    tools: [{ name: 'ping' }],
    rules: [{ name: 'r' }],
    queues: { log: { maxSize: 1 } },
  });
  expect(() => agent({ name: 'a', model: scripted([]), tools: [ping], extensions: [kit] })).toThrow(
    'two tools named "ping"',
  );
});
