import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { agent, always, fileSink, httpSink, requireApproval, scripted, sink, tool, type Session } from 'durable-rails';
import { noteTo, readJournal, spawnWorker } from '../support/worker-process';
import { collect, gate, until, useWorld } from '../support/world';

const world = useWorld();
const folder = mkdtempSync(join(tmpdir(), 'rails-policies-'));
const runs: string[] = [];
beforeEach(() => void (runs.length = 0));

const posts: { key: unknown; authorization: unknown; body: unknown }[] = [];
const server = createServer(async (request, response) => {
  const { 'idempotency-key': key, authorization } = request.headers;
  posts.push({ key, authorization, body: await json(request) });
  response.writeHead([500, 307][posts.length - 1] ?? 200, { location: '/elsewhere' }).end(authorization);
});
beforeAll(() => once(server.listen(0, '127.0.0.1'), 'listening'));
afterAll(() => (server.close(), rmSync(folder, { recursive: true })));

const governed = (name: string, policies: object) =>
  tool({
    name,
    description: '',
    input: { type: 'object' },
    run(input, { store }) {
      runs.push(name);
      store.increment('runs');
      if (input.fail) throw new Error('down');
      return { run: runs.length, usd: input.usd };
    },
    ...policies,
  });

const slow = gate();
const desk = () =>
  agent({
    name: 'desk',
    model: scripted([]),
    rules: [{ name: 'ask', when: always(), do: requireApproval('ruled') }],
    tools: [
      governed('wipe', { role: ['admin', 'owner'], approval: true }),
      governed('ruled', { role: 'admin' }),
      governed('own', { cache: { ttl: '1h' }, cost: 0.25 }),
      governed('common', { cache: { ttl: '1h', shared: true }, role: 'staff' }),
      governed('metered', { cost: ({ usd }) => usd }),
      governed('flaky', { breaker: { failures: 2, resetAfter: '1h' } }),
      governed('sunk', {
        sinks: [
          fileSink(join(folder, 'out', 'results.jsonl')),
          httpSink(`http://127.0.0.1:${(server.address() as AddressInfo).port}/secret-path`, {
            headers: { authorization: 'Bearer secret-header' },
          }),
          sink({ name: 'slow', timeout: '5m', deliver: slow.wait }),
          sink({ name: 'hung', timeout: 1, retries: 1, deliver: () => new Promise(() => {}) }),
        ],
      }),
    ],
  });
const shared = world.share(() => [desk()]);

const open = () => shared.engine.session('desk');
const as = (id: string, ...roles: string[]) => ({ user: { id, roles } });
const logged = (session: Session, type) => collect(session.events({ types: [type] }));

test('a caller without the role is refused before anyone is asked to approve', async () => {
  const session = open();
  for (const caller of [{}, as('a'), as('a', 'staff')])
    await expect(session.callTool('wipe', {}, caller)).rejects.toThrow('needs the role "admin" or "owner"');
  await expect(session.callTool('ruled', {})).rejects.toThrow('needs the role');
  expect(await logged(session, 'approval.requested')).toEqual([]);
  expect((await logged(session, 'tool.finished'))[0]).toMatchObject({
    cause: 'policy:role',
    data: { outcome: 'blocked' },
  });

  const allowed = session.callTool('wipe', {}, as('a', 'owner'));
  await session.approve((await until(async () => (await session.approvals())[0])).id);
  await allowed;
  expect(runs).toEqual(['wipe']);
});

test('a cached success serves its own user until it expires, with no writes and no cost', async () => {
  const [first, second] = [open(), open()];
  expect(await first.callTool('own', { a: 1, b: 2 }, as('a'))).toEqual({ run: 1 });
  expect(await second.callTool('own', { b: 2, a: 1 }, as('a'))).toEqual({ run: 1 });
  expect(await second.store()).toMatchObject({ stats: { costUsd: 0, toolCalls: 1 } });
  expect((await second.store()).counters).toEqual({});
  expect(await logged(second, 'tool.finished')).toMatchObject([{ cause: 'policy:cache', data: { cached: true } }]);
  expect(await second.callTool('own', { a: 1, b: 2 }, as('b'))).toEqual({ run: 2 });
  await world.sql(`update rails.tool_cache set expires_at = expires_at - interval '1 hour'`);
  expect(await second.callTool('own', { a: 1, b: 2 }, as('a'))).toEqual({ run: 3 });
  for (let round = 0; round < 2; round++) await expect(second.callTool('own', { fail: true })).rejects.toThrow('down');
  expect(runs).toHaveLength(5);
});

test('a shared cache serves other users, but not one who lacks the role', async () => {
  const session = open();
  for (const id of ['a', 'b']) expect(await session.callTool('common', {}, as(id, 'staff'))).toEqual({ run: 1 });
  await expect(session.callTool('common', {}, as('c'))).rejects.toThrow('needs the role');
});

test('a cost counts for the turn and the session, and is unknown when its function gives none', async () => {
  const session = open();
  await session.callTool('own', { n: 'costed' });
  await session.callTool('metered', { usd: 0.5 });
  await session.callTool('metered', { usd: -1 });
  expect((await logged(session, 'turn.finished')).map(({ data }) => data.costUsd)).toEqual([0.25, 0.5, null]);
  expect((await session.info())?.costUsd).toBe(0.75);
  expect(
    await world.sql('select model, cost_usd from rails.usage where session_id = $1 order by seq', [session.id]),
  ).toEqual([
    { model: 'tool:own', cost_usd: 0.25 },
    { model: 'tool:metered', cost_usd: 0.5 },
    { model: 'tool:metered', cost_usd: null },
  ]);
});

test('failures in different sessions open the breaker, and a later success closes it', async () => {
  const [first, second] = [open(), open()];
  for (const session of [first, second])
    await expect(session.callTool('flaky', { fail: true })).rejects.toThrow('down');
  expect(await logged(second, 'tool.tripped')).toHaveLength(1);
  await expect(first.callTool('flaky', {})).rejects.toThrow('paused');
  expect(runs).toHaveLength(2);
  await world.sql('update rails.breakers set open_until = now()');
  for (const run of [3, 4]) expect(await first.callTool('flaky', {})).toEqual({ run });
});

test('sinks that fail or hang hold up nothing, outlast a restore, and keep their secrets out of the log', async () => {
  const session = open();
  await session.checkpoint('before');
  await expect(session.callTool('sunk', { fail: true })).rejects.toThrow('down');
  await session.callTool('sunk', { text: 'a\0\nb' }, as('a'));
  await slow.reached;
  await session.cancel();
  const fork = await session.fork();
  await session.restore('before');
  expect(await shared.engine.prune({ olderThan: 0 })).toEqual(expect.not.arrayContaining([session.id]));
  slow.open();
  await until(async () => (await logged(session, 'sink.finished')).length === 4);

  const ends = (await logged(session, 'sink.finished')).map(
    ({ data }) => `${data.sink} ${data.status} ${data.attempts}`,
  );
  expect(ends.sort()).toEqual(['file delivered 1', 'http delivered 3', 'hung failed 2', 'slow delivered 1']);
  const record = {
    sessionId: session.id,
    tool: 'sunk',
    input: { text: 'a\0\nb' },
    output: { run: 2 },
    user: { id: 'a' },
  };
  expect(JSON.parse(readFileSync(join(folder, 'out', 'results.jsonl'), 'utf8'))).toMatchObject(record);
  const body = { ...record, idempotencyKey: posts[0].key };
  expect(posts).toMatchObject(Array(3).fill({ key: expect.any(String), authorization: 'Bearer secret-header', body }));
  expect(JSON.stringify([posts.map(({ body }) => body), world.warnings])).not.toMatch(`secret|${fork.id}`);
  const kept = await world.sql('select data::text from rails.log union all select data::text from rails.definitions');
  expect(JSON.stringify(kept)).not.toMatch(/secret-/);
  expect(await world.sql('select * from rails.outbox')).toEqual([]);
});

test('a delivery that a kill cuts short is made again by another worker, with the same key', async () => {
  const [program, journal, keys] = [join(__dirname, 'sink-program.js'), join(folder, 'journal'), join(folder, 'keys')];
  const worker = spawnWorker({ program, journal, settings: { die: true, keys }, options: world.connection });
  world.defer(worker.kill);
  await worker.ready;
  const session = shared.client.session('courier');
  await session.send('Go');
  expect(await worker.exited).toBe('SIGKILL');

  await world.start(jest.requireActual<(...args) => never>(program)({ keys }, noteTo(journal)));
  await until(async () => (await logged(session, 'sink.finished'))[0]);
  const [killed, again] = readFileSync(keys, 'utf8').split('\n');
  expect(again).toBe(killed);
  expect(readJournal(journal, 'ran')).toHaveLength(1);
});

test.each([
  [{ role: [] }, 'nobody'],
  [{ cache: {} }, 'cache.ttl'],
  [{ cost: NaN }, 'cost'],
  [{ breaker: { resetAfter: 1 } }, 'breaker.failures'],
  [{ sinks: [fileSink('a'), fileSink('b')] }, 'two sinks'],
])('%j is refused', (policies, message) => expect(() => governed('bad', policies)).toThrow(message));

test('a bad header is refused without being quoted', () => {
  expect(() => httpSink('http://127.0.0.1/', { headers: { key: 'secret\nvalue' } })).toThrow(/^(?!.*secret).*headers/s);
});
