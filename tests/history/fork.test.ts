import { collect, until } from '../support/world';
import { roles, useClerk } from './support';

const clerk = useClerk();
const { sql } = clerk.world;
const rowsInLog = async () => (await sql('select count(*)::int from rails.log'))[0].count;

test('a fork begins as its source was, goes its own way, and counts no spend twice', async () => {
  const source = clerk.session('source');
  const first = await clerk.file(source, 'one', { id: 'first' });
  await source.checkpoint('early');
  await clerk.file(source, 'two', { id: 'second' });

  const before = await rowsInLog();
  const fork = await source.fork({ at: 'early', id: 'fork' });
  expect(await rowsInLog()).toBe(before + 1);
  expect(await fork.store()).toEqual(await source.store({ at: 'early' }));
  expect(await fork.messages({ at: 'early' })).toEqual(await source.messages({ at: 'early' }));
  expect(await fork.ask('Not again', { id: 'first' })).toEqual(first);

  const own = await clerk.file(fork, 'three', { id: 'second' });
  expect(clerk.lastRequest()).not.toContain('two');
  expect((await fork.store()).queues.notes).toEqual(['one', 'three']);
  expect((await source.store()).queues.notes).toEqual(['one', 'two']);
  await clerk.expectSqlToAgree(fork);

  expect(await sql('select sum(input_tokens)::int as input from rails.usage')).toEqual([
    { input: clerk.mock.billed().input },
  ]);
  const [{ cost_usd }] = await sql(`select cost_usd from rails.sessions where session_id = 'fork'`);
  expect(cost_usd).toBeCloseTo(own.costUsd!, 10);
  await expect(source.fork({ id: 'fork' })).rejects.toMatchObject({ code: 'session_exists' });
  await expect(clerk.session().fork()).rejects.toMatchObject({ code: 'unknown_session' });
});

test('a fork of a running turn is idle with its calls answered, and the turn goes on', async () => {
  const source = clerk.session();
  const turn = await clerk.hold(source);
  const queued = await source.send('Queued');
  const fork = await source.fork();
  expect(await fork.status()).toBe('idle');
  expect(await fork.turn(queued.id).result()).toMatchObject({ status: 'cancelled', reason: 'forked' });
  await fork.ask('Next');
  expect(await roles(fork)).toBe('user,assistant,tool,tool,user,assistant');
  clerk.gate.open();
  expect((await turn.result()).status).toBe('completed');
  await queued.result();
  expect((await fork.store()).counters).toEqual({ notes: 1 });
});

test('a fork at any event can take a turn', async () => {
  const source = clerk.session();
  await clerk.file(source, 'one');
  const points = [0, ...(await collect(source.events())).map(({ seq }) => seq)];
  await Promise.all(
    points.map(async (at) => {
      const fork = await source.fork({ at });
      expect((await fork.store()).counters).toEqual((await source.store({ at })).counters);
      expect((await fork.ask('Next')).status).toBe('completed');
    }),
  );
});

test('forks of forks outlive their sources, and the last one takes the shared events with it', async () => {
  const before = await rowsInLog();
  const root = clerk.session();
  await clerk.file(root, 'one');
  await root.clearHistory();
  await clerk.file(root, 'two');
  const child = await root.fork();
  await clerk.file(root, 'unshared');
  await clerk.file(child, 'three');
  const [left, right] = [await child.fork(), await child.fork({ at: 3 })];
  const events = await collect(left.events());

  await Promise.all([root.delete(), child.delete()]);
  expect(await sql(`select seq from rails.log where data::text like '%unshared%'`)).toEqual([]);
  expect(await collect(left.events())).toEqual(events);
  await left.ask('Next');
  expect(clerk.lastRequest()).toMatch(/File two.*File three/);
  expect(clerk.lastRequest()).not.toContain('File one');
  await clerk.expectSqlToAgree(left);
  await clerk.expectSqlToAgree(right);

  await Promise.all([left.delete(), right.delete()]);
  expect(await rowsInLog()).toBe(before);
});

test('a fork that races a delete is whole, or refused', async () => {
  for (let round = 0; round < 10; round++) {
    const source = clerk.session();
    await source.update((store) => store.increment('n'));
    const other = clerk.shared.engine.session('clerk', source.id);
    const late = async () => {
      for (let reads = 0; reads < round; reads++) await other.status();
      await other.delete();
    };
    const [fork] = await Promise.allSettled([source.fork(), late()]);
    if (fork.status === 'rejected') expect(fork.reason.code).toBe('unknown_session');
    else expect((await collect(fork.value.events())).map(({ seq }) => seq)).toEqual([1, 2]);
  }
});

test('delete stops a running tool, whose writes never reach the next session of that id', async () => {
  const session = clerk.session('reused');
  const waiting = expect((await clerk.hold(session)).result()).rejects.toMatchObject({ code: 'unknown_session' });
  const aborted = clerk.aborted;
  await session.delete();
  await waiting;
  await until(() => clerk.aborted > aborted);
  await expect(clerk.shared.client.open('reused')).rejects.toMatchObject({ code: 'unknown_session' });
  await session.delete();

  await session.ask('Afresh');
  clerk.gate.open();
  await session.ask('Still afresh');
  expect(await roles(session)).toBe('user,assistant,user,assistant');
  expect((await session.store()).counters).toEqual({});
  await clerk.expectSqlToAgree(session);
});

test('prune deletes only idle, old sessions, over several batches, and a dry run deletes none', async () => {
  const { client } = clerk.shared;
  const old = Array.from({ length: 105 }, (_, index) => `old-${index}`);
  await Promise.all(old.map((id) => clerk.session(id).checkpoint('made')));
  const fork = await clerk.session('old-0').fork();
  const busy = await clerk.hold(clerk.session('old-but-busy'));
  await sql(`update rails.heads set updated_at = now() - interval '31 days' where id like 'old-%'`);

  expect(await client.prune({ olderThan: '32d' })).toEqual([]);
  expect(await client.prune({ olderThan: '30d', agent: 'other' })).toEqual([]);
  expect((await client.prune({ olderThan: '30d', dryRun: true })).sort()).toEqual(old.toSorted());
  expect((await client.prune({ olderThan: '30d' })).sort()).toEqual(old.toSorted());
  expect(await sql(`select session_id from rails.sessions where session_id like 'old-%'`)).toEqual([
    { session_id: 'old-but-busy' },
  ]);
  await fork.restore('made');
  clerk.gate.open();
  expect((await busy.result()).status).toBe('completed');
  await expect(client.prune({})).rejects.toMatchObject({ code: 'invalid_argument' });
});
