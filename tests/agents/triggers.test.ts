import { agent, counter, queueSink, scripted, system, task, tool } from 'durable-rails';
import { calls, collect, gate, until, useWorld } from '../support/world';

const world = useWorld();

const gates = { skip: gate(), queue: gate(), interrupt: gate(), allow: gate() };
const slow = agent({
  name: 'slow',
  model: scripted(async ({ messages }) => (await gates[messages[0].content].wait(), 'done')),
});
const sorter = agent({
  name: 'sorter',
  model: scripted(({ messages }) => `Did: ${messages.at(-1)?.content}`),
  queues: { inbox: { trigger: 'Sort {item}', dedupe: true } },
});
const weigher = agent({
  name: 'weigher',
  model: scripted([calls('weigh'), 'Weighed.']),
  tools: [
    tool({
      name: 'weigh',
      description: 'Weighs',
      run: (_, { store }) => ({ kilos: store.increment('kilos', 7) }),
      sinks: [
        queueSink('inbox', { agent: sorter, session: 'depot' }),
        queueSink('inbox', { agent: 'nobody', session: 'void', name: 'stray', retries: 0 }),
      ],
    }),
  ],
  rules: [{ name: 'heavy', when: counter('kilos').gt(5), do: system('Careful.') }],
});
const shared = world.share([slow, sorter, weigher]);

const everySecond = '* * * * * * *';
const runs = (id: string) =>
  world.sql('select session_id, status from rails.sessions where starts_with(session_id, $1) and seq > 0 order by 1', [
    `${id}@`,
  ]);

test('each overlap policy does what it says while the last run has not ended', async () => {
  const { schedules } = shared.client;
  for (const overlap of ['skip', 'queue', 'interrupt', 'allow'] as const) {
    await schedules.create({ id: overlap, agent: 'slow', cron: everySecond, input: overlap, overlap });
  }
  await until(async () => (await runs('allow')).length >= 4 && (await runs('interrupt')).length >= 2);
  for (const id of ['allow', 'interrupt']) await schedules.delete(id);
  expect((await runs('allow')).every(({ status }) => status === 'running')).toBe(true);
  const [interrupted] = await runs('interrupt');
  expect(await (await (await shared.client.open(interrupted.session_id)).lastTurn())?.result()).toMatchObject({
    reason: 'interrupted',
  });
  expect(await runs('skip')).toHaveLength(1);
  expect(await runs('queue')).toHaveLength(1);

  for (const each of Object.values(gates)) each.open();
  await until(async () => (await runs('skip')).length >= 2 && (await runs('queue')).length >= 2);
  const gap = async (id: string) => {
    const [first, second] = (await runs(id)).map(({ session_id }) => Date.parse(session_id.split('@')[1]));
    return second - first;
  };
  expect(await gap('queue')).toBe(1000);
  expect(await gap('skip')).toBeGreaterThan(1000);
  for (const id of ['skip', 'queue']) await schedules.delete(id);
  expect(await schedules.list()).toEqual([]);
});

test('a schedule keeps its time zone, is replaced by its id, and bad ones are refused', async () => {
  const { schedules } = shared.client;
  const base = { id: 'daily', agent: slow, cron: '0 9 * * *', input: 'Report' };
  await schedules.create(base);
  await schedules.create({ ...base, timeZone: 'Asia/Kolkata' });
  expect(await schedules.list()).toMatchObject([{ id: 'daily', nextRun: expect.stringMatching(/T03:30:00.000Z$/) }]);
  await schedules.pause('daily');
  await schedules.create({ ...base, cron: '0 10 * * *' });
  expect(await schedules.list()).toMatchObject([{ cron: '0 10 * * *', paused: true, nextRun: undefined }]);

  await expect(schedules.create({ ...base, cron: '61 * * * *' })).rejects.toThrow('is not a cron expression');
  await expect(schedules.create({ ...base, timeZone: 'Mars/Base' })).rejects.toThrow('is not a time zone');
  await expect(schedules.create({ ...base, agent: 'nobody' })).rejects.toMatchObject({ code: 'unknown_agent' });
  const input = [{ type: 'image', mediaType: 'image/png', data: btoa('%PDF-1.4 and so on') }];
  await expect(schedules.create({ ...base, input })).rejects.toThrow('its data is application/pdf');
  await expect(schedules.pause('nope')).rejects.toMatchObject({ code: 'unknown_schedule' });
  expect(await schedules.list()).toMatchObject([{ cron: '0 10 * * *' }]);
});

test('each item of a trigger queue starts one turn, in order, whoever pushed it', async () => {
  const session = shared.client.session('sorter');
  const replies = async () => (await session.messages({ role: 'assistant' })).map(({ content }) => content);
  await session.update((store) => ['a', 'a', { id: 2 }].forEach((item) => store.push('inbox', item)));
  await until(async () => (await session.status()) === 'idle');
  await session.tasks.result(
    await session.tasks.start(task({ name: 'feed', run: (_, { store }) => store.push('inbox', 'c') })),
  );
  await until(async () => (await session.status()) === 'idle');
  expect(await replies()).toEqual(['Did: Sort a', 'Did: Sort {"id":2}', 'Did: Sort c']);
  expect((await session.store()).queues).toEqual({});

  const [{ seq }] = await collect(session.events({ types: ['queue.pushed'] }));
  expect(await (await session.fork({ at: seq })).status()).toBe('idle');
});

test('a queue sink starts one turn in another session, however often it is delivered', async () => {
  const [source, depot] = [shared.client.session('weigher'), shared.client.session('sorter', 'depot')];
  const ends = async () => (await collect(source.events({ types: ['sink.finished'] }))).map(({ data }) => data);
  await source.ask('Go');
  await until(async () => (await ends()).length === 2 && (await depot.status()) === 'idle');
  expect((await ends()).find(({ sink }) => sink === 'stray')?.error).toMatch('No worker has served');
  expect(await shared.client.session('nobody', 'void').info()).toBeUndefined();

  // As if the worker had died between the push and its note of it.
  const [{ sid, ref }] = await world.sql(`update rails.log set ref = 'old ' || ref
    where type = 'sink.finished' and data ->> 'sink' = 'queue' returning sid, data ->> 'delivery' as ref`);
  await world.sql(`insert into rails.outbox (sid, seq, agent, timeout_ms) values ($1, $2, 'weigher', 10000)`, [
    sid,
    ref,
  ]);
  await until(async () => (await ends()).length === 3);
  expect((await ends())[2]).toMatchObject({ sink: 'queue', status: 'delivered' });
  expect(await collect(depot.events({ types: ['queue.pushed'] }))).toHaveLength(1);
  expect(await depot.messages({ role: 'assistant' })).toMatchObject([
    { content: expect.stringMatching(/^Did: Sort .*"output":\{"kilos":7\}/) },
  ]);
});

test('a session’s metrics count its own rules and added ones, with their firings', async () => {
  const session = shared.client.session('weigher');
  await session.rules.add({ name: 'light', when: counter('kilos').lt(5), do: system('Easy.') });
  await session.rules.disable('light');
  await session.ask('Go');
  await until(async () => (await collect(session.events({ types: ['sink.finished'] }))).length === 2);
  expect(await session.metrics()).toEqual({
    rules: { total: 2, enabled: 1 },
    evaluations: 2,
    firings: { heavy: 1, light: 0 },
    store: { counters: 1, state: 0, queues: 0 },
    stats: (await session.store()).stats,
    events: (await session.info())?.seq,
  });
});
