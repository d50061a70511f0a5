import { z } from 'zod';
import { currentRails, enterMode, never, stop, tool } from 'durable-rails';
import { startMockProvider } from '../support/mock-provider';
import { calls, collect, gate, until, useWorld } from '../support/world';
import { aborted, batch, contents, job, play, puppet, range, runner } from './support';

const world = useWorld();
const echo = (name: string, input) => tool({ name, description: 'Echoes', input, run: (given) => given });
const bot = puppet('puppet', {
  tools: [
    runner(),
    runner('retry', { retries: 2 }),
    runner('hurry', { timeout: 50 }),
    echo('zod', z.object({ n: z.number(), unit: z.string().default('m') })),
    echo('plain', { $async: true, properties: { n: { type: 'number' }, unit: { default: 'm' } }, required: ['n'] }),
  ],
});
const forgetful = puppet('forgetful', { context: { maxMessages: 4 } });
const services = { greet: (name: string) => `Hello, ${name}` };
const shared = world.share([bot, forgetful], { services });

/** Holds each caller until `count` have come. */
function barrier(count: number) {
  const all = gate();
  return () => (--count === 0 && all.open(), all.wait());
}

test('parallel calls overlap, all their increments and pushes land, and their pops differ', async () => {
  const session = shared.client.session(bot);
  await session.update((store) => range(6).forEach((n) => store.push('jobs', n)));
  const together = barrier(8);
  const work = async ({ store }) => {
    await together();
    store.push('taken', (await store.pop('jobs')) ?? 'none');
    return store.increment('n');
  };
  await session.ask(batch(...range(8).map(() => work)));
  const { counters, queues } = await session.store();
  expect(counters.n).toBe(8);
  expect(queues.taken.toSorted()).toEqual([...range(6), 'none', 'none']);
  expect(queues.jobs ?? []).toEqual([]);
  expect(await contents(session, 'tool')).toEqual(range(8).map(() => '1'));
});

test('a call sees the store as it began, plus its own writes', async () => {
  const session = shared.client.session(bot);
  await session.update((store) => store.set('colour', 'red'));
  const held = gate();
  const turn = await session.send(
    batch(({ store }) => held.wait().then(() => [store.get('colour'), store.increment('n')])),
  );
  await held.reached;
  await session.update((store) => (store.set('colour', 'blue'), store.increment('n', 10)));
  held.open();
  await turn.result();
  expect(await contents(session, 'tool')).toEqual(['["red",1]']);
  expect(await session.store()).toMatchObject({ counters: { n: 11 }, state: { colour: 'blue' } });
});

test("currentRails gives each of several concurrent calls its own session's store", async () => {
  const together = barrier(4);
  const sessions = range(4).map(() => shared.client.session(bot));
  const deep = (id: string) => together().then(() => currentRails().store.set('owner', id));
  await Promise.all(sessions.map((session) => session.ask(batch(({ sessionId }) => deep(sessionId)))));
  for (const session of sessions) expect((await session.store()).state).toEqual({ owner: session.id });
  expect(currentRails).toThrow(expect.objectContaining({ code: 'no_context' }));
});

test('a tool is given the services and the user', async () => {
  const session = shared.client.session(bot);
  const greet = (context) => [context.services.greet(context.user.id), context.user.roles];
  await session.ask(batch(greet), { user: { id: 'u1', roles: ['admin'] } });
  expect(await contents(session, 'tool')).toEqual(['["Hello, u1",["admin"]]']);
});

test("retries share a key and an item, and only the last attempt's writes land, with its error", async () => {
  const session = shared.client.session(bot);
  await session.update((store) => ['a', 'b'].forEach((item) => store.push('jobs', item)));
  const seen: unknown[][] = [];
  const failing = async ({ store, attempt, idempotencyKey }) => {
    seen.push([attempt, idempotencyKey, await store.pop('jobs'), store.increment('errors')]);
    throw new Error(`attempt ${attempt}`);
  };
  await session.ask(
    play(
      calls(
        job(failing, 'retry'),
        job(({ idempotencyKey }) => idempotencyKey),
      ),
    ),
  );
  expect(seen).toEqual([1, 2, 3].map((attempt) => [attempt, seen[0][1], 'a', 1]));
  expect(await contents(session, 'tool')).toEqual(['attempt 3', expect.not.stringContaining(seen[0][1] as string)]);
  expect(await session.store()).toMatchObject({ counters: { errors: 1 }, queues: { jobs: ['b'] } });
});

test('a timeout aborts the signal and answers the call, even if the tool never returns', async () => {
  const session = shared.client.session(bot);
  let reason;
  const stuck = ({ store, signal }) => {
    store.increment('n');
    reason = aborted(signal);
    return gate().wait();
  };
  expect((await session.ask(play(calls(job(stuck, 'hurry'))))).status).toBe('completed');
  expect(await reason).toHaveProperty('name', 'TimeoutError');
  expect(await contents(session, 'tool')).toEqual([expect.stringMatching(/^Timed out after 50 ms/)]);
  expect((await session.store()).counters).toEqual({});
});

test.each(['zod', 'plain'])('input is checked, and defaults are filled in, by a %s schema', async (name) => {
  const session = shared.client.session(bot);
  await session.ask(play(calls([name, { n: 1 }], [name, { n: 'one' }])));
  expect(await contents(session, 'tool')).toEqual(['{"n":1,"unit":"m"}', expect.stringMatching(/^Invalid input: n: /)]);
});

test('a result is converted to JSON once, or becomes an error that names the field', async () => {
  const cycle = { list: [] as unknown[] };
  cycle.list.push(cycle);
  const cases: [unknown, string | RegExp][] = [
    [new Date(0), '1970-01-01T00:00:00.000Z'],
    [{ big: 2n ** 64n, gone: undefined }, '{"big":"18446744073709551616"}'],
    [new Map([['a', new Set([1])]]), '{"a":[1]}'],
    [undefined, ''],
    [null, 'null'],
    [{ mean: NaN }, /result\.mean is NaN/],
    [cycle, /result\.list\[0\] refers to itself/],
    [{ run() {} }, /result\.run is a function/],
    [range(200).reduce((inner) => [inner], []), /nested more than 100/],
  ];
  const session = shared.client.session(bot);
  await session.ask(
    batch(
      ...cases.map(
        ([value]) =>
          ({ store }) => (store.increment('ran'), value),
      ),
    ),
  );
  expect(await session.messages({ role: 'tool' })).toMatchObject(
    cases.map(([, want]) =>
      typeof want === 'string'
        ? { content: want, isError: false }
        : { content: expect.stringMatching(want), isError: true },
    ),
  );
  expect((await session.store()).counters.ran).toBe(cases.length);
});

test('whatever a tool throws goes to the model as text', async () => {
  const thrown = ['text', undefined, { status: 500 }, Object.create(null), { toJSON() {} }];
  const session = shared.client.session(bot);
  await session.ask(batch(...thrown.map((value) => () => Promise.reject(value))));
  expect(await contents(session, 'tool')).toEqual(['text', 'undefined', '{"status":500}', '{}', expect.any(String)]);
});

test('maxMessages keeps whole steps and the request, and the transcript keeps everything', async () => {
  const windows: string[] = [];
  const step = ({ messages }) => {
    windows.push(messages.map(({ role }) => role[0]).join(''));
    return calls(
      job(() => 1),
      job(() => 2),
    );
  };
  const session = shared.client.session(forgetful);
  const { length } = await session.ask('earlier').then(() => session.messages());
  const last = ({ messages }) => (windows.length < 3 ? step({ messages }) : 'done');
  await session.ask(play(step, last));
  expect(windows).toEqual(['uau', 'uatt', 'uatt']);
  expect(await session.messages()).toHaveLength(length + 11);
});

test('concurrency bounds the calls in flight, and close lets them commit', async () => {
  const narrow = puppet('narrow');
  const engine = await world.start(narrow, { concurrency: 2 });
  const held = gate();
  let running = 0;
  let most = 0;
  const work = async () => {
    most = Math.max(most, ++running);
    await held.wait();
    running--;
  };
  const { id } = engine.session(narrow);
  const waiter = engine
    .session(narrow, id)
    .ask(batch(...range(5).map(() => work)))
    .catch((error) => error);
  await until(() => running === 2);
  await shared.client.session(bot).ask('A whole turn passes elsewhere');
  const closed = engine.close();
  held.open();
  await closed;
  expect(most).toBe(2);
  expect(await waiter).toMatchObject({ code: 'closed' });
  const events = await collect(shared.client.session(narrow, id).events({ types: ['tool.started', 'tool.finished'] }));
  expect(events.map(({ type }) => type).join(' ')).toBe('tool.started tool.started tool.finished tool.finished');
});

test('a call that waits to be retried holds no slot, is retried in time, and does not hold up a later turn', async () => {
  const mock = await startMockProvider(() => 'OK');
  world.defer(() => mock.close());
  const engine = await world.start(puppet('throttled', { model: mock.model() }), { concurrency: 1 });
  const throttle = (seconds: number) => mock.reply({ status: 429, headers: { 'retry-after': String(seconds) } });
  const [long, short] = [engine.session('throttled'), engine.session('throttled')];
  throttle(3000);
  const turn = await long.send('Wait');
  for await (const { type } of turn.stream()) if (type === 'model.retried') break;
  throttle(2);
  expect((await short.ask('Pass')).text).toBe('OK');
  const [failed, again] = (await collect(short.events({ types: ['model.retried', 'model.requested'] }))).slice(1);
  expect(Date.parse(again.at) - Date.parse(failed.at)).toBeGreaterThanOrEqual(2000);
  expect((await long.ask('Never mind', { whenBusy: 'interrupt' })).text).toBe('OK');
  expect(mock.requests).toHaveLength(4);
});

test("rules that come and go leave nothing in the state, and a tool's rule must name a mode that exists", async () => {
  const session = shared.client.session(bot);
  const passing = { name: 'passing', when: never(), do: stop('No') };
  await session.rules.add(passing);
  await session.rules.remove('passing');
  await session.restore(await session.checkpoint('after'));
  const [restored] = await collect(session.events({ types: ['session.restored'] }));
  expect(restored.data.rules.overlay).toMatchObject({ added: [], removed: [] });
  expect(await session.explain('passing')).toMatchObject({ reason: 'removed' });
  await session.ask(batch(({ rules }) => rules.add({ ...passing, do: enterMode('typo') })));
  expect(await contents(session, 'tool')).toEqual([expect.stringContaining('no mode "typo"')]);
});
