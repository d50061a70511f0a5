import fc from 'fast-check';
import type { ContextMessage } from '../../src/core/messages';
import { add, call, everyService, faultOf, formats, stepOf, system, useMock, user } from './support';

const mock = useMock();
const calling = (id: string): ContextMessage => ({
  role: 'assistant',
  content: '',
  toolCalls: [{ id, name: 'add', input: {} }],
});
const result = (id: string, content = 'done'): ContextMessage => ({ role: 'tool', content, toolCallId: id });

const text = fc.constantFrom('', ' \n', '\0', 'words', '\ud83d');
const id = fc.constantFrom('', 'call_1', 'abcDEF123', 'a.b|c', 'x'.repeat(90));
const parts = fc.option(
  fc.constant([
    { type: 'text', text: '' },
    { type: 'image', data: 'AAAA', mediaType: 'image/png' },
  ]),
  { nil: undefined, freq: 2 },
);
const toolCall = fc.record({
  id,
  name: fc.constantFrom('add', '', 'no such.tool'),
  input: fc.constantFrom({}, { '\ud800': '\udc00' }, 5),
});
const anyMessage = fc.oneof(
  fc.record({ role: fc.constantFrom('user', 'system'), content: text, parts }),
  fc.record({ role: fc.constant('assistant'), content: text, toolCalls: fc.array(toolCall, { maxLength: 3 }) }),
  fc.record({ role: fc.constant('tool'), content: text, toolCallId: id, isError: fc.boolean(), parts }),
);

test.each(everyService)(
  '%s accepts any transcript, and a reply leaves what was sent before it unchanged',
  async (name) => {
    const listSent = () => mock.sent().body.messages ?? mock.sent().body.input;
    await fc.assert(
      fc.asyncProperty(
        fc.array(anyMessage, { maxLength: 8 }),
        fc.boolean(),
        text,
        async (messages, hasTools, instructions) => {
          const request = { instructions, tools: hasTools ? [add] : [] };
          mock.reply({ thinking: 'Hmm.', text: 'So.' });
          const reply = await call(mock.model(name), { ...request, messages: messages as ContextMessage[] });
          const before = listSent();
          await call(mock.model(name), {
            ...request,
            messages: JSON.parse(JSON.stringify([...messages, ...stepOf(reply), user('More')])),
          });
          expect(JSON.stringify(listSent().slice(0, before.length))).toBe(JSON.stringify(before));
        },
      ),
      { numRuns: 40 },
    );
  },
);

test('a session passes through every provider, and none is sent what another asked to keep', async () => {
  const messages = [user('Hi')];
  for (const name of everyService) {
    mock.reply({ thinking: 'Private.', text: name, toolCalls: [{ name: 'add', id: 'call_0' }] });
    messages.push(...stepOf(await call(mock.model(name), { messages })), system('Careful.'));
    expect(mock.sent().raw).not.toMatch(/Private|"encrypted_content"|signed-/);
  }
  expect(mock.sent().step).toBeGreaterThanOrEqual(everyService.length - 1);
});

test('results stay with their calls when an id is repeated across steps', async () => {
  await call(mock.model('mistral:mistral-small'), {
    messages: [user('Hi'), calling('c'), result('c', 'first'), calling('c'), result('c', 'second')],
  });
  const [, , one, first, two, second] = mock.sent().body.messages;
  expect([first, second]).toEqual([
    { role: 'tool', tool_call_id: one.tool_calls[0].id, content: 'first' },
    { role: 'tool', tool_call_id: two.tool_calls[0].id, content: 'second' },
  ]);
});

test.each([
  ['anthropic:claude-opus-4-8', 'system'],
  ['anthropic:claude-sonnet-5-5', 'system'],
  ['anthropic:claude-sonnet-5', 'user'],
  ['anthropic:claude-opus-4-20250514', 'user'],
  ['openai-chat:gpt-4o', 'system'],
  ['openai-chat:Qwen/Qwen3-8B', 'user'],
  ['openai:gpt-5', 'system'],
  ['gemini:gemini-2.5-pro', 'user'],
  ['mistral:mistral-small', 'user'],
])('%s gets guidance after the results, as %s', async (name, role) => {
  await call(mock.model(name), { messages: [user('Hi'), calling('c'), result('c'), system('Rethink.')] });
  const last = (mock.sent().body.messages ?? mock.sent().body.input).at(-1);
  expect(last.role).toBe(role);
  expect(last.content.at(-1).text ?? last.content).toBe(
    role === 'system' ? 'Rethink.' : '<system>\nRethink.\n</system>',
  );
});

test.each(everyService)('%s still sees earlier results when there are no tools', async (name) => {
  await call(mock.model(name), { tools: [], messages: [user('Hi'), calling('c'), result('c', 'forty-two')] });
  expect(mock.sent().raw).toContain('forty-two');
  expect(mock.sent().body.tools).toBeUndefined();
});

test.each(formats)('%s is told that a call failed', async (name) => {
  await call(mock.model(name), { messages: [user('Hi'), calling('c'), { ...result('c', 'No disk'), isError: true }] });
  expect(mock.sent().raw).toMatch(/"is_error":true|Error: No disk/);
});

test('Anthropic is asked to cache the prompt and the transcript, unless that is turned off', async () => {
  await call(mock.model());
  const cache = { type: 'ephemeral' };
  expect(mock.sent().body).toMatchObject({
    cache_control: cache,
    system: [{ text: 'Be brief.', cache_control: cache }],
  });
  await call(mock.model(formats[0], { options: { cache_control: null } }));
  expect(mock.sent().raw).not.toContain('cache_control');
});

test('options are added to the body, but cannot replace the conversation', async () => {
  const options = { seed: 7, max_tokens: 9, stream_options: { include_obfuscation: false } };
  await call(mock.model('openai-chat:gpt-4o', { temperature: 0, maxTokens: 100, options }));
  expect(mock.sent().body).toMatchObject({
    ...options,
    temperature: 0,
    stream_options: { include_usage: true, include_obfuscation: false },
  });
  expect(mock.sent().body.max_completion_tokens).toBeUndefined();
  expect((await faultOf(call(mock.model(formats[0], { options: { messages: [] } })))).message).toMatch(
    /options.messages/,
  );
});

test('the mock refuses what the service would', async () => {
  const fault = await faultOf(call(mock.model('mistral:mistral-small', { options: { store: false } })));
  expect(fault.message).toContain(mock.sent().refusal);
});
