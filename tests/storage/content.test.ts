import { Client, Connection } from '@temporalio/client';
import { agent, scripted, tool } from 'durable-rails';
import { mockKey, startMockProvider } from '../support/mock-provider';
import { calls, until, useWorld } from '../support/world';

const world = useWorld();

const returning = (value: unknown) =>
  tool({ name: 'get', description: 'Gets', input: { type: 'object' }, run: () => value });

/** Every payload and failure that Temporal keeps for a session's latest run, once it has ended. */
async function history(id: string) {
  const connection = await Connection.connect(world.connection.temporal);
  world.defer(() => connection.close());
  const [{ name }] = await world.sql(
    `select concat_ws('-', 'rails', i.id, sid, h.id) as name from rails.heads h, rails.installation i where h.id = $1`,
    [id],
  );
  const handle = new Client({ connection }).workflow.getHandle(name);
  await until(async () => (await handle.describe()).status.name === 'COMPLETED');
  const textOf = (value) =>
    value instanceof Uint8Array
      ? Buffer.from(value).toString()
      : Object(value) === value
        ? Object.values(value).map(textOf).join()
        : String(value);
  return textOf((await handle.fetchHistory()).events);
}

const awkward = [
  ...['', '\0', '\0\0', '\ud800', '\udc00\ud800', '\ufffd', '😀', '\u{10f800}', '\u{10f801}', '\u{10f000}'],
  ...['\\', '\\u0000', '\\\0', '\\\\u0000', '\\\\\ud800', '\\ud800', `'"{,}$1%`, 'NULL', '__proto__'],
];
const readable = (text: string) => text.toWellFormed().replaceAll('\0', '\ufffd');

test('the log keeps any text, and the SQL relations show it without failing', async () => {
  const text = awkward.join(' ');
  const echo = agent({
    name: 'echo',
    model: scripted([calls(['get', { [text]: text }]), text]),
    tools: [returning(text)],
  });
  const session = (await world.start(echo)).session(echo, 'text');
  await session.update((store) =>
    awkward.forEach((each) => (store.set(each, each), store.push('q', { [each]: each }))),
  );
  await session.ask(text);

  const reloaded = await (await world.connect()).open('text');
  expect((await reloaded.messages()).map(({ content }) => content)).toEqual([text, '', text, text]);
  expect(Object.entries((await reloaded.store()).state)).toEqual(awkward.map((each) => [each, each]));
  const column = async (name, rest) => (await world.sql(`select * from rails.${rest}`)).map((row) => row[name]);
  expect(await column('content', 'messages order by seq')).toEqual([text, '', text, text].map(readable));
  expect((await column('value', 'state')).sort()).toEqual(awkward.map(readable).sort());
  expect(await column('value', 'queue_items order by position')).toEqual(
    awkward.map(readable).map((each) => ({ [each]: each })),
  );
  expect(await column('raw', `events where type = 'tool.finished'`)).toMatchObject([{ output: text }]);
  expect(await column('data', `events where type = 'tool.finished'`)).toMatchObject([{ output: readable(text) }]);
  expect(await column('input_tokens', 'usage')).toHaveLength(2);
});

test('any string is a session id, turn id or key of its own, up to the limit', async () => {
  // Scattered lone surrogates take the most room in an index, and do not compress.
  const widest = Array.from({ length: 512 }, (_, n) =>
    String.fromCharCode(0xd800 + ((n * n * 31 + n * 7) % 1021)),
  ).join('');
  const names = [...awkward, widest];
  const plain = agent({ name: 'plain', model: scripted(['Done.']) });
  const engine = await world.start(plain);
  for (const name of names) {
    const session = engine.session(plain, name);
    await session.update((store) => (store.increment(name), store.set(name, 1), store.push(name, 1)));
    expect(await session.ask('Go', { id: name })).toMatchObject({ turnId: name, text: 'Done.' });
  }
  const client = await world.connect();
  expect((await client.sessions({ agent: 'plain' })).items.map(({ id }) => id).reverse()).toEqual(names);
  for (const name of names)
    expect(Object.entries((await (await client.open(name)).store()).counters)).toEqual([[name, 1]]);
  expect(await world.sql('select distinct key from rails.counters')).toHaveLength(names.length);
  expect(() => client.session(plain, `${widest}x`)).toThrow(/limit is 512/);
});

test('no key is kept in any table, in history or in an error, even if the provider echoes it', async () => {
  const mock = await startMockProvider([
    { status: 500, error: `Failed with x-api-key: ${mockKey}`, headers: { 'retry-after': '0' } },
    calls('get'),
    { status: 401, error: `Incorrect API key provided: ${mockKey}` },
  ]);
  world.defer(() => mock.close());
  const keyed = agent({ name: 'keyed', model: mock.model(), tools: [returning('ok')] });
  const error = await (
    await world.start(keyed)
  )
    .session(keyed, 'keyed')
    .ask('Go')
    .catch((thrown) => thrown);
  expect(error.message).toContain('Incorrect API key');
  expect(mock.requests.map(({ headers }) => JSON.stringify(headers).includes(mockKey))).toEqual([true, true, true]);

  const tables = await world.sql(`select tablename from pg_tables where schemaname = 'rails'`);
  const rows = await Promise.all(tables.map(({ tablename }) => world.sql(`select t::text from rails.${tablename} t`)));
  const kept = JSON.stringify([rows, error.stack, error, world.warnings, await history('keyed')]);
  expect(kept).toContain('Failed with x-api-key');
  expect(kept).not.toContain(mockKey);
});

test('a 4 MB result is stored whole; the model gets an excerpt, and history none of it', async () => {
  const big = 'payload '.repeat(512 * 1024);
  const model = scripted(({ step, messages }) => (step === 0 ? calls('get') : messages.at(-1).content));
  const reader = agent({ name: 'reader', model, tools: [returning(big)] });
  const { text } = await (await world.start(reader)).session(reader, 'big').ask('Go');
  expect(text).toContain('characters are left out');
  expect(text.length).toBeLessThan(101_000);
  const [result] = await (await (await world.connect()).open('big')).messages({ role: 'tool' });
  expect(result.content === big).toBe(true);
  const kept = await history('big');
  expect(kept).toContain('"seq"');
  expect(kept).not.toContain('payload payload');
  expect(kept.length).toBeLessThan(50_000);
});
