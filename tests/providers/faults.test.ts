import { collectGarbage } from '../support/collect-garbage';
import { gate, mockKey, startMockProvider } from '../support/mock-provider';
import { call, faultOf, formats, useMock } from './support';

// Every error here is synthetic.
const mock = useMock();

describe.each([...formats, 'mistral:mistral-small', 'gemini:gemini-2.5-pro'])('%s', (id) => {
  test.each([
    [429, 'Slow down', 'provider_error', 'transient'],
    [500, 'Oops', 'provider_error', 'transient'],
    [503, 'Throttled', 'provider_error', 'transient'],
    [529, 'Overloaded', 'provider_error', 'transient'],
    [408, 'Timed out', 'provider_error', 'transient'],
    [400, 'Bad field', 'provider_error', 'permanent'],
    [401, 'Bad key', 'provider_error', 'permanent'],
    [402, 'No money', 'provider_error', 'permanent'],
    [404, 'model: nope', 'unknown_model', 'permanent'],
    [404, 'No such route', 'provider_error', 'permanent'],
    [413, 'Too large', 'context_overflow', 'overflow'],
    [400, 'prompt is too long: 210000 tokens > 200000 maximum', 'context_overflow', 'overflow'],
    [400, 'too many images and documents: 104 + 1 > 100', 'context_overflow', 'overflow'],
    [400, 'dimensions exceed max allowed size for many-image requests: 2000 pixels', 'context_overflow', 'overflow'],
    [400, 'A maximum of 100 PDF pages may be provided', 'context_overflow', 'overflow'],
    [400, 'Your input exceeds the context window of this model', 'context_overflow', 'overflow'],
    [400, 'The input token count (1200000) exceeds the maximum', 'context_overflow', 'overflow'],
    [400, 'prompt token count of 70000 exceeds the limit of 64000', 'context_overflow', 'overflow'],
    [400, "This model's maximum context length is 65536 tokens", 'context_overflow', 'overflow'],
  ])('%d "%s" is %s, %s, after one request', async (status, error, code, kind) => {
    mock.reply({ status, error });
    const fault = await faultOf(call(mock.model(id)));
    expect(fault).toMatchObject({ code, details: { kind, refused: true }, message: expect.stringContaining(error) });
    expect(mock.requests).toHaveLength(1);
  });
});

describe.each(formats)('%s', (id) => {
  test.each(['insufficient_quota', 'enforced_spend_limit_reached'])('a 429 for %s is not retried', async (code) => {
    mock.reply({ status: 429, code });
    expect((await faultOf(call(mock.model(id)))).details.kind).toBe('permanent');
  });

  test("the server's advice on retrying is passed on", async () => {
    const detailsFor = async (status, headers) => (
      mock.reply({ status, headers }),
      (await faultOf(call(mock.model(id)))).details
    );
    expect((await detailsFor(429, { 'retry-after': '7' })).retryAfterMs).toBe(7000);
    expect((await detailsFor(429, { 'retry-after': '7', 'retry-after-ms': '250' })).retryAfterMs).toBe(250);
    expect((await detailsFor(429, { 'retry-after': 'soon' })).retryAfterMs).toBeUndefined();
    const inAnHour = new Date(Date.now() + 3_600_000).toUTCString();
    expect((await detailsFor(503, { 'retry-after': inAnHour })).retryAfterMs).toBeGreaterThan(3_000_000);
    expect((await detailsFor(500, { 'x-should-retry': 'false' })).kind).toBe('permanent');
    expect((await detailsFor(504, {})).refused).toBe(false);
  });

  test.each([
    ['truncate', /ended before the reply was complete/],
    ['reset', /request to .* failed/],
    ['error', /Overloaded/],
    ['stall', /sent nothing for 300 ms.*idleTimeout/],
  ] as const)('a stream that breaks by %s is a passing fault that may have been billed', async (fault, message) => {
    mock.reply({ text: 'Half a reply', after: 'text', fault });
    const { details, message: said } = await faultOf(
      call(mock.model(id, fault === 'stall' ? { idleTimeout: 300 } : {})),
    );
    expect([details.kind, Boolean(details.refused), said]).toEqual([
      'transient',
      false,
      expect.stringMatching(message),
    ]);
  });

  test('a stream that lacks only its terminal event gives no reply', async () => {
    mock.reply({ toolCalls: [{ name: 'add' }], after: id.includes('chat') ? -2 : -1, fault: 'truncate' });
    expect((await faultOf(call(mock.model(id)))).details.kind).toBe('transient');
  });

  test('a stream that stays open after its terminal event is a reply', async () => {
    mock.reply({ text: 'Done', after: Infinity, fault: 'stall' });
    expect((await call(mock.model(id))).text).toBe('Done');
  });

  test('the idle deadline also holds before the headers', async () => {
    mock.reply({ hold: gate().hold });
    expect((await faultOf(call(mock.model(id, { idleTimeout: 100 })))).message).toMatch(/sent nothing/);
  });

  test.each([undefined, 'text'] as const)(
    "a cancel (after: %s) gives the signal's reason and hangs up",
    async (after) => {
      const controller = new AbortController();
      const reason = new Error('Cancelled');
      mock.reply({ text: 'abcd', after, hold: gate().hold });
      const reply = call(mock.model(id), {}, { signal: controller.signal, onText: () => controller.abort(reason) });
      if (!after) void mock.received(1).then(() => controller.abort(reason));
      await expect(reply).rejects.toBe(reason);
      await mock.sent().closed;
    },
  );

  test('a server that is down bills nothing', async () => {
    const gone = await startMockProvider();
    await gone.close();
    const fault = await faultOf(call(gone.model(id)));
    expect(fault).toMatchObject({
      details: { kind: 'transient', refused: true },
      message: expect.stringContaining(gone.url),
    });
  });

  test('a web page, or JSON of another shape, is a permanent fault', async () => {
    mock.reply({ body: '<html></html>', headers: { 'content-type': 'text/html' } }, { body: { hello: 'world' } });
    expect(await faultOf(call(mock.model(id)))).toMatchObject({
      message: expect.stringMatching(/web page.*baseUrl/),
      details: { kind: 'permanent' },
    });
    expect(await faultOf(call(mock.model(id)))).toMatchObject({
      message: expect.stringMatching(/format/),
      details: { kind: 'permanent' },
    });
  });

  test('error text holds no key or header, even when the server echoes them', async () => {
    const error = `${'x'.repeat(950)} ${mockKey} and tenant-secret, sk-proj-****abcd\u001b[2J`;
    mock.reply({ status: 401, error }, { after: 1, fault: 'error', error }, { body: `data: ${mockKey}\n\n` });
    for (let left = 3; left > 0; left--) {
      const fault = await faultOf(call(mock.model(id, { headers: { 'X-Tenant': 'Bearer tenant-secret' } })));
      expect(JSON.stringify([fault, fault.stack, fault.cause])).not.toMatch(/mock-key|tenant-secret|abcd|u001b/);
    }
  });
});

test('keep-alives hold off the idle deadline', async () => {
  mock.reply({ text: 'Slow', after: 1, pingEvery: 20, hold: new Promise((resolve) => setTimeout(resolve, 2000)) });
  expect((await call(mock.model(formats[0], { idleTimeout: 1000 }))).text).toBe('Slow');
});

test('a broken attempt reports the usage it had learned, and its cost', async () => {
  mock.reply({ text: 'Half', usage: { input: 1000 }, after: 'text', fault: 'truncate' });
  const { details } = await faultOf(call(mock.model('anthropic:claude-sonnet-4-5')));
  expect(details).toMatchObject({ usage: { input: 1000, output: 1 }, costUsd: 0.003015 });
});

test.each([
  ['openai:gpt-5', { type: 'error', code: 'rate_limit_exceeded', message: 'Slow down' }, 'transient'],
  [
    'openai:gpt-5',
    { type: 'response.failed', response: { status: 'failed', error: { code: 'server_error', message: 'Oops' } } },
    'transient',
  ],
  [
    'openai:gpt-5',
    {
      type: 'response.failed',
      response: { status: 'failed', error: { code: 'context_length_exceeded', message: 'Long' } },
    },
    'overflow',
  ],
  ['deepseek:deepseek-chat', { choices: [{ delta: {}, finish_reason: 'insufficient_system_resource' }] }, 'transient'],
])('%s: the event %j is %s', async (id, event, kind) => {
  mock.reply({ events: [event] });
  expect(await faultOf(call(mock.model(id)))).toMatchObject({
    message: expect.stringMatching(/reported an error/),
    details: { kind },
  });
});

test.each(formats)('an abort closes the stream of %s, also after a garbage collection', async (id) => {
  mock.reply({ text: 'Never ends', after: 'text', hold: gate().hold });
  const cancel = new AbortController();
  const onText = () => setImmediate(() => (collectGarbage(), cancel.abort(new Error('Cancelled'))));
  await expect(call(mock.model(id), {}, { signal: cancel.signal, onText })).rejects.toThrow('Cancelled');
  await mock.sent().closed;
});
