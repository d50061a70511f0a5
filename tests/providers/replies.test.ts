import { gate } from '../support/mock-provider';
import { call, everyService, formats, stepOf, useMock, user } from './support';

const mock = useMock();

test.each(everyService)('%s calls tools, reads their results and answers', async (id) => {
  const usage = { input: 10, output: 20, cacheRead: 300, cacheWrite: 4000 };
  const toolCalls = [
    { name: 'add', input: { a: 1 } },
    { name: 'add', input: { a: 2 } },
  ];
  mock.reply({ thinking: 'Hmm.', text: 'Adding.', toolCalls, usage }, 'Three.');
  const model = mock.model(id, { maxTokens: 50, price: { input: 1, output: 2, cacheRead: 3, cacheWrite: 4 } });
  const first = await call(model);
  expect(first).toMatchObject({ text: 'Adding.', toolCalls, stop: 'tool_calls', usage, costUsd: 0.01695 });
  expect(mock.sent().raw).toMatch(/"max_\w*tokens":50/);
  expect(await call(model, { messages: [user('Hi'), ...stepOf(first)] })).toMatchObject({
    text: 'Three.',
    stop: 'end',
  });
  expect(mock.sent().step).toBe(1);
});

describe.each(formats)('%s', (id) => {
  test('text is passed on before the reply ends', async () => {
    const { hold, release } = gate();
    const pieces = [];
    mock.reply({ text: 'abcd', after: 'text', hold });
    await call(mock.model(id), {}, { onText: (text) => (pieces.push(text), release()) });
    expect(pieces).toEqual(['ab', 'cd']);
  });

  test('blank arguments are an empty object', async () => {
    mock.reply({
      toolCalls: [
        { name: 'add', id: 'a', arguments: '' },
        { name: 'add', id: 'b', arguments: ' \n' },
      ],
    });
    expect((await call(mock.model(id))).toolCalls).toEqual(['a', 'b'].map((id) => ({ id, name: 'add', input: {} })));
  });

  test.each([
    ['invalid', '{"a": }', /not valid JSON/],
    ['a list', '[1]', /must be a JSON object/],
    ['null', 'null', /must be a JSON object/],
    ['too deep', `{"a":${'['.repeat(20_000)}${']'.repeat(20_000)}}`, /nested more than 100/],
    ['out of range', '{"a":1e999}', /input\.a is Infinity/],
  ])('arguments that are %s mark the call, and the session goes on', async (_, text, why) => {
    mock.reply({ toolCalls: [{ name: 'add', arguments: text }] });
    const reply = await call(mock.model(id));
    expect(reply.toolCalls).toEqual([
      { id: expect.any(String), name: 'add', input: {}, malformed: expect.stringMatching(why) },
    ]);
    expect((await call(mock.model(id), { messages: [user('Hi'), ...stepOf(reply)] })).text).toBe('OK');
  });

  test.each(['', '{"a":12'])('a call cut off at %j never runs, while the one before it does', async (text) => {
    mock.reply({
      stop: 'length',
      toolCalls: [
        { name: 'add', input: { a: 1 } },
        { name: 'add', arguments: text },
      ],
    });
    const { stop, toolCalls } = await call(mock.model(id));
    expect(stop).toBe('length');
    expect(toolCalls.map(({ malformed }) => malformed)).toEqual([undefined, expect.stringMatching(/cut off/)]);
  });

  test('a refusal is a reply', async () => {
    mock.reply({ stop: 'refusal', text: 'No.' });
    expect(await call(mock.model(id))).toMatchObject({ text: 'No.', stop: 'refusal' });
  });

  test('a reply keeps NUL and half an emoji, and the next request is well-formed', async () => {
    mock.reply({ text: 'a\0b\ud83d', toolCalls: [{ name: 'add', input: { '\udc00': '\\ud83d \ud83d 😀' } }] });
    const reply = await call(mock.model(id));
    expect(reply.text).toBe('a\0b\ud83d');
    await call(mock.model(id), { instructions: '\ud800', messages: [user('\ud800'), ...stepOf(reply)] });
    expect(mock.sent().raw).toMatch(/"\ufffd\\?":\\?"\\+ud83d \ufffd 😀/);
  });

  test('a plain reply stores nothing extra', async () => {
    mock.reply({ text: 'Adding.', toolCalls: [{ name: 'add' }] });
    expect(await call(mock.model(id))).not.toHaveProperty('native');
  });
});

describe('synthetic Chat streams', () => {
  const chunk = (delta, finish = null, index = 0) => ({ choices: [{ index, delta, finish_reason: finish }] });
  const piece = (fields, name, text) => chunk({ tool_calls: [{ ...fields, function: { name, arguments: text } }] });
  const end = [chunk({}, 'stop'), '[DONE]'];

  test.each([
    [
      'indexes from 1',
      [
        piece({ index: 1, id: 'x' }, 'add', '{"a":'),
        piece({ index: 2, id: 'y' }, 'add', '{"a":2}'),
        piece({ index: 1 }, null, '1}'),
      ],
    ],
    [
      'one index for all',
      [piece({ index: 0, id: 'x' }, 'add', '{"a":1}'), piece({ index: 0, id: 'y' }, 'add', '{"a":2}')],
    ],
    ['no index and no id', [piece({ id: '' }, 'add', '{"a":1}'), piece({ id: '' }, 'add', '{"a":2}')]],
    [
      'a name in every piece',
      [piece({ index: 0 }, 'add', '{"a"'), piece({ index: 0 }, 'add', ':1}'), piece({ index: 1 }, 'add', { a: 2 })],
    ],
  ])('calls with %s are told apart', async (_, events) => {
    mock.reply({ events: [...events, ...end] });
    const { toolCalls, stop } = await call(mock.model('litellm:any'));
    expect([stop, toolCalls.map(({ name, input }) => [name, input])]).toEqual([
      'tool_calls',
      [
        ['add', { a: 1 }],
        ['add', { a: 2 }],
      ],
    ]);
  });

  test('text and calls in different choices are one reply', async () => {
    const calls = { tool_calls: [{ index: 0, id: 'x', function: { name: 'add', arguments: '{}' } }] };
    mock.reply({ events: [chunk({ content: 'Hi' }, 'stop'), chunk(calls, 'tool_calls', 1), '[DONE]'] });
    expect(await call(mock.model('copilot:gpt-4o'))).toMatchObject({ text: 'Hi', toolCalls: [{ id: 'x' }] });
  });

  test('streaming can be turned off', async () => {
    mock.reply({ body: { choices: [{ message: { content: 'Whole' }, finish_reason: 'stop' }] } });
    expect((await call(mock.model('openai-chat:gpt-4o', { options: { stream: false } }))).text).toBe('Whole');
  });

  test('usage that a server never reports is estimated, not taken as free', async () => {
    mock.reply({ events: [chunk({ content: 'word '.repeat(80) }), ...end] });
    const { usage } = await call(mock.model('ollama:qwen3'), { messages: [user('word '.repeat(800))] });
    expect([Math.round(usage.input / 100), Math.round(usage.output / 10)]).toEqual([10, 10]);
  });

  test("Mistral's model_length is a cut-off reply", async () => {
    mock.reply({ events: [chunk({ content: 'Hi' }, 'model_length'), '[DONE]'] });
    expect((await call(mock.model('mistral:mistral-small'))).stop).toBe('length');
  });
});
