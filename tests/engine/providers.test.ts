import { agent, type Agent } from 'durable-rails';
import { mockKey, startMockProvider, type MockProvider, type MockReply } from '../support/mock-provider';
import { calls, collect, gate, useWorld } from '../support/world';
import { contents, job, refusal, runner } from './support';

const world = useWorld();
const ids = ['anthropic:claude-sonnet-4-5', 'openai-chat:gpt-4o'];
const thinkers = ['anthropic:claude-sonnet-4-5', 'openai:gpt-5'];
let mock: MockProvider;
/** The reply when none is queued. */
let standing: string | MockReply;
beforeEach(() => void (standing = 'OK'));
beforeAll(async () => void (mock = await startMockProvider(() => standing)));
afterAll(() => mock.close());
afterEach(() => expect(mock.requests.splice(0).flatMap(({ refusal }) => refusal ?? [])).toEqual([]));

const define = (name: string, id: string, options = {}): Agent =>
  agent({ name, model: mock.model(id, options), instructions: 'Be brief.', tools: [runner()] });
const shared = world.share(() =>
  ids.flatMap((id) => [
    define(id, id),
    define(`${id} idle`, id, { idleTimeout: '1s' }),
    define(`${id} bounded`, id, { timeout: '1s', retries: 1 }),
  ]),
);

const textOf = (events) =>
  events.reduce(
    (text, { type, data }) => (type === 'text.reset' ? '' : type === 'text.delta' ? text + data.text : text),
    '',
  );
const retriesOf = async (session) =>
  (await collect<{ data }>(session.events({ types: ['model.retried'] }))).map(({ data }) => data);

async function firstDelta(stream) {
  for (;;) {
    const { value } = await stream.next();
    if (value.type === 'text.delta') return value.data.text;
  }
}

describe.each(ids)('%s', (id) => {
  test('usage and cost add up over a turn', async () => {
    const usage = { input: 1000, output: 100, cacheRead: 2000 };
    mock.reply({ ...calls(job(() => 'ok')), usage }, { text: 'Done.', usage });
    const session = shared.client.session(id);
    const result = await session.ask('Go');
    expect(result).toMatchObject({ text: 'Done.', usage: mock.billed() });
    // List prices per million tokens: input, output, cache read.
    const [input, output, cached] = id.startsWith('anthropic') ? [3, 15, 0.3] : [2.5, 10, 1.25];
    expect(result.costUsd).toBeCloseTo((2000 * input + 200 * output + 4000 * cached) / 1e6, 9);
    expect((await session.store()).stats).toMatchObject({ tokens: 6200, costUsd: result.costUsd });
  });

  test('a stream joined in mid-reply starts with the text so far, and a retry resets it', async () => {
    const held = gate();
    mock.reply({ text: 'A first try that breaks off', after: 'text', hold: held.wait(), fault: 'truncate' }, 'Second.');
    const session = shared.client.session(id);
    const turn = await session.send('Go');
    const early = turn.stream();
    const soFar = await firstDelta(early);
    expect('A first try that breaks off'.startsWith(soFar)).toBe(true);
    const [{ seq }] = await collect(session.events({ types: ['model.requested'] }));
    const late = turn.stream({ after: seq });
    expect((await late.next()).value).toEqual({ type: 'text.delta', data: { text: soFar } });
    held.open();
    for (const rest of await Promise.all([collect(early), collect(late)])) {
      expect(rest[0].type).toBe('text.reset');
      expect(textOf(rest)).toBe('Second.');
    }
    expect(await contents(session, 'assistant')).toEqual(['Second.']);
  });

  test('a cancel hangs up on the model or answers the open calls, and the next turn is accepted', async () => {
    const held = gate();
    mock.reply({ text: 'Never ends', after: 'text', fault: 'stall' }, calls(job(held.wait), job(held.wait)));
    const session = shared.client.session(id);
    const first = await session.send('One');
    const { closed } = await mock.received(1);
    await first.cancel();
    await closed;
    await session.send('Two');
    await held.reached;
    expect((await session.ask('Three', { whenBusy: 'interrupt' })).text).toBe('OK');
    expect((await session.messages()).map(({ role }) => role).join()).toBe(
      'user,user,assistant,tool,tool,user,assistant',
    );
  });

  test('NUL and half an emoji are kept in the log, and requests are well-formed', async () => {
    const odd = 'a\0b\ud83d';
    mock.reply({ text: odd, ...calls(job(() => odd)) }, odd);
    const session = shared.client.session(id);
    expect((await session.ask(odd)).text).toBe(odd);
    expect((await session.messages()).map(({ content }) => content)).toEqual([odd, odd, odd, odd]);
    expect(mock.requests[1].raw).not.toMatch(/\\ud83d/);
  });

  test('empty results and replies do not spoil later turns', async () => {
    mock.reply(
      calls(
        job(() => ''),
        job(() => undefined),
      ),
      { thinking: 'Only this' },
      { text: '' },
    );
    const session = shared.client.session(id);
    const results = await Promise.all(['One', 'Two', 'Three'].map((text) => session.ask(text)));
    expect(results.map(({ text }) => text)).toEqual(['', '', 'OK']);
  });

  test('malformed calls go back to the model and never run', async () => {
    const run = jest.fn();
    const cut = JSON.stringify(job(run)[1]).slice(0, -1);
    mock.reply({
      toolCalls: [
        { name: 'nothing', arguments: '' },
        { name: 'run', input: { job: 1 } },
        { name: 'run', arguments: cut },
      ],
    });
    const session = shared.client.session(id);
    expect((await session.ask('Go')).text).toBe('OK');
    expect(await contents(session, 'tool')).toEqual(
      [/no tool "nothing".*run/, /Invalid input: job/, /did not run/].map((text) => expect.stringMatching(text)),
    );
    expect((await session.messages())[1].toolCalls![0].input).toEqual({});
    expect(run).not.toHaveBeenCalled();
  });

  test('throttling is retried no sooner than retry-after', async () => {
    mock.reply({ status: 503, headers: { 'retry-after': '1' } });
    const session = shared.client.session(id);
    expect((await session.ask('Go')).text).toBe('OK');
    const [, retried, again] = await collect(session.events({ types: ['model.requested', 'model.retried'] }));
    expect(Date.parse(again.at) - Date.parse(retried.at)).toBeGreaterThanOrEqual(1000);
  });

  test('a bad key fails at once, and is in neither the error nor the database', async () => {
    mock.reply({ status: 401, error: `Incorrect API key: ${mockKey}` });
    const error = await shared.client
      .session(id)
      .ask('Go')
      .catch((error) => error);
    expect(error.failure).toMatchObject(refusal('provider_error', /key/));
    expect(mock.requests).toHaveLength(1);
    const rows = await world.sql('select data::text from rails.log union all select data::text from rails.definitions');
    expect(JSON.stringify([error.message, rows])).not.toContain(mockKey);
  });

  test('a silent stream is retried', async () => {
    mock.reply({ text: 'Stalls', after: 'text', fault: 'stall' });
    const session = shared.client.session(`${id} idle`);
    expect((await session.ask('Go')).text).toBe('OK');
    expect((await retriesOf(session))[0].error.message).toMatch(/idleTimeout/);
  });

  test('keep-alives cannot hold an attempt past its timeout', async () => {
    const endless = { text: 'Never ends', after: 'text', hold: gate().wait(), pingEvery: 20 } as const;
    standing = endless;
    const session = shared.client.session(`${id} bounded`);
    await expect(session.ask('Go')).rejects.toThrow(/not complete after 1000 ms.*raise its timeout.*2 attempts/);
    await Promise.all(mock.requests.map(({ closed }) => closed));
  });

  test("a send's own model uses the agent's key at the same address", async () => {
    const { baseUrl } = mock.model(id);
    await shared.client.session(id).ask('Go', { model: { id, baseUrl, maxTokens: 77 } });
    expect(mock.requests[0].raw).toMatch(/tokens":77/);
    expect(JSON.stringify(mock.requests[0].headers)).toContain(mockKey);
  });
});

test("a send's own model never takes the agent's key to another address", async () => {
  const asked = shared.client.session(ids[0]).ask('Go', { model: { id: ids[0], baseUrl: `${mock.url}/elsewhere` } });
  await expect(asked).rejects.toMatchObject({ failure: { code: 'missing_api_key' } });
  expect(mock.requests).toEqual([]);
});

test('a 10 MB message and a 4 MB result are stored whole, and the model gets an excerpt of the result', async () => {
  const [message, result] = ['m'.repeat(10 * 2 ** 20), 'r'.repeat(4 * 2 ** 20)];
  mock.reply(calls(job(() => result)));
  const session = shared.client.session(ids[0]);
  expect((await session.ask(message)).text).toBe('OK');
  const [sent, , returned] = await session.messages();
  expect([sent.content === message, returned.content === result]).toEqual([true, true]);
  const shown = JSON.stringify(mock.requests[1].body.messages.at(-1));
  expect(shown.length).toBeLessThan(101_000);
  expect(shown.includes('characters are left out')).toBe(true);
});

test('thinking and the request prefix are unchanged after a reload in a new engine', async () => {
  const agents = thinkers.map((id) => define(`thinker ${id}`, id));
  const first = await world.start(agents);
  for (const each of agents) {
    const [name, input] = job(() => ({ z: 1, a: 2 }));
    mock.reply({ thinking: 'Let me see', ...calls([name, { z: 1, ...input, a: 2 }]) }, 'Done.');
    await first.session(each, each.name).ask('One');
  }
  await first.close();
  const second = await world.start(agents);
  for (const each of agents) await second.session(each, each.name).ask('Two');
  const itemsOf = ({ body }) =>
    (body.messages ?? body.input).map((item) =>
      JSON.stringify(item, (key, value) => (key === 'cache_control' ? undefined : value)),
    );
  for (const index of [0, 1]) {
    const [before, after] = [mock.requests[2 * index + 1], mock.requests[4 + index]].map(itemsOf);
    expect(before.join()).toMatch(/signature|encrypted_content/);
    expect(after.slice(0, before.length)).toEqual(before);
  }
});
