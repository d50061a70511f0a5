import { ModelFault } from '../../src/core/model-call';
import { scripted } from '../../src/core/scripted';
import { call, faultOf, system, user } from './support';

test('a list is indexed by step, and says when it has run out', async () => {
  const model = scripted([
    'First',
    { text: 'Second', toolCalls: [{ name: 'add', input: { at: new Date(0) } }, { name: 'ping' }] },
  ]);
  const pieces = [];
  expect(await call(model, { step: 1 }, { onText: (text) => pieces.push(text) })).toMatchObject({
    stop: 'tool_calls',
    costUsd: 0,
    toolCalls: [
      { id: 'call_1_0', input: { at: '1970-01-01T00:00:00.000Z' } },
      { id: 'call_1_1', input: {} },
    ],
  });
  expect(pieces).toEqual(['Second']);
  expect(await faultOf(call(model, { step: 2 }))).toMatchObject({
    code: 'script_exhausted',
    details: { kind: 'permanent' },
  });
});

test('a function sees the instructions first, and nothing that belongs to a provider', async () => {
  const model = scripted(({ messages, step }) => JSON.stringify([step, messages]));
  const { text } = await call(model, { step: 3, messages: [{ ...user('Hi'), native: { model: 'other' } }] });
  expect(JSON.parse(text)).toEqual([3, [system('Be brief.'), user('Hi')]]);
});

test('a script with a price is charged for its estimated usage', async () => {
  const { usage, costUsd } = await call({ ...scripted(['Hello']), price: { input: 1e6, output: 2e6 } });
  expect(usage.input * usage.output).toBeGreaterThan(0);
  expect(costUsd).toBe(usage.input + 2 * usage.output);
});

test('a throw is permanent, unless it is a fault that says otherwise', async () => {
  const broken = await faultOf(call(scripted(() => Promise.reject(new Error('Oops')))));
  expect(broken).toMatchObject({ message: 'The script failed at step 0: Oops', details: { kind: 'permanent' } });
  const busy = new ModelFault('provider_error', 'Busy', { kind: 'transient' });
  await expect(call(scripted(() => Promise.reject(busy)))).rejects.toBe(busy);
});

test.each([
  [undefined, /A reply is text, or/],
  [{ tool_calls: [] }, /no option "tool_calls"/],
  [{ text: 5 }, /text must be a string/],
  [{ toolCalls: {} }, /must be a list/],
  [{ toolCalls: [{ input: {} }] }, /toolCalls\[0\] must be/],
  [{ toolCalls: [{ name: 'add', input: { a: NaN } }] }, /input\.a is NaN/],
])('the reply %j is refused clearly', async (reply, message) => {
  expect((await faultOf(call(scripted([reply as never])))).message).toMatch(message);
});

test('a cancel does not wait for a script that ignores it', async () => {
  const controller = new AbortController();
  const reply = call(
    scripted(() => new Promise(() => {})),
    {},
    { signal: controller.signal },
  );
  controller.abort('stop');
  await expect(reply).rejects.toBe('stop');
});
