import { add, call, stepOf, system, useMock, user } from './support';

const mock = useMock();
const step = {
  thinking: 'Let me think.',
  text: 'Some words.',
  toolCalls: [{ name: 'add', input: { zebra: 1, a: 2 } }],
};

describe.each([
  ['anthropic:claude-opus-5-5', /"signature"/g],
  ['openai:gpt-5', /"encrypted_content"/g],
])('%s', (id, marker) => {
  async function twoSteps() {
    const messages = [user('Hi')];
    mock.reply(step, step);
    for (let left = 2; left > 0; left--) messages.push(...stepOf(await call(mock.model(id), { messages })));
    return messages;
  }

  async function blocksSent(request, model = id) {
    await call(mock.model(model), request);
    return mock.sent().raw.match(marker)?.length ?? 0;
  }

  test('thinking goes back, in the same bytes after a reload', async () => {
    const messages = await twoSteps();
    expect(await blocksSent({ messages })).toBe(2);
    const { raw } = mock.sent();
    await blocksSent({ messages: JSON.parse(JSON.stringify(messages)) });
    expect(mock.sent().raw).toBe(raw);
  });

  test('the text and the calls are not stored a second time', async () => {
    expect(JSON.stringify((await twoSteps())[1].native)).not.toMatch(/Some words|zebra/);
  });

  test('thinking is left out from the point where its prefix changed', async () => {
    const messages = await twoSteps();
    expect(await blocksSent({ messages, instructions: 'Other.' })).toBe(0);
    expect(await blocksSent({ messages, tools: [{ ...add, description: 'Other' }] })).toBe(0);
    expect(await blocksSent({ messages: messages.toSpliced(3, 0, system('Inserted.')) })).toBe(1);
    expect(await blocksSent({ messages: [user('Summary'), ...messages.slice(3)] })).toBe(0);
    expect(await blocksSent({ messages }, `${id}-other`)).toBe(0);
    expect(await blocksSent({ messages: [...messages, system('Appended.')] })).toBe(2);
  });

  test('an edited reply is sent as edited', async () => {
    const messages = await twoSteps();
    expect(
      await blocksSent({ messages: messages.with(3, { ...messages[3], content: 'Redacted, at greater length.' }) }),
    ).toBe(1);
    expect(mock.sent().raw).toContain('Redacted, at greater length.');
  });

  test('a reply of thinking alone does not break the next request', async () => {
    mock.reply({ thinking: 'Hmm.', stop: 'length' });
    expect(await blocksSent({ messages: [user('Hi'), ...stepOf(await call(mock.model(id))), user('Well?')] })).toBe(0);
  });
});

async function sentBack(id: string, reply, request = {}) {
  mock.reply(reply);
  await call(mock.model(id), { messages: [user('Hi'), ...stepOf(await call(mock.model(id)))], ...request });
  return mock.sent().body.messages.find(({ role }) => role === 'assistant');
}

test('DeepSeek and Gemini get back what they require, whatever else has changed', async () => {
  const changed = { instructions: 'Other.' };
  expect((await sentBack('deepseek:deepseek-reasoner', step, changed)).reasoning_content).toBe(step.thinking);
  const { tool_calls: calls } = await sentBack('gemini:gemini-3-pro-preview', step, changed);
  expect(calls[0].extra_content.google.thought_signature).toMatch(/^signed-/);
});

test("LiteLLM's thinking blocks are put together and returned (synthetic)", async () => {
  const piece = (block) => ({
    choices: [{ delta: { reasoning_content: block.thinking, thinking_blocks: [{ type: 'thinking', ...block }] } }],
  });
  const end = { choices: [{ delta: { content: 'So.' }, finish_reason: 'stop' }] };
  const events = [
    piece({ thinking: 'One, ' }),
    piece({ thinking: 'two.' }),
    piece({ thinking: '', signature: 'sig' }),
    end,
    '[DONE]',
  ];
  const blocks = [{ type: 'thinking', thinking: 'One, two.', signature: 'sig' }];
  expect(await sentBack('litellm:claude', { events })).toEqual({
    role: 'assistant',
    content: 'So.',
    thinking_blocks: blocks,
  });
  expect(await sentBack('litellm:claude', { events }, { instructions: 'Other.' })).toEqual({
    role: 'assistant',
    content: 'So.',
  });
});

test('a paused Anthropic reply goes back whole and last, so the model carries on (synthetic)', async () => {
  const content = [
    { type: 'redacted_thinking', data: 'opaque' },
    { type: 'text', text: 'Searching.' },
    { type: 'server_tool_use', id: 'srvtoolu_1', name: 'web_search', input: { query: 'sky' } },
  ];
  await sentBack('anthropic:claude-sonnet-4-5', { body: { content, stop_reason: 'pause_turn', usage: {} } });
  expect(mock.sent().body.messages.at(-1)).toEqual({ role: 'assistant', content });
});
