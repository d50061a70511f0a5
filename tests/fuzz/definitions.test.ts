import fc from 'fast-check';
import * as rails from 'durable-rails';
import { Rails } from 'durable-rails/inprocess';
import { calculate } from '../../src/builtins/arithmetic';
import { parsePeriod } from '../../src/client/period';
import { capsOf, checkPools } from '../../src/core/budget/caps';
import { parseDuration } from '../../src/core/duration';
import { parseInput } from '../../src/core/input';
import { toJson } from '../../src/core/json';
import { fillTemplate } from '../../src/core/rules/read';
import { Batch } from '../../src/core/session/batch';
import { evolve } from '../../src/core/session/fold';
import { initialState } from '../../src/core/session/state';
import { requestFromQueue } from '../../src/core/session/triggers';
import { readCall } from '../../src/providers/tool-calls';
import { fuzz, junk, mutationsOf, nested, outcome, refused, textOf } from './support';

const { agent, all, any, counter, flow, memoryScope, not, queue, rule, stat, state, template } = rails;
const million = 1_000_000;
const model = 'anthropic:claude-sonnet-4-5';
const hello = [{ role: 'user', content: 'Hello' }];
const stateAfter = (type, data) => evolve(initialState, { seq: 1, type, data });

describe('durations and times', () => {
  fuzz('any duration is whole milliseconds', fc.oneof(junk, textOf([...'0159.-e smhdw', 'ms'], 5)), async (given) => {
    const ms = await outcome(() => parseDuration(given));
    if (ms !== refused) expect(Number.isSafeInteger(ms) && ms >= 0).toBe(true);
  });

  const unit = fc.constantFrom(['s', 1e3], ['m', 6e4], ['h', 36e5], ['d', 864e5]);
  fuzz('a fraction is exact', fc.tuple(fc.nat(99_999), unit), ([hundredths, [name, ms]]) =>
    expect(parseDuration(`${hundredths / 100}${name}`)).toBe((hundredths * ms) / 100),
  );

  const time = fc.oneof(junk, fc.date(), textOf(['2026-02-28', '2026-02-30', 'T', '24:00', '09:30', 'Z', '+25:00'], 4));
  fuzz('any time is a valid date', time, async (from) => {
    const period = await outcome(() => parsePeriod({ from }));
    if (period !== refused) expect(period.from?.getTime()).not.toBeNaN();
  });
});

describe('the calculator', () => {
  const pieces = '( ) , + - * / % ^ ** . e pi 0 1 9 1e308 1e-320 min( round( pow( sqrt( ln( × −'.split(' ');
  fuzz('gives a finite number', textOf(pieces, 7), async (text) => {
    const value = await outcome(() => calculate(text));
    if (value !== refused) expect(Number.isFinite(value)).toBe(true);
  });

  test.each(['(', '-', '2^', 'abs(', 'min(1,'])('refuses %s over and over', async (piece) => {
    for (const count of [300, million]) expect(await outcome(() => calculate(`${piece.repeat(count)}1`))).toBe(refused);
  });
});

describe('templates', () => {
  const text = textOf(['{', '}', '{a}', '{b}', '{__proto__}', '{constructor}', '{}']);

  fuzz('fill each known key once, and leave the rest', fc.tuple(text, text), async ([given, a]) => {
    const rules = [rule({ name: 'r', when: rails.always(), do: template(given) })];
    const messages = await new Rails({ rules, snapshot: { state: { a } } }).process(hello);
    expect(messages[1].content).toBe(given.split('{a}').join(a));
  });

  test('take any run of braces, and refuse to grow past the size of a message', async () => {
    for (const piece of ['{', '{a', '}{']) expect(fillTemplate(piece.repeat(million), () => undefined)).toBeTruthy();
    const big = ['x'.repeat(million)];
    expect(() => fillTemplate('{a}'.repeat(1000), () => big)).toThrow(/A filled template has .* the limit is/);
  });

  test('of a trigger give way to the bare item when they would be too long', () => {
    const value = 'x'.repeat(million);
    const batch = new Batch('s', stateAfter('queue.pushed', { key: 'q', item: 1, value, trigger: true }), '2026-01-01');
    requestFromQueue(batch, { q: { trigger: '{item}'.repeat(1000) } });
    expect(batch.state.inbox[0].input === value).toBe(true);
  });

  const inPool = (key, value) => ({
    ...stateAfter('state.changed', { key: 'a', value }),
    turn: { budgets: [agent({ name: 'a', model, budget: { pools: [{ key, usd: 1 }] } }).data.budget] },
  });

  fuzz('of a pool give one whole key', fc.tuple(textOf(['{a}', '{b}', '{', ':'], 4), junk), async ([key, value]) => {
    const session = await outcome(() => inPool(key, toJson(value)));
    if (session === refused) return;
    const whole = (await outcome(() => checkPools(session))) !== refused;
    const encoded = () =>
      String(session.store.state.get('a')).replaceAll('%', '%25').replaceAll(':', '%3A').replaceAll('/', '%2F');
    expect(capsOf(session).map((cap) => cap.key)).toEqual(whole ? [key.replaceAll('{a}', encoded)] : []);
  });

  test('of a pool refuse a huge value', () => {
    expect(() => checkPools(inPool('{a}:'.repeat(127), 'x'.repeat(16 * million)))).toThrow(/over 512 characters/);
  });

  const part = textOf([':', '/', '%', '%3A', 'x'], 3);
  fuzz('of a memory scope never give two sets of values one scope', fc.tuple(part, part, part), async ([a, b, c]) => {
    const scope = (values) => outcome(() => memoryScope('{x}:{y}', values));
    const one = await scope({ x: `${a}:${b}`, y: c });
    if (one !== refused) expect(await scope({ x: a, y: `${b}:${c}` })).not.toBe(one);
  });
});

describe('data', () => {
  const message = { role: 'user', content: 'Hi', parts: [{ type: 'text', text: 'Hi' }] };
  const exchange = [
    { role: 'assistant', content: '', toolCalls: [{ id: 'c', name: 't', input: {} }] },
    { role: 'tool', content: 'ok', toolCallId: 'c' },
  ];
  const tests = [counter('n').every(2), state('s').in([1]), queue('q').head(1), not(stat('turns').gt(9))];
  const rules = mutationsOf(
    { name: 'r', when: any(...tests), do: [template('{n}'), rails.increment('n', 2)], priority: 1, fire: 'once' },
    { name: 'r', when: all(), do: [rails.insert(0, message), rails.pushItem('q', 1)], cooldown: 1 },
    { name: 'r', when: all(), do: [rails.replaceAll([message, ...exchange]), rails.append(message)] },
  );

  fuzz('a rule that is accepted is plain JSON, and can be evaluated', rules, async (given) => {
    const made = await outcome(() => rule(given));
    if (made === refused) return;
    const { locals: _locals, ...data } = made;
    expect(rule(JSON.parse(JSON.stringify(data)))).toEqual(made);
    const messages = await outcome(() => new Rails({ rules: [made] }).process(hello));
    for (const { parts = [], toolCalls = [] } of messages === refused ? [] : messages)
      expect(parts.every(({ type }) => type) && toolCalls.every(({ id }) => typeof id === 'string')).toBe(true);
  });

  test('a rule cannot skip its checks by looking like one that has had them', async () => {
    expect(await outcome(() => rule({ name: 'r', when: 1, do: 2, locals: [] }))).toBe(refused);
  });

  const signOff = {
    name: 'f',
    start: 'a',
    nodes: { a: { agent: 'x', prompt: '{input}' }, b: { waitFor: ['go'] }, c: { parallel: [{ agent: 'y' }] } },
    edges: [
      { from: 'a', to: 'b', when: all(...tests) },
      { from: 'b', to: 'c', on: 'go' },
    ],
  };
  fuzz('a flow that is accepted can be drawn', mutationsOf(signOff), async (given) => {
    const made = await outcome(() => flow(given));
    if (made !== refused) expect(made.toMermaid()).toMatch(/^flowchart TD(\n {2}[^\n<]+)+$/);
  });

  test('a flow may be long, with many edges between two nodes', () => {
    const names = Array.from({ length: 20_000 }, (_, index) => `n${index}`);
    const nodes = Object.fromEntries(names.map((name) => [name, { waitFor: 'go' }]));
    const edges = names.flatMap((to, index) => [
      { from: names.at(index - 1), to },
      { from: 'n0', to: 'n1', when: () => true },
    ]);
    expect(flow({ name: 'f', start: 'n0', nodes, edges }).toMermaid().split('\n')).toHaveLength(60_002);
  });

  const options = mutationsOf(
    { name: 'a', model: { id: model, timeout: '1m', price: { input: 1, output: 1 }, headers: { a: 'b' } } },
    { name: 'a', model, budget: { turnUsd: 1, pools: [{ key: 'k', usd: 1 }], onExceeded: { switchTo: model } } },
    { name: 'a', model, queues: { q: { maxSize: 1 } }, modes: { m: { keepTools: [] } }, fallback: { models: [model] } },
    { name: 'a', model, memory: { scope: 'u:{user}', halfLife: { core: '1d' } }, knowledge: [{ name: 'k' }] },
    { name: 'a', model, context: { compactAt: 0.5 }, output: {}, facts: {}, handoffs: ['b'], lifecycle: [], rules: [] },
    { name: 'a', model, mcp: { m: { command: 'unused', args: ['a'], env: { A: 'b' }, tools: ['t'] } }, extensions: [] },
  );
  fuzz("an agent's options", options, (given) => outcome(() => agent(given)));

  const file = { type: 'file', data: 'AAAA', mediaType: 'text/plain', name: 'a' };
  fuzz('a message', mutationsOf([...message.parts, file]), (given) => outcome(() => parseInput(given)));

  const saved = {
    counters: { n: 1 },
    queues: { q: [1] },
    stats: { turns: 1 },
    rules: { memory: { r: { firings: 1 } } },
  };
  fuzz('a snapshot', mutationsOf(saved), (snapshot) => outcome(() => new Rails({ snapshot }).process(hello)));

  fuzz(
    'a value is the same after the log as before',
    fc.oneof(
      junk,
      fc.anything({
        withMap: true,
        withSet: true,
        withDate: true,
        withBigInt: true,
        withSparseArray: true,
        withNullPrototype: true,
      }),
    ),
    async (given) => {
      const value = await outcome(() => toJson(given));
      if (value !== refused) expect(JSON.parse(JSON.stringify(value))).toEqual(value);
    },
  );

  test('nesting deeper than the stack is refused everywhere', async () => {
    const [list, condition] = [nested(50_000, (inner) => [inner]), nested(50_000, not, all())];
    const parsers = [
      () => toJson(list),
      () => rule({ name: 'r', when: condition, do: rails.stop('x') }),
      () => rule({ name: 'r', when: state('s').eq(list), do: rails.stop('x') }),
      () => flow({ ...signOff, edges: [{ from: 'a', to: 'b', when: condition }] }),
      () => agent({ name: 'a', model, output: { list } }),
    ];
    for (const parse of parsers) expect(await outcome(parse)).toBe(refused);
    expect(readCall('c', 't', `{"a":${'['.repeat(50_000)}${']'.repeat(50_000)}}`, false).malformed).toMatch(/nested/);
  });
});
