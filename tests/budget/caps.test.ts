import { agent, always, rule, scripted, system, team, tool, useModel, type Agent } from 'durable-rails';
import { accountOf } from '../../src/core/budget/caps';
import { range, refusal } from '../engine/support';
import { gate } from '../support/mock-provider';
import { until, useWorld } from '../support/world';
import { logged, useProvider } from './support';

const world = useWorld();
const provider = useProvider();
const input = { type: 'object' };
const tools = [
  tool({ name: 'work', description: 'Works', input, run: () => 'ok' }),
  tool({ name: 'buy', description: 'Buys', input, run: () => 'ok', cost: () => 0.25 }),
];
/** A thousand tokens of output cost ten cents, and nothing else costs anything. */
const dime = (options = {}, name = 'dear') =>
  provider.mock.model(`openai-chat:${name}`, { price: { input: 0, output: 100 }, maxTokens: 1000, ...options });
const working = (name = 'work', output = 1000) => ({ toolCalls: [{ name, input: {} }], usage: { output } });
const billed = () => provider.mock.billed().output / 10_000;
const caps = () => provider.mock.requests.map(({ body }) => body.max_completion_tokens ?? body.max_tokens);

const shared = world.share(() => {
  const made = (name, budget, options = {}): Agent => agent({ name, model: dime(), tools, budget, ...options });
  const child = made('child', undefined);
  const pools = [{ key: 'user:{user}', usd: 0.3, per: 'month' }];
  const switchTo = dime({ price: { input: 0, output: 1 }, apiKey: 'cheap-key' }, 'cheap');
  const advice = rule({ name: 'advice', when: always(), do: system('Be brief. '.repeat(200)) });
  return [
    made('turn', { turnUsd: 0.3 }),
    made('odd', { turnUsd: 0.25 }),
    made('session', { sessionUsd: 0.3 }, { handoffs: [child] }),
    made('pooled', { pools }),
    made('tenant', { pools: [{ key: 'tenant:{tenant}', usd: 1 }] }),
    made('member', { pools: [{ key: 'member:{tenant}:{user}', usd: 1 }] }),
    made('reserve', { turnUsd: 0.3, reserveUsd: 0.1 }),
    made('warn', { turnUsd: 0.15, onExceeded: 'warn' }, { maxSteps: 4 }),
    made('ignore', { turnUsd: 0.15, onExceeded: 'ignore' }, { maxSteps: 4 }),
    made('switch', { turnUsd: 0.2025, onExceeded: { switchTo } }),
    made('sonnet', { turnUsd: 0.05 }, { model: provider.mock.model(), rules: [advice] }),
    made(
      'ruled',
      { turnUsd: 0.2 },
      { model: scripted([]), rules: [rule({ name: 'dear', when: always(), do: useModel(dime()) })] },
    ),
    made('unpriced', { turnUsd: 1 }, { model: dime({ price: undefined }) }),
    made('unpriced-fallback', { turnUsd: 1 }, { fallback: dime({ price: undefined }, 'other') }),
    made('summarising', { turnUsd: 5 }, { model: dime({ contextWindow: 2000 }), context: { keepMessages: 1 } }),
    made('parent', { turnUsd: 0.6, reserveUsd: 0.1 }, { agents: [made('middle', undefined, { agents: [child] })] }),
    team({
      name: 'crew',
      members: range(4).map((n) => made(`member-${n}`, undefined)),
      budget: { turnUsd: 0.5, pools: [{ key: 'crew', usd: 9 }] },
    }),
  ];
});
const open = (name: string) => shared.engine.session(name);
const as = (id: string) => ({ user: { id } });
const stopped = { status: 'stopped', reason: 'budget' };
const pool = async (key: string) =>
  (
    await world.sql('select spent_usd::float8 as spent, reserved_usd::float8 as held from rails.pools where key = $1', [
      key,
    ])
  )[0];

describe('caps', () => {
  beforeEach(() => void (provider.respond = () => working()));

  test('a turn spends exactly its cap, tells of each threshold once, and the next starts afresh', async () => {
    const session = open('turn');
    expect(await session.ask('Go')).toMatchObject({ ...stopped, costUsd: 0.3 });
    expect(await logged(session, 'budget.reached')).toMatchObject([
      { scope: 'turn', percent: 50, spentUsd: 0.2 },
      { scope: 'turn', percent: 80, spentUsd: 0.3 },
    ]);
    expect(await logged(session, 'budget.exceeded')).toMatchObject([{ action: 'stop', limitUsd: 0.3 }]);
    expect(await session.ask('Again')).toMatchObject({ ...stopped, costUsd: 0.3 });
    expect(billed()).toBe(0.6);
  });

  test('the cap on output is lowered to what is left, and a reply that it cuts off stops the turn', async () => {
    provider.respond = ({ step }) => (step < 2 ? working() : { text: 'Half', stop: 'length', usage: { output: 1000 } });
    expect(await open('odd').ask('Go')).toMatchObject({ ...stopped, text: 'Half', costUsd: 0.25 });
    expect(caps()).toEqual([1000, 1000, 500]);
  });

  test('five cents are usable on Sonnet, and the reservation covers guidance added in the same commit', async () => {
    provider.respond = ({ raw }) => ({
      ...working('work', 1e6),
      usage: { input: 0, cacheWrite: raw.length, output: 1e6 },
    });
    const session = open('sonnet');
    const result = await session.ask('Go');
    expect(result).toMatchObject(stopped);
    expect(provider.mock.requests).toHaveLength(1);
    expect(provider.mock.requests[0].raw).toContain('Be brief.');
    expect(result.costUsd).toBeGreaterThan(0.04);
    expect(result.costUsd).toBeLessThanOrEqual(0.05);
    expect(await logged(session, 'model.requested')).toHaveLength(1);
  });

  test("a rule's model is reserved at its own price", async () => {
    expect(await open('ruled').ask('Go')).toMatchObject({ ...stopped, costUsd: 0.2 });
  });

  test('the reserve pays for one last reply, without tools', async () => {
    provider.respond = ({ body }) => (body.tools ? working() : { text: 'So far.', usage: { output: 1000 } });
    expect(await open('reserve').ask('Go')).toMatchObject({ ...stopped, text: 'So far.', costUsd: 0.3 });
    expect(provider.mock.requests.map(({ raw }) => raw.includes('final answer'))).toEqual([false, false, true]);
  });

  test.each([
    ['warn', [{ action: 'warn', spentUsd: 0.2 }]],
    ['ignore', []],
  ])('%s goes on past the cap', async (name, exceeded) => {
    const session = open(name);
    expect(await session.ask('Go')).toMatchObject({ reason: 'max_steps', costUsd: 0.4 });
    expect(await logged(session, 'budget.exceeded')).toMatchObject(exceeded);
    expect(await logged(session, 'budget.reached')).toHaveLength(2);
  });

  test('switchTo goes on with the cheaper model and its own key, under the same cap', async () => {
    const session = open('switch');
    expect(await session.ask('Go')).toMatchObject({ ...stopped, costUsd: 0.2025 });
    const seen = provider.mock.requests.map(
      ({ body, headers }) => `${body.model} ${/cheap/.test(headers.authorization!)}`,
    );
    expect(seen).toEqual(['dear false', 'dear false', 'cheap true', 'cheap true', 'cheap true']);
    expect(JSON.stringify(await logged(session, 'budget.exceeded'))).not.toContain('cheap-key');
  });

  test('a hand-off, a restore and a fork neither rewind nor escape what was spent', async () => {
    provider.respond = ({ step }) =>
      step ? working() : { ...working(), toolCalls: [{ name: 'child', input: { task: 'Go' } }] };
    const session = open('session');
    await session.checkpoint('start');
    expect(await session.ask('Go')).toMatchObject({ ...stopped, costUsd: 0.3 });
    expect(await logged(session, 'handoff.completed')).toHaveLength(1);
    expect(await session.ask('As the child')).toMatchObject({ ...stopped, costUsd: 0 });
    await session.restore('start');
    expect(await session.ask('Again')).toMatchObject({ ...stopped, costUsd: 0 });
    expect(await (await session.fork()).ask('Again')).toMatchObject({ ...stopped, costUsd: 0 });
    expect(billed()).toBe(0.3);
  });

  test("a tool's cost is charged in its own commit", async () => {
    provider.respond = () => working('buy', 500);
    expect(await open('pooled').ask('Go', as('buyer'))).toMatchObject({ ...stopped, costUsd: 0.3 });
    expect(await pool('user:buyer')).toEqual({ spent: 0.3, held: 0 });
  });

  test.each([
    ['unpriced', 'unpriced_model', /dear has no known price/],
    ['unpriced-fallback', 'unpriced_model', /other has no known price/],
    ['pooled', 'invalid_pool_key', /\{user\}.*with a user/],
    ['tenant', 'invalid_pool_key', /\{tenant\}.*in the store/],
  ])('%s fails before any call', async (name, code, message) => {
    await expect(open(name).ask('Go')).rejects.toMatchObject({ failure: refusal(code, message) });
    expect(provider.mock.requests).toEqual([]);
  });
});

describe('pools', () => {
  test('any text in the store can be a key', async () => {
    provider.respond = () => ({ text: 'Done.', usage: { output: 1000 } });
    for (const tenant of ["a/b'{user}", "a/b'{user}", 'nul\0\ud800']) {
      const session = open('tenant');
      await session.update((store) => store.set('tenant', tenant));
      expect(await session.ask('Go')).toMatchObject({ status: 'completed' });
    }
    expect(await pool("tenant:a%2Fb'{user}")).toEqual({ spent: 0.2, held: 0 });
  });

  test('the store cannot stand in for a missing user', async () => {
    const session = open('pooled');
    await session.update((store) => store.set('user', 'victim'));
    await expect(session.ask('Go')).rejects.toMatchObject({ failure: refusal('invalid_pool_key', /with a user/) });
    expect(provider.mock.requests).toEqual([]);
  });

  test('values that would read alike when joined get a pool each', async () => {
    provider.respond = () => ({ text: 'Done.', usage: { output: 1000 } });
    const members = { 'a%3Ab:c': ['a:b', 'c'], 'a:b%3Ac': ['a', 'b:c'], 'a%253Ab:c': ['a%3Ab', 'c'] };
    for (const [tenant, user] of Object.values(members)) {
      const session = open('member');
      await session.update((store) => store.set('tenant', tenant));
      await session.ask('Go', as(user));
    }
    for (const key of Object.keys(members)) expect(await pool(`member:${key}`)).toEqual({ spent: 0.1, held: 0 });
  });

  test('a call waits for room that others only hold, and is not shortened', async () => {
    const { hold, release } = gate();
    provider.respond = () => ({ text: 'Done.', usage: { output: 10 }, hold });
    const results = Promise.all(range(5).map(() => open('pooled').ask('Go', as('crowd'))));
    await until(async () => (await world.sql(`select from rails.events where type = 'budget.awaited'`)).length === 2);
    expect(await pool('user:crowd')).toEqual({ spent: 0, held: 0.3 });
    expect(provider.mock.requests).toHaveLength(3);
    release();
    expect((await results).map(({ status }) => status)).toEqual(Array(5).fill('completed'));
    expect(caps()).toEqual(Array(5).fill(1000));
    expect(await pool('user:crowd')).toEqual({ spent: 0.005, held: 0 });
  });

  test('periods are hours, days, weeks from Monday and months, in UTC', () => {
    const start = (per) =>
      accountOf({ scope: 'pool', key: 'k', per } as never, '2026-11-01T23:59:59.999Z').split('/')[2];
    expect(['hour', 'day', 'week', 'month', undefined].map(start)).toEqual([
      '2026-11-01T23:00Z',
      '2026-11-01T00:00Z',
      '2026-10-26T00:00Z',
      '2026-11-01T00:00Z',
      '',
    ]);
  });
});

describe('attempts', () => {
  test('a refusal is free, and a broken stream or a reply with no usage costs its reservation', async () => {
    const silent = [{ choices: [{ index: 0, delta: { content: 'Done.' }, finish_reason: 'stop' }] }, '[DONE]'];
    provider.mock.reply(
      { status: 429, headers: { 'retry-after': '0' } },
      { text: 'Hal', after: 'text', fault: 'truncate' },
      { events: silent },
    );
    const session = open('pooled');
    expect(await session.ask('Go', as('broken'))).toMatchObject({ status: 'completed', costUsd: 0.2 });
    const retried = await logged(session, 'model.retried');
    expect(retried.map(({ costUsd, estimated }) => [costUsd, estimated])).toEqual([
      [0, undefined],
      [0.1, true],
    ]);
    expect(await pool('user:broken')).toEqual({ spent: 0.2, held: 0 });
  });

  test.each(['cancel', 'delete'])('%s in mid-call charges the reservation once, and a fork does not', async (way) => {
    provider.respond = () => ({ text: 'Never', hold: gate().hold });
    const session = open('pooled');
    const turn = await session.send('Go', as(way));
    const { closed } = await provider.mock.received(1);
    const fork = await session.fork();
    await shared.client.session('pooled', session.id)[way]();
    await closed;
    expect(await pool(`user:${way}`)).toEqual({ spent: 0.1, held: 0 });
    expect(await shared.client.usage({ sessionId: fork.id })).toMatchObject([{ calls: 0 }]);
    if (way === 'cancel') expect(await turn.result()).toMatchObject({ status: 'cancelled', costUsd: 0.1 });
  });

  test('a reservation that has outlived its timeout holds no one up, and is charged once', async () => {
    const { hold, release } = gate();
    provider.respond = () => ({ text: 'Late', usage: { output: 1000 }, hold });
    const late = Promise.all(range(3).map(() => open('pooled').ask('Go', as('lost'))));
    await provider.mock.received(3);
    await world.sql(`update rails.holds set expires = now()`);
    expect(await open('pooled').ask('Go', as('lost'))).toMatchObject(stopped);
    release();
    await late;
    expect(await pool('user:lost')).toEqual({ spent: 0.3, held: 0 });
  });

  test('a summary is reserved like any call', async () => {
    const session = open('summarising');
    for (const word of ['one ', 'two ']) await session.ask(word.repeat(1000));
    const requested = await logged(session, 'model.requested');
    expect(requested.map(({ purpose }) => purpose)).toContain('summary');
    expect(new Set(requested.map(({ reservedUsd }) => reservedUsd))).toEqual(new Set([0.1]));
    expect(await world.sql('select from rails.holds')).toEqual([]);
  });
});

describe('trees', () => {
  test("parallel grandchildren stay under the root's cap, and leave it its reserve", async () => {
    provider.respond = ({ body, step }) => {
      if (!body.tools) return { text: 'So far.', usage: { output: 1000 } };
      const name = body.tools.at(-1).function.name;
      if (name === 'buy' || step > 0) return working();
      return { ...working(), toolCalls: range(name === 'child' ? 6 : 1).map(() => ({ name, input: { task: 'Go' } })) };
    };
    expect(await open('parent').ask('Go')).toMatchObject({ ...stopped, text: 'So far.', costUsd: 0.6 });
    expect(billed()).toBe(0.6);
  });

  test("a team's members share its caps", async () => {
    provider.respond = () => working();
    expect((await open('crew').ask('Go')).costUsd).toBe(0.5);
    expect(billed()).toBe(0.5);
    expect(await pool('crew')).toEqual({ spent: 0.5, held: 0 });
  });
});

test.each([
  [{}, /caps nothing/],
  [{ turnUsd: NaN }, /turnUsd must be a number/],
  [{ turnUSD: 1 }, /no option "turnUSD"/],
  [{ turnUsd: 1, reserveUsd: 1 }, /must be under 1/],
  [{ turnUsd: 1, reserveUsd: 0.1, onExceeded: 'warn' }, /no effect/],
  [{ turnUsd: 1, onExceeded: 'halt' }, /'stop', 'warn'/],
  [{ turnUsd: 1, thresholds: [0] }, /percentages/],
  [{ pools: [{ key: 'a:{b', usd: 1 }] }, /must be text such as/],
  [{ pools: [{ key: '{a}{b}', usd: 1 }] }, /between its placeholders/],
  [{ pools: [{ key: '{a}:{b}-{c}', usd: 1 }] }, /between its placeholders/],
  [{ pools: [{ key: 'a', usd: 1, per: 'year' }] }, /per must be one of/],
])('the budget %j is refused', (budget, message) => {
  expect(() => agent({ name: 'a', model: scripted([]), budget })).toThrow(message);
});
