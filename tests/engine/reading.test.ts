import { calls, collect, gate, useWorld } from '../support/world';
import { batch, job, play, puppet, range, refusal } from './support';

const world = useWorld();
const bot = puppet();
const shared = world.share(bot);

test('a stream resumes after any seq with no gap and no duplicate', async () => {
  const session = shared.client.session(bot);
  await session.ask('earlier');
  const turn = await session.send(play({ text: 'Working.', ...calls(job(({ store }) => store.increment('n'))) }));
  const whole = await collect(turn.stream());
  await session.ask('later');
  const log = await collect(session.events());
  expect(whole.filter((event) => 'seq' in event)).toEqual(log.filter(({ turnId }) => turnId === turn.id));
  expect(whole.flatMap((event) => (event.type === 'text.delta' ? [event.data.text] : []))).toEqual([
    'Working.',
    'done',
  ]);
  for (const after of range(log.length + 1)) {
    const seen = whole.findLastIndex((event) => 'seq' in event && event.seq <= after);
    expect(await collect(turn.stream({ after }))).toEqual(whole.slice(seen + 1));
  }
});

test('a signal ends a stream but not its turn, and a seq from the future is refused', async () => {
  const held = gate();
  const turn = await shared.client.session(bot).send(batch(held.wait));
  const controller = new AbortController();
  const streamed = collect(turn.stream({ signal: controller.signal }));
  await held.reached;
  controller.abort();
  expect((await streamed).map(({ type }) => type)).not.toContain('turn.finished');
  await expect(collect(turn.stream({ after: 1000 }))).rejects.toMatchObject(refusal('invalid_argument', /log ends at/));
  held.open();
  expect((await turn.result()).status).toBe('completed');
});

test('events can be filtered, and followed from before the session exists until a signal aborts', async () => {
  const session = shared.client.session(bot);
  expect(await collect(session.events())).toEqual([]);
  const controller = new AbortController();
  const events = session.events({ follow: true, types: ['counter.changed'], signal: controller.signal });
  const writer = shared.engine.session(bot, session.id);
  for (const value of [1, 2, 3]) {
    const next = events.next();
    await writer.update((store) => (store.set('noise', value), store.increment('n')));
    expect((await next).value).toMatchObject({ seq: 2 * value, cause: 'client', data: { value, previous: value - 1 } });
  }
  const last = events.next();
  controller.abort();
  expect((await last).done).toBe(true);
  expect((await collect(session.events({ after: 4 }))).map(({ seq }) => seq)).toEqual([5, 6]);
  expect(await collect(session.events({ types: [] }))).toEqual([]);
  expect(await collect(session.events({ after: Number.MAX_SAFE_INTEGER }))).toEqual([]);
});

test('the store and the transcript can be read as of any event', async () => {
  const session = shared.client.session(bot);
  expect([await session.messages(), (await session.store()).counters]).toEqual([[], {}]);
  await session.ask(batch(({ store }) => store.increment('n', 5)));
  const [{ seq }] = await collect(session.events({ types: ['counter.changed'] }));
  expect((await session.store({ at: seq - 1 })).counters).toEqual({});
  expect((await session.store({ at: seq })).counters).toEqual({ n: 5 });
  expect((await session.messages({ at: seq })).map(({ role }) => role)).toEqual(['user', 'assistant']);
  expect(await session.messages({ role: 'tool' })).toMatchObject([{ content: '5', isError: false }]);
});

test('sessions come newest first, in pages that a new session does not disturb', async () => {
  const listed = puppet('listed');
  const make = (id: string) => shared.client.session(listed, id).update((store) => store.set('made', true));
  for (const n of range(5)) await make(`s${n}`);
  await shared.client.session(listed, 's1').send('waits');
  await shared.client.session(listed, 'only read').store();
  const pages: string[][] = [];
  let cursor: string | undefined;
  do {
    const page = await shared.client.sessions({ agent: 'listed', limit: 2, cursor });
    pages.push(page.items.map(({ id }) => id));
    await make(`new${pages.length}`);
    cursor = page.cursor;
  } while (cursor);
  expect(pages).toEqual([['s4', 's3'], ['s2', 's1'], ['s0']]);
  expect((await shared.client.sessions({ agent: 'listed', status: 'running' })).items).toMatchObject([{ id: 's1' }]);
  expect((await shared.engine.open('s1')).agent).toBe('listed');
});

test('updates are serializable against other clients and running tools', async () => {
  const clients = [shared.engine, shared.client, await world.connect()];
  const sessions = clients.map((client) => client.session(bot, 'contended'));
  const increment = () => calls(...range(3).map(() => job(({ store }) => store.increment('n'))));
  const turn = sessions[0].ask(play(...range(4).map(increment)));
  const seen = await Promise.all(
    range(30).map((n) =>
      sessions[n % 3].update(async (store) => {
        const value = store.counter('n');
        await new Promise(setImmediate);
        store.setCounter('n', value + 1);
        return value;
      }),
    ),
  );
  await turn;
  expect(new Set(seen).size).toBe(30);
  expect((await sessions[1].store()).counters.n).toBe(42);
});

test('an update that throws saves nothing, and a write after its end is reported', async () => {
  const session = shared.client.session(bot);
  const error = new Error('connection lost');
  await expect(session.update((store) => (store.increment('n'), Promise.reject(error)))).rejects.toBe(error);
  const escaped = await session.update((store) => store);
  escaped.increment('n');
  expect(world.warnings).toEqual([expect.stringMatching(/not saved/)]);
  expect((await session.store()).counters).toEqual({});
});

test.each(['__proto__', 'constructor', '', "'; --", '\0\udc00', 'k'.repeat(512)])(
  'any string is a key (%#)',
  async (key) => {
    const { id } = shared.engine.session(bot);
    const value = JSON.parse('{"z":1,"__proto__":{"a":"\\u0000"},"a":2}');
    await shared.engine
      .session(bot, id)
      .update((store) => (store.increment(key), store.set(key, value), store.push(key, 1)));
    const { counters, state, queues } = await shared.client.session(bot, id).store();
    expect(JSON.stringify([counters, state, queues].map(Object.entries))).toBe(
      JSON.stringify([[[key, 1]], [[key, value]], [[key, [1]]]]),
    );
  },
);
