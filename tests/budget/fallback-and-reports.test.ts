import { agent, scripted, tool } from 'durable-rails';
import { csvLine } from '../../src/cli/csv';
import { Breakers } from '../../src/storage/breakers';
import { Database } from '../../src/storage/database';
import { cliPath, launch } from '../cli/support';
import { range, refusal } from '../engine/support';
import { calls, collect, until, useWorld } from '../support/world';
import { logged, useProvider } from './support';

const world = useWorld();
const provider = useProvider();
const shared = world.share(() => {
  const { mock } = provider;
  const spare = mock.model('openai-chat:gpt-5', { apiKey: 'spare-key', retries: 0 });
  const own = (name, retries) => mock.model(`anthropic:${name}`, { apiKey: 'own-key', retries });
  const priced = (replies) => ({ ...scripted(replies), price: { input: 1000, output: 1000 } });
  const refund = tool({
    name: 'refund',
    description: 'Refunds',
    input: { type: 'object' },
    approval: true,
    cost: () => 0.5,
    run: () => 'ok',
  });
  const clerk = agent({ name: 'clerk', model: priced([calls('refund'), 'Refunded.']), tools: [refund] });
  return [
    agent({ name: 'steady', model: own('claude-sonnet-4-5', 1), fallback: { models: [spare], failures: 99 } }),
    agent({
      name: 'tripping',
      model: own('claude-haiku-4-5', 5),
      fallback: { models: [spare], failures: 2, resetAfter: '1h' },
    }),
    agent({ name: 'keyless', model: own('claude-opus-4-5', 0), fallback: [{ ...spare, apiKey: undefined }, spare] }),
    agent({ name: 'desk', model: priced([calls(['clerk', { task: 'Refund' }]), 'Done.']), agents: [clerk] }),
  ];
});
const overloaded = { status: 529, headers: { 'retry-after': '0' } };
const services = () => provider.mock.requests.splice(0).map(({ service }) => service);

describe('fallback', () => {
  beforeEach(() => void (provider.respond = ({ service }) => (service === 'anthropic' ? overloaded : 'Spare.')));

  test('a model has its retries, then the next takes over with its own key, which is never stored', async () => {
    const session = shared.engine.session('steady');
    expect((await session.ask('Go')).text).toBe('Spare.');
    const keys = provider.mock.requests.map(({ headers }) => JSON.stringify(headers).match(/\w+-key(?="[,}])/g));
    expect(keys).toEqual([['own-key'], ['own-key'], ['spare-key']]);
    expect(await logged(session, 'model.switched')).toEqual([
      { from: 'anthropic:claude-sonnet-4-5', to: 'openai-chat:gpt-5', place: 1, reason: 'failed' },
    ]);
    const stored = await world.sql(
      'select data::text from rails.log union all select data::text from rails.definitions',
    );
    expect(JSON.stringify(stored)).not.toMatch(/own-key|spare-key/);
    provider.respond = () => 'Own.';
    services();
    await session.ask('Again');
    expect(services()).toEqual(['anthropic']);
  });

  test("a fallback with no key does not borrow another's, and the last failure fails the turn", async () => {
    provider.respond = () => ({ status: 400, error: 'No good' });
    await expect(shared.engine.session('keyless').ask('Go')).rejects.toThrow(/gpt-5.*No good/);
    expect(services()).toEqual(['anthropic', 'openai-chat']);
    expect(await world.sql(`select from rails.breakers where key like '%opus%'`)).toEqual([]);
  });

  test('an open breaker is skipped by other sessions, until its probe succeeds', async () => {
    await shared.engine.session('tripping').ask('Go');
    expect(services()).toEqual(['anthropic', 'anthropic', 'openai-chat']);
    const next = shared.engine.session('tripping');
    await next.ask('Go');
    expect(services()).toEqual(['openai-chat']);
    expect(await logged(next, 'model.switched')).toMatchObject([{ reason: 'breaker_open' }]);
    await world.sql('update rails.breakers set open_until = now() where open_until is not null');
    provider.respond = () => 'Own.';
    for (const text of ['Probe', 'Closed']) await next.ask(text);
    expect(services()).toEqual(['anthropic', 'anthropic']);
  });

  test('workers share a breaker, and only one of them probes it', async () => {
    const db = new Database(world.connection.databaseUrl, 4);
    world.defer(() => db.close());
    const workers = range(4).map(() => new Breakers(db));
    const admit = (index: number) => workers[index].admit('shared', { failures: 2, resetAfter: 3_600_000 });
    const straggler = await admit(3);
    expect([await workers[0].failed(await admit(0)), await workers[1].failed(await admit(1))]).toEqual([false, true]);
    await until(async () => (await admit(3)).state === 'open');
    await workers[3].succeeded(straggler);
    expect((await admit(2)).state).toBe('open');
    await world.sql(`update rails.breakers set open_until = now() where key = 'shared'`);
    const permits = await Promise.all(range(4).map(admit));
    expect(permits.map(({ state }) => state).sort()).toEqual(['open', 'open', 'open', 'probe']);
    await workers[0].succeeded(permits.find(({ state }) => state === 'probe')!);
    expect((await admit(1)).state).toBe('closed');
  });
});

describe('reports', () => {
  const user = '=cmd|"x",1';
  let costUsd: number;
  beforeAll(async () => {
    const session = shared.engine.session('desk', 'case');
    const turn = await session.send('Refund me', { user: { id: user } });
    const { id } = await until(async () => (await session.approvals())[0]);
    await session.approve(id, { by: 'boss' });
    costUsd = (await turn.result()).costUsd!;
  });

  test('usage counts each call once, under its own agent and the user of its tree', async () => {
    const { client } = shared;
    const rows = await client.usage({ by: ['agent', 'model'], user });
    expect(rows.map(({ agent, model, calls }) => [agent, model.startsWith('tool:') && model, calls])).toEqual([
      ['clerk', false, 2],
      ['clerk', 'tool:refund', 1],
      ['desk', false, 2],
    ]);
    const [{ at }] = await collect(client.session('desk', 'case').events());
    expect(await client.usage({ by: ['user'], user, from: new Date(at) })).toMatchObject([{ user, costUsd }]);
    expect((await client.usage({ by: ['day'], user }))[0].day).toMatch(/^\d{4}-\d\d-\d\d$/);
    expect(await client.usage({ by: ['week', 'hour', 'month', 'turn', 'session'], user, to: at })).toEqual([]);
    await expect(client.usage({ by: ['1; drop' as never] })).rejects.toMatchObject(
      refusal('invalid_argument', /one of/),
    );
    await expect(client.usage({ from: '2026-02-31' })).rejects.toMatchObject(refusal('invalid_argument', /a date/));
  });

  test('the audit trail covers a tree, with user, cost, latency and lineage', async () => {
    const { client } = shared;
    const trail = await client.audit({ sessionId: 'case' });
    expect(trail.reduce((sum, entry) => sum + entry.costUsd!, 0)).toBeCloseTo(costUsd, 10);
    expect(trail.find((entry) => entry.type === 'tool.finished' && entry.data.name === 'refund')).toMatchObject({
      agent: 'clerk',
      user,
      costUsd: 0.5,
      latencyMs: expect.any(Number),
      lineage: ['case'],
    });
    expect(await collect(client.audit({ user }))).toEqual(trail.filter((entry) => entry.user === user));
    expect(new Set((await client.audit({ user: 'boss' })).map(({ type }) => type))).toEqual(
      new Set(['approval.decided']),
    );
    const fork = await client.session('desk', 'case').fork();
    expect(await client.audit({ sessionId: fork.id })).toMatchObject([{ type: 'session.forked' }]);
    await expect(client.audit({ sessionId: 'none' })).rejects.toMatchObject({ code: 'unknown_session' });
  });

  test('cache savings are what reads saved, less what writes added', async () => {
    const session = shared.engine.session('steady');
    const saved = async () => (await shared.client.usage({ sessionId: session.id }))[0].cacheSavedUsd;
    provider.respond = () => ({ text: 'Hi', usage: { input: 10, output: 10, cacheRead: 0, cacheWrite: 1000 } });
    await session.ask('Write');
    expect(await saved()).toBeCloseTo((3 - 3.75) / 1000, 9);
    provider.respond = () => ({ text: 'Hi', usage: { input: 10, output: 10, cacheRead: 1000, cacheWrite: 0 } });
    await session.ask('Read');
    expect(await saved()).toBeCloseTo((3 - 3.75 + (3 - 0.3)) / 1000, 9);
  });

  test('the usage command keeps text as text in CSV, and exact in JSON', async () => {
    const run = (...args) =>
      launch(process.execPath, [cliPath, 'usage', '--user', user, ...args], { env: world.env() }).done;
    const [csv, json] = await Promise.all([run('--by', 'user', '--csv'), run('--by', 'user', '--json')]);
    expect(csv.stdout).toMatch(/^user,calls,input,.*\n"'=cmd\|""x"",1",5,\d+,/);
    expect(JSON.parse(json.stdout)).toMatchObject([{ user, costUsd }]);
    expect(csvLine(['+1', ' -1', '@a', '\tb', 'a-b', null, 1.5])).toBe(`"'+1","' -1","'@a","'\tb","a-b",,1.5`);
  });
});
