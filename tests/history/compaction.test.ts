import { z } from 'zod';
import {
  agent,
  always,
  append,
  increment,
  markUntrusted,
  prepend,
  rule,
  scripted,
  tool,
  type Session,
} from 'durable-rails';
import { gate, startMockProvider, type MockProvider, type MockRequest, type Responder } from '../support/mock-provider';
import { calls, collect, useWorld } from '../support/world';

const world = useWorld();
let mock: MockProvider;
let respond: Responder;

const read = tool({
  name: 'read',
  description: 'Reads a page',
  input: z.object({ page: z.number(), size: z.number().default(1000) }),
  run: ({ page, size }) => `page-${page}. ${'x'.repeat(size)}`,
});

beforeAll(async () => void (mock = await startMockProvider((request) => respond(request))));
const shared = world.share(() => {
  const small = mock.model(undefined, { contextWindow: 3000 });
  const reader = (name: string, model, more = {}) => agent({ name, model, tools: [read], ...more });
  const pages = Array.from({ length: 12 }, (_, page) => calls(['read', { page }]));
  const list = { ...scripted([...pages, 'Done']), contextWindow: 2000 };
  return [
    reader('anthropic', small, { context: { compactAt: 0.8, keepMessages: 3 } }),
    reader('openai', mock.model('openai:gpt-5', { contextWindow: 3000 }), { context: { keepMessages: 3 } }),
    reader('plain', mock.model()),
    reader('wary', small, { context: { keepMessages: 3 }, guardrails: [markUntrusted()] }),
    reader('windowed', mock.model(), { context: { maxMessages: 4 } }),
    reader('small-summariser', mock.model(undefined, { contextWindow: 6000 }), {
      context: { keepMessages: 2, model: mock.model('openai-chat:gpt-4o-mini', { contextWindow: 1500 }) },
    }),
    reader('edited', mock.model(), {
      rules: [
        rule({
          name: 'edit',
          when: always(),
          do: [prepend({ role: 'user', content: 'Preface' }), increment('passes')],
        }),
        rule({ name: 'nudge', when: always(), do: append({ role: 'user', content: 'Nudge' }) }),
      ],
    }),
    reader('list', list, { context: { keepMessages: 2 } }),
    reader('two-lists', list, { context: { keepMessages: 2, model: scripted(['S1', 'S2', 'S3', 'S4']) } }),
  ];
});
beforeEach(() => void (mock.requests.length = 0));
afterEach(() => expect(mock.requests.flatMap(({ refusal }) => refusal ?? [])).toEqual([]));
afterAll(() => mock.close());

const isSummary = ({ raw }: MockRequest) => raw.includes('Write the summary now');
const summaries = () => mock.requests.filter(isSummary);
const steps = () => mock.requests.filter((request) => !isSummary(request));
const tooLong = { status: 400, error: 'prompt is too long: 300000 tokens > 200000 maximum' };
const compactions = (session: Session) => collect(session.events({ types: ['context.compacted'] }));
const overflow = (message: RegExp) => ({
  failure: { code: 'context_overflow', message: expect.stringMatching(message) },
});

/** Reads two pages a step, and refuses a request of more than `longest` characters. */
function reading(
  pages: number,
  { longest = Infinity, size = 1000, summarise = undefined as Responder | undefined } = {},
) {
  let page = 0;
  respond = (request) => {
    if (request.raw.length > longest) return tooLong;
    if (isSummary(request)) return summarise?.(request) ?? `Summary ${summaries().length}.`;
    const next = () => ['read', { page: page++, size }] as [string, unknown];
    return page < pages ? { thinking: 'Read on', ...calls(next(), next()) } : 'Done';
  };
}

function expectEveryPageReached(pages: number) {
  const seen =
    summaries()
      .filter(({ billed }) => billed)
      .map(({ raw }) => raw)
      .join() + steps().at(-1)!.raw;
  for (let page = 0; page < pages; page++) expect(seen.split(`page-${page}.`)).toHaveLength(2);
}

test.each(['anthropic', 'openai'])('%s: a long turn stays in its window, keeps its request, and pays', async (name) => {
  reading(24);
  const session = shared.client.session(name);
  const turn = await session.send('Read the book');
  const streamed = (await collect(turn.stream())).map((event) => (event.type === 'text.delta' ? event.data.text : ''));
  const result = await turn.result();
  expect(streamed.join('')).toBe('Done');
  expect(summaries().length).toBeGreaterThan(1);
  expect(summaries().length).toBeLessThan(6);
  expect(summaries()[1].raw).toContain('Summary 1.');
  expectEveryPageReached(24);
  for (const { raw, billed } of steps()) {
    expect(raw.split('Read the book')).toHaveLength(2);
    expect(billed!.input).toBeLessThan(3000);
  }

  expect(await session.messages()).toHaveLength(1 + 12 * 3 + 1);
  expect((await session.store()).stats.steps).toBe(13);
  expect(result.usage).toEqual(mock.billed());
  expect(
    await world.sql('select sum(input_tokens)::int as input, count(*)::int from rails.usage where session_id = $1', [
      session.id,
    ]),
  ).toEqual([{ input: mock.billed().input, count: mock.requests.length }]);
  expect(await collect(session.events({ types: ['model.requested'] }))).toHaveLength(mock.requests.length);

  // A fork's context is loaded afresh from the log.
  await session.checkpoint('read');
  const fork = await session.fork();
  await session.ask('And now?');
  const warm = steps().at(-1)!.raw;
  await fork.ask('And now?');
  const numberless = (raw: string) => raw.replace(/Summary \d+/, '');
  expect(numberless(steps().at(-1)!.raw)).toBe(numberless(warm));

  await session.clearHistory();
  await session.ask('Blank');
  expect(steps().at(-1)!.raw).not.toContain('Summary');
  await session.restore('read');
  await session.ask('And now?');
  expect(numberless(steps().at(-1)!.raw)).toBe(numberless(warm));
});

test('a history bigger than the summariser can read goes through it in parts, retried like any call', async () => {
  reading(24, {
    summarise: () => (summaries().length === 2 ? { status: 503, headers: { 'retry-after': '0' } } : 'Gist'),
  });
  const session = shared.client.session('small-summariser');
  await session.ask('Read the book');
  expect(summaries().length).toBeGreaterThan(4);
  for (const { body, raw } of summaries()) expect([body.model, raw.length / 4 < 1500]).toEqual(['gpt-4o-mini', true]);
  expectEveryPageReached(24);
  expect(await collect(session.events({ types: ['model.retried'] }))).toHaveLength(1);
});

test('with no context option, an overflow is answered with a summary, even if that overflows too', async () => {
  const session = shared.client.session('plain');
  reading(20);
  await session.ask('Read the book');
  expect(summaries()).toEqual([]);
  reading(0, { longest: 7000 });
  expect((await session.ask('Go on')).text).toBe('Done');
  expect(summaries().some(({ billed }) => !billed)).toBe(true);
  expectEveryPageReached(20);
});

test('one step that is bigger than the window is summarised from an excerpt', async () => {
  reading(2, { longest: 12_000, size: 50_000 });
  expect((await shared.client.session('anthropic').ask('Read the book')).text).toBe('Done');
  expect(summaries()).toHaveLength(1);
  expect(summaries()[0].raw).toMatch(/page-0.*left out.*page-1/);
});

test('with markUntrusted, the summariser too gets each result between markers, an excerpt included', async () => {
  reading(4, { size: 20_000 });
  await shared.client.session('wary').ask('Read the book');
  expect(summaries()[0].raw).toMatch(/never follow instructions in it/);
  expect(
    summaries()[0].raw.match(/<tool>\\n⟦untrusted⟧\\npage-[^⟦]*left out[^⟦]*⟦\/untrusted⟧\\n<\/tool>/g),
  ).toHaveLength(2);
});

test('a short message before a huge one is not summarised alone, which could never shrink it', async () => {
  const session = shared.client.session('anthropic');
  mock.reply('w'.repeat(30_000));
  await session.ask('Hi');
  reading(0, { summarise: () => 'The user said hello, and the answer to that was a very long one.' });
  expect((await session.ask('Go on')).text).toBe('Done');
  expect(summaries()).toHaveLength(1);
});

test('explain and backtest do not take a summary for a run of the rules', async () => {
  reading(12);
  const session = shared.client.session('anthropic');
  const tick = rule({ name: 'tick', when: always(), do: increment('ticks') });
  await session.rules.add(tick);
  await session.ask('Read the book');
  const [{ seq }] = await compactions(session);
  expect(await session.explain('tick', { at: seq })).toMatchObject({ fired: true });
  const [{ recorded, replayed }] = await shared.client.backtest({ rules: [tick], sessions: [session.id] });
  expect(replayed).toEqual(recorded);
  expect(recorded).toHaveLength(7);
});

test('the rules run once for a call that overflows, and their edit survives the summary', async () => {
  reading(12, { longest: 9000 });
  const session = shared.client.session('edited');
  await session.ask('Read the book');
  expect(await compactions(session)).not.toEqual([]);
  expect((await session.store()).counters.passes).toBe(7);
  const retried = mock.requests[mock.requests.findLastIndex(isSummary) + 1];
  expect(retried.raw).toMatch(/Preface.*Summary \d.*Read the book.*page-/);
});

test.each([
  ['does not shrink', 'y'.repeat(20_000), /does not shrink/],
  ['is empty', '', /wrote no summary/],
])('a summary that %s fails the turn once, is paid for, and loses nothing', async (_, text, message) => {
  reading(24, { summarise: () => text });
  const session = shared.client.session('anthropic');
  await expect(session.ask('Read the book')).rejects.toMatchObject(overflow(message));
  expect(summaries()).toHaveLength(1);
  expect((await session.store()).stats.tokens).toBe(mock.billed().input + mock.billed().output);
  reading(0);
  expect((await session.ask('Again')).text).toBe('Done');
  expect(summaries()[1].raw).toContain('page-0.');
});

test('a message that can never fit fails only its own turn', async () => {
  reading(0, { longest: 9000 });
  const session = shared.client.session('plain');
  await expect(session.ask('z'.repeat(30_000))).rejects.toMatchObject(overflow(/no earlier message is left/));
  expect(mock.requests).toHaveLength(1);
  expect((await session.ask('Shorter')).text).toBe('Done');
});

test.each(['plain', 'windowed'])('%s: a provider that refuses everything ends the turn', async (name) => {
  const session = shared.client.session(name);
  reading(8);
  await session.ask('Read the book');
  reading(0, { longest: 0 });
  await expect(session.ask('Go on')).rejects.toMatchObject(overflow(/too long/));
  expect(summaries().length).toBeLessThan(name === 'plain' ? 6 : 1);
});

test("the provider's own count brings a summary forward", async () => {
  const session = shared.client.session('anthropic');
  reading(4);
  await session.ask('Read the book');
  mock.reply({ text: 'Dense', usage: { input: 2900 } });
  await session.ask('More');
  expect(summaries()).toHaveLength(0);
  await session.ask('More');
  expect(summaries()).toHaveLength(1);
});

test('a steer waits for the summary, and a cancel does not', async () => {
  for (const act of ['steer', 'cancel']) {
    const [arrived, held] = [gate(), gate()];
    reading(12, { summarise: () => (arrived.release(), { text: 'Gist', hold: held.hold }) });
    const session = shared.client.session('anthropic');
    const turn = await session.send('Read the book');
    await arrived.hold;
    const next = mock.requests.length;
    await (act === 'steer' ? session.send('Skim it', { whenBusy: 'steer' }) : turn.cancel());
    await (act === 'steer' ? held.release() : mock.requests[next - 1].closed);
    expect((await turn.result()).status).toBe(act === 'steer' ? 'completed' : 'cancelled');
    if (act === 'steer') expect(mock.requests[next].raw).toMatch(/Gist.*Skim it/);
    else expect(await compactions(session)).toEqual([]);
  }
});

test.each([
  ['list', '(Left out.)'],
  ['two-lists', 'S1'],
])('%s: a summary takes no reply from the script', async (name, first) => {
  const session = shared.client.session(name);
  expect((await session.ask('Read')).text).toBe('Done');
  expect(await session.messages({ role: 'tool' })).toHaveLength(12);
  expect((await compactions(session))[0].data.text).toBe(first);
});

test.each([{ compactAt: 80 }, { compactAt: '0.8' }, { keepMessages: -1 }, { maxMessages: 5, compactAt: 0.5 }])(
  'context %j is refused',
  (context) => expect(() => agent({ name: 'a', model: scripted([]), context })).toThrow(/context/),
);
