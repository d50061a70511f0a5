import * as rails from 'durable-rails';
import { agent, counter, resetCounter, rule, scripted, stat, stop, system, tool, type RuleList } from 'durable-rails';
import { calls, useWorld } from '../support/world';

let work = 0;
const fail = tool({
  name: 'fail',
  description: 'Fails',
  input: { type: 'object' },
  run(_, { store }) {
    work++;
    store.increment('errors');
    throw new Error('No.');
  },
});
const rethink = (at: number) =>
  rule({ name: 'rethink', when: counter('errors').gte(at), do: [system('Rethink.'), resetCounter('errors')] });
const failing = (name: string, rules: RuleList, maxSteps = 7) =>
  agent({ name, model: scripted(() => (work++, calls('fail'))), tools: [fail], rules, maxSteps });
const worker = failing('worker', [rethink(2)]);
const guarded = [
  failing('loop', [rails.loopGuard()]),
  failing('errors', [rails.errorStreakGuard({ nudgeAt: 1, stopAt: 2, message: '{consecutiveErrors} failed.' })]),
  failing('wrap', [rails.wrapUpWarning({ maxSteps: 4, stepsLeft: 2 })], 4),
];
const world = useWorld();
const shared = world.share([worker, ...guarded]);
beforeAll(() => shared.engine.session(worker, 'recorded').ask('Go'));

const backtest = async (rules: RuleList, id = 'recorded') =>
  (await shared.client.backtest({ rules, sessions: [id] }))[0];
const steps = (firings: { step: number }[]) => firings.map(({ step }) => step);

test("a changed rule sees its own writes and not the old rule's, and nothing is called or written", async () => {
  const before = [work, await world.sql('select count(*) from rails.events')];
  const result = await backtest([rethink(3)]);
  expect([steps(result.recorded), steps(result.replayed)]).toEqual([
    [3, 5, 7],
    [4, 7],
  ]);
  expect(result).toMatchObject({
    firstDifference: { step: 3, before: 'model', recorded: ['rethink'], replayed: [] },
    totals: [{ rule: 'rethink', recorded: 3, replayed: 2 }],
    note: expect.stringContaining('what the recorded rules produced'),
  });
  expect([work, await world.sql('select count(*) from rails.events')]).toEqual(before);
});

test("the old rules' guidance is not counted among the messages", async () => {
  const { replayed } = await backtest([rule({ name: 'long', when: stat('messages').eq(13), do: system('Long.') })]);
  expect(steps(replayed)).toEqual([7]);
});

test('a rule that would stop the turn fires once, and a new gate is tried on the recorded batches', async () => {
  const { replayed } = await backtest([
    rule({ name: 'gate', when: counter('errors').gte(3), do: rails.blockTool('fail') }),
    rule({ name: 'halt', when: rails.check((store) => store.counter('errors') >= 4), do: stop('enough') }),
  ]);
  expect(replayed).toMatchObject([
    { rule: 'gate', step: 4, before: 'tools' },
    { rule: 'halt', step: 5, before: 'model' },
  ]);
});

test('live changes hold, and a given rule stands in for a live one of its name', async () => {
  const session = shared.engine.session(worker);
  await session.rules.disable('rethink');
  await session.rules.add({ name: 'live', when: counter('errors').eq(1), do: system('Live.') });
  await session.ask('Go');
  expect((await backtest([rethink(1)], session.id)).replayed).toMatchObject([{ rule: 'live', step: 2 }]);
  const changed = { name: 'live', when: counter('errors').eq(4), do: system('Live.') };
  expect((await backtest([changed], session.id)).replayed).toMatchObject([{ rule: 'live', step: 5 }]);
});

test('a restore takes the given rules back to their own store and memory, also in a fork', async () => {
  const session = shared.engine.session(worker);
  await session.update((store) => store.increment('errors'));
  await session.checkpoint('start');
  await session.ask('Go');
  await session.restore('start');
  await session.ask('Go');
  const { id } = await session.fork();
  expect((await backtest([rethink(2)], id)).firstDifference).toBeUndefined();
  const once = rule({ name: 'once', when: counter('errors').gte(4), do: system('Once.'), fire: 'once' });
  expect(steps((await backtest([once], id)).replayed)).toEqual([4, 4]);
});

test('limit cuts the lists but not the totals, and bad input is refused by name', async () => {
  const [cut] = await shared.client.backtest({ rules: [rethink(2)], sessions: ['recorded'], limit: 1 });
  expect(cut).toMatchObject({ truncated: true, recorded: [{ step: 3 }], totals: [{ recorded: 3, replayed: 3 }] });
  await expect(backtest([], 'nope')).rejects.toMatchObject({ code: 'unknown_session' });
  await expect(backtest([rethink(1), rethink(2)])).rejects.toThrow('two rules named "rethink"');
  const broken = rule({ name: 'broken', when: rails.check(() => JSON.parse('{')), do: stop('') });
  await expect(backtest([broken])).rejects.toThrow(/"recorded", at event 4: Rule "broken" failed/);
});

test.each([
  ['loop', 'repeated_calls', 6, /3 times in a row/],
  ['errors', 'consecutive_errors', 2, /^1 failed\.$/],
  ['wrap', 'max_steps', 4, /2 replies left/],
])('the ready-made %s rules speak once in each turn, which ends with %s', async (name, reason, steps, told) => {
  const session = shared.engine.session(name);
  for (const turns of [1, 2]) {
    expect(await session.ask('Go')).toMatchObject({ status: 'stopped', reason });
    expect((await session.store()).stats.steps).toBe(steps);
    expect(await session.messages({ role: 'system' })).toMatchObject(
      Array(turns).fill({ content: expect.stringMatching(told) }),
    );
  }
});

test('ready-made rules refuse settings under which they could not work', () => {
  expect(() => rails.loopGuard({ nudgeAt: 4, stopAt: 4 })).toThrow('stopAt');
  expect(() => rails.wrapUpWarning({ maxSteps: 2, stepsLeft: 3 })).toThrow('stepsLeft');
  expect(() => rails.wrapUpWarning({} as never)).toThrow('step limit');
  expect(rails.loopGuard({ stopAt: Infinity }).map(({ name }) => name)).toEqual(['loop-nudge']);
});
