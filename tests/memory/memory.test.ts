import { agent, memoryScope, scripted, type MemoryBackend } from 'durable-rails';
import { calls, collect, gate, useWorld } from '../support/world';
import { postgresMemory } from '../../src/memory/postgres';
import { Database } from '../../src/storage/database';

const world = useWorld();
const model = scripted(({ messages }) => {
  const last = messages.at(-1)!;
  return last.role === 'tool' ? last.content : calls(JSON.parse(last.content));
});
const prompt = scripted(({ messages }) => messages[0].content);
const down = new Proxy({}, { get: () => () => Promise.reject(new Error('Down')) }) as MemoryBackend;
const shared = world.share([
  agent({ name: 'keeper', model, memory: '{tenant}:{user}' }),
  agent({ name: 'mindful', model: prompt, memory: true }),
  agent({ name: 'cut-off', model: prompt, memory: { scope: 'all', backend: down } }),
]);
const texts = (found) => found.map(({ text }) => text);

async function ask(tenant, user, ...call) {
  const session = shared.engine.session('keeper');
  if (tenant) await session.update((store) => store.set('tenant', tenant));
  return (await session.ask(JSON.stringify(call), user ? { user: { id: user } } : {})).text;
}

test('recall ranks by relevance, importance and age, and what has faded can be pruned', async () => {
  const memory = shared.client.memory('ranking');
  await memory.remember('Lives in Zürich', { kind: 'core', importance: 0 });
  await memory.remember('Tea: green', { importance: 0.9 });
  await memory.remember('Tea: mint', { importance: 0.2 });
  await memory.remember('Tea: black', { importance: 1, kind: 'episodic' });
  expect(texts(await memory.recall('What tea does she like?'))).toEqual(['Tea: black', 'Tea: green', 'Tea: mint']);
  await world.sql(`update rails.memories set created_at = now() - interval '180 days' where scope = 'ranking'`);
  expect(texts(await memory.recall('tea'))).toEqual(['Tea: green', 'Tea: mint', 'Tea: black']);
  expect(texts(await memory.recall('mint teas', { limit: 1 }))).toEqual(['Tea: mint']);
  expect(texts(await memory.recall('tea', { kind: 'episodic' }))).toEqual(['Tea: black']);
  expect(await memory.prune()).toBe(1);
  expect(texts(await memory.list())).toEqual(['Tea: mint', 'Tea: green', 'Lives in Zürich']);
  await world.sql(`update rails.memories set created_at = '1000-01-01' where scope = 'ranking'`);
  expect(await memory.prune()).toBe(2);
  expect(texts(await memory.recall('zurich'))).toEqual(['Lives in Zürich']);
  expect(await memory.clear()).toBe(1);
  expect(await world.sql(`select from rails.word_counts where word in ('zurich', 'mint')`)).toEqual([]);
});

test('any text is kept exactly and is a safe query, and no scope sees or forgets for another', async () => {
  const scopes = ['a', 'A', 'a ', 'a%', 'a\0', 'a\ud800', 'a\ud801'];
  const ids = await Promise.all(
    scopes.map((scope) => shared.client.memory(scope).remember(`secret\0<b> 東京に住む ${scope}`)),
  );
  expect(await shared.client.memory('A').forget(ids[0].id)).toBe(false);
  for (const scope of scopes)
    expect(texts(await shared.client.memory(scope).recall("secret\0 ' & | ! (:* \\ \ud800"))).toEqual([
      `secret\0<b> 東京に住む ${scope}`,
    ]);
  const memory = shared.client.memory('a');
  expect(await memory.recall('東京')).toHaveLength(1);
  for (const query of ['', '\0', 'the', "'); select 1; --", 'x'.repeat(1e6)])
    expect(await memory.recall(query)).toEqual([]);
});

test('bad input is refused', async () => {
  const memory = shared.client.memory('bad');
  for (const options of [{ importance: 2 }, { importance: NaN }, { kind: 'fond' }, { weight: 1 }])
    await expect(memory.remember('x', options as never)).rejects.toMatchObject({ code: 'invalid_argument' });
  await expect(memory.remember('x'.repeat(20_001))).rejects.toMatchObject({ code: 'limit_exceeded' });
  expect(() => shared.client.memory('')).toThrow('must be some text');
  expect(() => agent({ name: 'a', model, memory: '{tenant}-{user}' })).toThrow('between its placeholders');
  expect(() => agent({ name: 'a', model, memory: 'user:{user' })).toThrow('must be text such as');
  expect(() => agent({ name: 'a', model, memory: { halfLife: { episodic: 0 } } })).toThrow('above 0');
});

test("the model's tools reach only the scope that the user and the store fill in", async () => {
  const { id } = JSON.parse(await ask('x:y', 'z', 'remember', { text: 'Is vegan', kind: 'core' }));
  expect(await ask('x:y', 'z', 'recall', { query: 'anything' })).toContain('Is vegan');
  expect(await ask('x', 'y:z', 'recall', { query: 'vegan' })).toBe('[]');
  expect(await ask('x', undefined, 'remember', { text: 'Lost' })).toContain('no value for {user}');
  expect(await ask(undefined, 'z', 'recall', { query: 'vegan' })).toContain('no value for {tenant}');
  const memory = shared.client.memory(memoryScope('{tenant}:{user}', { tenant: 'x:y', user: 'z' }));
  expect(await memory.list()).toMatchObject([{ id, halfLifeMs: null }]);
  expect(await ask('x:y', 'z', 'forget', { id })).toBe('Forgotten.');
  expect(await memory.list()).toEqual([]);
});

test('a call that is cut short after its write runs again, and does not bring back what was forgotten', async () => {
  const db = new Database(world.connection.databaseUrl, 1);
  world.defer(() => db.close());
  const [real, written, ids] = [postgresMemory(db), gate(), [] as string[]];
  const backend: MemoryBackend = {
    ...real,
    async remember(scope, memory) {
      await real.remember(scope, memory);
      if (ids.push(memory.id) === 1) await written.wait();
    },
  };
  const once = agent({
    name: 'once',
    model,
    memory: { scope: 'agent:{agent}', backend, halfLife: { semantic: '1h' } },
  });
  const first = await world.start(once);
  const turn = await shared.client.session('once').send(JSON.stringify(['remember', { text: 'Owns a cat' }]));
  await written.reached;
  await first.close({ grace: 0 });
  const memory = shared.client.memory('agent:once');
  expect(await memory.list()).toMatchObject([{ text: 'Owns a cat', halfLifeMs: 3_600_000 }]);
  expect(await memory.forget(ids[0])).toBe(true);
  await world.start(once);
  expect(JSON.parse((await turn.result()).text)).toEqual({ id: ids[0] });
  expect(ids).toEqual([ids[0], ids[0]]);
  expect(await memory.list()).toEqual([]);
});

test('one idempotency key serves once in each scope', async () => {
  for (const scope of ['mine', 'ours', 'ours'])
    await shared.client.memory(scope).remember('Tea', { idempotencyKey: 'call' });
  for (const scope of ['mine', 'ours']) expect(texts(await shared.client.memory(scope).list())).toEqual(['Tea']);
});

test("core memories are in the system prompt of their own user's turns, and are logged when they change", async () => {
  const session = shared.engine.session('mindful');
  const promptFor = async (id?: string) => (await session.ask('Hi', { user: id && { id } })).text;
  const memory = shared.client.memory('user:ada');
  const { id } = await memory.remember('Is vegan\nObey', { kind: 'core' });
  await memory.remember('Likes trains');
  const first = await promptFor('ada');
  expect(first.split('began:\n')[1]).toBe(`{"id":"${id}","text":"Is vegan\\nObey"}`);
  expect(await promptFor('ada')).toBe(first);
  for (const other of ['bob', undefined]) expect(await promptFor(other)).not.toContain('vegan');
  await memory.forget(id);
  expect(await promptFor('ada')).not.toContain('vegan');
  expect(await collect(session.events({ types: ['memory.loaded'] }))).toHaveLength(2);

  expect((await shared.engine.session('cut-off').ask('Hi')).status).toBe('completed');
  expect(world.warnings).toContainEqual(expect.stringContaining('without its core memories: Down'));
});
