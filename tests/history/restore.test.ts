import { blockTool, counter, rule, state, system } from 'durable-rails';
import { collect } from '../support/world';
import { roles, useClerk } from './support';

const clerk = useClerk({
  rules: [
    rule({ name: 'two', when: counter('notes').gte(2), do: system('That makes two.'), fire: 'once' }),
    rule({ name: 'locked', when: state('locked').exists(), do: blockTool('note', 'the files are locked') }),
  ],
});

test('a restore puts back the store, the transcript and the rules, and keeps the log and the spend', async () => {
  const session = clerk.session();
  await clerk.file(session, 'one');
  const seq = await session.checkpoint('early');
  const [store, messages] = [await session.store(), await session.messages()];
  await clerk.file(session, 'two');
  await session.update((each) => (each.set('extra', 1), each.increment('more')));
  await session.rules.disable('two');
  await session.checkpoint('late');
  const [late, log] = [await session.store(), await collect(session.events())];
  expect(await session.store({ at: 'early' })).toEqual(store);
  expect(await session.messages({ at: 'early' })).toEqual(await session.messages({ at: seq }));

  await session.restore('early');
  const { tokens, costUsd } = late.stats;
  expect(costUsd).toBeGreaterThan(store.stats.costUsd);
  expect(await session.store()).toEqual({ ...store, stats: { ...store.stats, tokens, costUsd } });
  expect(await session.messages()).toEqual(messages);
  expect((await collect(session.events())).slice(0, log.length)).toEqual(log);
  await clerk.expectSqlToAgree(session);

  await clerk.file(session, 'three');
  expect(clerk.lastRequest()).not.toContain('File two');
  expect(clerk.lastRequest()).toMatch(/File one.*File three.*That makes two/);

  await session.restore('late');
  expect((await session.store()).queues).toEqual({ notes: ['one', 'two'] });
  expect(await session.messages()).toEqual(await session.messages({ at: 'late' }));
  await clerk.expectSqlToAgree(session);
});

test('a turn refuses changes to its history; going back into it answers open calls and drops queued input', async () => {
  const session = clerk.session();
  await clerk.hold(session);
  const queued = await session.send('Queued');
  await session.checkpoint('mid');
  const changes = [session.restore('mid'), session.clearHistory(), session.hide(() => true), session.callTool('wait')];
  await Promise.all(changes.map((change) => expect(change).rejects.toMatchObject({ code: 'session_busy' })));
  clerk.gate.open();
  await queued.result();

  await session.restore('mid');
  const messages = await session.messages();
  expect(messages.slice(2)).toMatchObject([{ isError: true, content: expect.stringMatching(/^Cancelled/) }, {}]);
  expect(await session.status()).toBe('idle');
  expect((await session.store()).counters).toEqual({ notes: 1 });

  const [halfway] = (await collect(session.events())).filter(({ cause }) => cause === 'restore');
  expect(await (await session.fork({ at: halfway.seq })).messages()).toEqual(messages);
  await session.ask('Again');
  expect(clerk.lastRequest()).not.toContain('Queued');
  await clerk.expectSqlToAgree(session);
});

test('a name used again moves, and an unknown point is refused', async () => {
  const session = clerk.session();
  await expect(session.restore(0)).rejects.toMatchObject({ code: 'unknown_session' });
  await session.checkpoint('7');
  await session.update((store) => store.increment('n'));
  await session.checkpoint('7');
  expect((await session.store({ at: '7' })).counters).toEqual({ n: 1 });
  await expect(session.restore('8')).rejects.toMatchObject({
    code: 'unknown_checkpoint',
    message: expect.stringContaining('"7"'),
  });
  for (const at of [4, -1, 1.5, undefined])
    await expect(session.restore(at)).rejects.toMatchObject({ code: 'invalid_argument' });
  await session.restore(0);
  expect((await session.store()).counters).toEqual({});
});

test('clearHistory empties the transcript and keeps the store', async () => {
  const session = clerk.session();
  await clerk.file(session, 'secret');
  await session.checkpoint('before');
  await session.clearHistory();
  expect(await session.messages()).toEqual([]);
  expect(await session.messages({ at: 'before' })).toHaveLength(4);
  await session.ask('Hello');
  expect(clerk.lastRequest()).not.toContain('secret');
  expect((await session.store()).state).toEqual({ last: 'secret' });
  await clerk.expectSqlToAgree(session);
});

test('hiding the message that fails every turn heals the session, and a result takes its call with it', async () => {
  const session = clerk.session();
  await clerk.file(session, 'one');
  clerk.mock.reply({ status: 400, error: 'Could not process image' });
  await expect(session.ask([{ type: 'image', url: 'https://example.com/gone.png' }])).rejects.toThrow(/image/);
  expect(await session.hide(({ parts }) => parts !== undefined)).toBe(1);

  const [result] = await collect(session.events({ types: ['tool.finished'] }));
  expect(await session.hide(result.seq)).toBe(2);
  await expect(session.hide(result.seq)).rejects.toMatchObject({ code: 'invalid_argument' });
  await session.ask('Hello');
  expect(clerk.lastRequest()).not.toMatch(/gone\.png|tool_use/);
  expect(await roles(session)).toBe('user,assistant,user,assistant');
  expect(JSON.stringify(await collect(session.events()))).toContain('gone.png');
  await clerk.expectSqlToAgree(session);
});

test('callTool gives the result with no model call, and the model later sees the call as its own', async () => {
  const session = clerk.session();
  const before = clerk.mock.requests.length;
  expect(await session.callTool('note', { text: 'direct' }, { user: { id: 'u1' } })).toEqual({ filed: 1, by: 'u1' });
  expect(clerk.mock.requests).toHaveLength(before);
  expect(await session.status()).toBe('idle');
  const [call, result] = await session.messages();
  expect(call).toMatchObject({ role: 'assistant', toolCalls: [{ id: result.toolCallId, name: 'note' }] });
  expect(
    await clerk.world.sql(`select tool_calls from rails.messages where session_id = $1 and role = 'assistant'`, [
      session.id,
    ]),
  ).toEqual([{ tool_calls: call.toolCalls }]);
  await session.ask('What did you file?');
  expect(clerk.lastRequest()).toMatch(/tool_use.*direct.*tool_result/);
});

test('callTool rejects on an error, bad input or a gate, and records all but an unknown name', async () => {
  const session = clerk.session();
  const failure = (message: RegExp) => ({ code: 'tool_failed', message: expect.stringMatching(message) });
  await expect(session.callTool('nope')).rejects.toMatchObject({ code: 'unknown_tool' });
  await expect(session.callTool('note', { text: 'bad' })).rejects.toMatchObject(failure(/Cannot file that/));
  await expect(session.callTool('note', { text: 1 })).rejects.toMatchObject(failure(/Invalid input/));
  await session.update((store) => store.set('locked', true));
  await expect(session.callTool('note', { text: 'x' })).rejects.toMatchObject(failure(/files are locked/));
  expect(await roles(session)).toBe('assistant,tool,assistant,tool,assistant,tool');
  expect((await session.store()).queues).toEqual({ notes: ['bad'] });
});

test('a steer sent during callTool gets a turn of its own', async () => {
  const session = clerk.session();
  const called = session.callTool('wait');
  await clerk.gate.reached;
  const steer = await session.send('Meanwhile', { whenBusy: 'steer' });
  clerk.gate.open();
  await called;
  expect(await steer.result()).toMatchObject({ turnId: steer.id, text: 'OK' });
});

test('an attachment that providers refuse never enters the transcript', async () => {
  const session = clerk.session();
  const pixel = 'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==';
  const image = (data: string, mediaType = 'image/png') => ({ type: 'image', data, mediaType }) as const;
  const wide = Buffer.from(pixel, 'base64');
  wide.writeUInt32BE(8001, 16);
  const refused = [
    [[image(pixel.slice(0, -4).padEnd(5 * 2 ** 20 + 4, 'A'))], /the limit is 5,242,880/],
    [[image(wide.toString('base64'))], /8001 by 1 pixels/],
    [[image(pixel, 'image/jpeg')], /its data is image\/png/],
    [[image(btoa('<!DOCTYPE html><title>Not found'))], /its data is text\/html/],
    [[image(pixel.slice(0, 12))], /damaged/],
    [[{ type: 'image', url: 'photo.png' }], /http/],
    [Array(101).fill(image(pixel)), /101 attachments/],
  ] as const;
  for (const [parts, message] of refused) await expect(session.send(parts)).rejects.toThrow(message);
  expect(await session.messages()).toEqual([]);
  await session.ask([image(pixel)]);
  expect(clerk.lastRequest()).toContain(pixel);
});
