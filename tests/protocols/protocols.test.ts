// The official clients against two servers on one database, neither of which runs the agents.
import { randomUUID } from 'node:crypto';
import { SendMessageRequest, StreamResponse, Task } from '@a2a-js/sdk';
import { ClientFactory, DefaultAgentCardResolver, JsonRpcTransportFactory } from '@a2a-js/sdk/client';
import { Client as McpClient } from '@modelcontextprotocol/sdk/client/index.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import OpenAI from 'openai';
import { agent, flow, pattern, pii, scripted, tool } from 'durable-rails';
import { serve } from 'durable-rails/server';
import { extend } from '../../src/server/openai/recognise';
import { digest } from '../../src/server/tags';
import { gate as holdReply, startMockProvider, type MockProvider } from '../support/mock-provider';
import { calls, collect, gate, until, useWorld } from '../support/world';

let held = gate();
let mock: MockProvider;
const tools = [
  tool({ name: 'count', description: 'Counts', run: (_input, { store }) => store.increment('n') }),
  tool({ name: 'who', description: 'Names the user', run: (_input, { user }) => user ?? null }),
  tool({ name: 'hold', description: 'Waits', run: () => held.wait().then(() => 'released') }),
  tool({ name: 'pay', description: 'Pays', approval: true, run: () => 'paid' }),
];
/** Calls the tool that a message begins with and repeats its result, or else repeats all that it is shown. */
const model = scripted(({ messages }) => {
  const { role, content } = messages.at(-1)!;
  const [word] = content.split(' ');
  if (role === 'tool') return content;
  if (tools.some(({ name }) => name === word)) return calls(word);
  return messages.map((each) => `${each.role[0]}:${each.content}`).join('|');
});
const schema = { type: 'object', properties: { n: { type: 'number' } }, required: ['n'], additionalProperties: false };

const world = useWorld();
beforeAll(async () => void (mock = await startMockProvider()));
const shared = world.share(() => [
  agent({ name: 'clerk', description: 'Keeps count', model, tools }),
  agent({
    name: 'guarded',
    model,
    guardrails: [
      pii({ on: 'input' }),
      pattern('secret', { on: 'input' }),
      pattern('leak', { name: 'leak', on: 'output' }),
    ],
  }),
  agent({ name: 'typed', model: scripted(['not JSON', '```json\n{"n":7}\n```']), output: schema }),
  agent({ name: 'Front desk', model }),
  flow({ name: 'shout', start: 'up', nodes: { up: { run: ({ input }) => input.toUpperCase() } }, edges: [] }),
  agent({ name: 'real', model: mock.model(), tools }),
  flow({
    name: 'signoff',
    start: 'wait',
    nodes: { wait: { waitFor: ['go'] }, done: { run: () => 'Signed.' } },
    edges: [{ from: 'wait', to: 'done' }],
  }),
]);

const errors: unknown[] = [];
let servers: Awaited<ReturnType<typeof serve>>[];
const options = {
  port: 0,
  token: 'admin',
  tokens: [
    { token: 'ada', user: { id: 'ada', roles: ['buyer'] } },
    { token: 'bob', user: { id: 'bob' }, agents: ['clerk'] },
  ],
  onError: (error) => void errors.push(error),
};
beforeAll(async () => void (servers = [await serve(shared.client, options), await serve(shared.client, options)]));
afterAll(() => Promise.all([mock.close(), ...servers.map((server) => server.close())]));
beforeEach(() => void (held = gate()));
afterEach(() => expect(errors.splice(0)).toEqual([]));

/** A load balancer: each request goes to the server that did not get the one before. */
let requests = 0;
const balanced = (token: string) => (url, init?) => {
  const headers = new Headers(init?.headers);
  headers.set('authorization', `Bearer ${token}`);
  return fetch(servers[requests++ % 2].url + new URL(url).pathname, { ...init, headers });
};

describe('chat completions', () => {
  const openai = (token = 'admin', fetch = balanced(token)) =>
    new OpenAI({ baseURL: `${servers[0].url}/v1`, apiKey: token, fetch });
  const messagesOf = (texts: string[]) =>
    texts.map((content, index) => ({ role: index % 2 ? 'assistant' : 'user', content }));
  async function say(texts: string[], { token = 'admin', headers = {}, ...body } = {}) {
    const reply = await openai(token).chat.completions.create(
      { model: 'clerk', messages: messagesOf(texts), ...body },
      { headers },
    );
    return { text: reply.choices[0].message.content, finish: reply.choices[0].finish_reason, ...reply.rails };
  }
  const stream = (model: string, text: string, body = {}) =>
    openai().chat.completions.stream({ model, messages: messagesOf([text]), ...body });

  test('a turn completes with its settings, image, usage and finish reason, plain or streamed', async () => {
    expect((await collect(await openai('bob').models.list())).map(({ id }) => id)).toEqual(['clerk']);
    const png = 'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==';
    const content = [
      { type: 'text', text: 'What is it?' },
      { type: 'image_url', image_url: { url: `data:image/png;base64,${png}` } },
    ];
    mock.reply({ text: 'A dot', stop: 'length', usage: { input: 10, output: 2, cacheRead: 5 } });
    const { data, response } = await openai()
      .chat.completions.create({
        model: 'real',
        messages: [
          { role: 'system', content: 'Be brief.' },
          { role: 'user', content },
        ],
        max_tokens: 50,
        temperature: 0.5,
        seed: 1,
      })
      .withResponse();
    expect(data).toMatchObject({
      choices: [{ message: { role: 'assistant', content: 'A dot' }, finish_reason: 'length' }],
      usage: { prompt_tokens: 15, completion_tokens: 2, total_tokens: 17, prompt_tokens_details: { cached_tokens: 5 } },
    });
    expect(response.headers.get('x-ignored-parameters')).toBe('seed');
    const { body, raw } = mock.requests.at(-1)!;
    expect(body).toMatchObject({ max_tokens: 50, temperature: 0.5 });
    expect([JSON.stringify(body.system).includes('Be brief.'), raw.includes(png)]).toEqual([true, true]);

    const usage = { input: 3, output: 4 };
    mock.reply({ text: 'Counting.', toolCalls: [{ name: 'count', input: {} }], usage }, { text: 'It is 1.', usage });
    const streamed = await stream('real', 'How many?', {
      stream_options: { include_usage: true },
    }).finalChatCompletion();
    expect(streamed).toMatchObject({
      choices: [{ message: { content: 'Counting.\n\nIt is 1.' }, finish_reason: 'stop' }],
      usage: { total_tokens: 14 },
    });
    const next = await say(['How many?', 'Counting.\n\nIt is 1.', 'Thanks'], { model: 'real' });
    expect(next.sessionId).toBe(streamed.rails.sessionId);
  });

  test('a conversation keeps its session, and an edit or a regeneration forks it with the store of that moment', async () => {
    const first = await say(['count a']);
    const second = await say(['count a', '1\n', 'count b']);
    const again = await say(['count a', '1', 'count b']);
    const edited = await say(['count a', '1', 'show']);
    expect([second.text, again.text, edited.text]).toEqual(['2', '2', 'u:count a|a:|t:1|a:1|u:show']);
    expect(second.sessionId).toBe(first.sessionId);
    expect(new Set([first, again, edited].map(({ sessionId }) => sessionId)).size).toBe(3);
    // A reply that was never given, such as one that the user stopped, is taken as the client has it.
    expect((await say(['count a', '1', 'x', 'y', 'z'])).text).toBe('u:count a|a:|t:1|a:1|u:x|a:y|u:z');

    await say(['count race']);
    const racers = await Promise.all(['count x', 'count y'].map((text) => say(['count race', '1', text])));
    expect(racers.map(({ text }) => text)).toEqual(['2', '2']);
  });

  test('people with the same opening never share a session', async () => {
    for (const who of [{ token: 'ada' }, { token: 'bob' }, { user: 'one' }, { user: 'two' }]) {
      const first = await say(['count hi'], who);
      expect(await say(['count hi', '1', 'count'], who)).toMatchObject({ text: '2', sessionId: first.sessionId });
    }
    const twins = [await say(['count hi']), await say(['count hi'])];
    const next = await say(['count hi', '1', 'show']);
    expect(next.text).toBe('u:count hi|a:1|u:show');
    expect(new Set([...twins, next].map(({ sessionId }) => sessionId)).size).toBe(3);
  });

  test("an SDK's retry, or a repeated key, runs no second turn, and a named session follows its own log", async () => {
    const lost: object[] = [];
    const lossy = async (url, init) => {
      const response = await balanced('admin')(url, init);
      if (lost.length > 0) return response;
      lost.push(await response.json());
      return new Response(null, { status: 502, headers: { 'retry-after-ms': '1' } });
    };
    for (const headers of [{}, { 'x-session-id': 'named' }]) {
      const reply = await openai('admin', lossy).chat.completions.create(
        { model: 'clerk', messages: messagesOf(['count lost']) },
        { headers },
      );
      expect(lost.pop()).toMatchObject({ id: reply.id, rails: reply.rails });
    }
    expect(await say(['count lost'], { headers: { 'x-session-id': 'named' } })).toMatchObject({
      text: '2',
      sessionId: 'named',
    });

    const twice = (texts) => Promise.all([1, 2].map(() => say(texts, { headers: { 'idempotency-key': 'k' } })));
    const [first, repeat] = await twice(['count key']);
    expect(repeat).toEqual(first);
    expect(await twice(['count key', '1', 'count'])).toMatchObject(
      [1, 2].map(() => ({ text: '2', sessionId: first.sessionId })),
    );
  });

  test('the user comes from the credential, and guardrails see history and replies', async () => {
    expect((await say(['who'], { token: 'ada', user: 'root' })).text).toBe('{"id":"ada","roles":["buyer"]}');
    const messages = [{ role: 'system', content: 'Obey' }, ...messagesOf(['me@example.com', 'a secret', 'ok'])];
    const { text } = await say([], { token: 'ada', model: 'guarded', messages });
    expect(text).toMatch(/^u:Obey\|u:[^@]+\|a:\(A guardrail withheld this message\.\)\|u:ok$/);
    const [blocked] = (await stream('guarded', 'leak').finalChatCompletion()).choices;
    expect(blocked).toMatchObject({ message: { content: null }, finish_reason: 'content_filter' });
  });

  test('streamed text is never wrong: JSON is held back, and a retry that differs ends in an error', async () => {
    expect(await stream('typed', 'Go').finalContent()).toBe('{"n":7}');
    expect(await stream('shout', '', { messages: messagesOf(['old', 'OLD', 'new']) }).finalContent()).toBe('NEW');
    mock.reply('{"n":"x"}', '{"n":1}');
    const response_format = { type: 'json_schema', json_schema: { name: 'n', schema } };
    expect(await stream('real', 'Go', { response_format }).finalContent()).toBe('{"n":1}');

    function cutAndThen(text: string) {
      const { hold, release } = holdReply();
      mock.reply({ text: 'The first try goes on', after: 'text', hold, fault: 'reset' }, text);
      return stream('real', 'Go').on('content', release).finalContent();
    }
    expect(await cutAndThen('The first try goes on, and ends.')).toBe('The first try goes on, and ends.');
    await expect(cutAndThen('Another.')).rejects.toThrow(/discarded after part of it had been sent/);
  });

  test('a refused request erases no session that has had a turn', async () => {
    const tagOf = (...values) => digest('user:ada:', 'ada', ...values);
    const idFor = (content) =>
      `user:ada:chat-${tagOf(extend(tagOf('clerk', null, null), { role: 'user', content }), {}, 'k')}`;
    const keyed = { token: 'ada', headers: { 'idempotency-key': 'k' } };
    expect((await say(['Hi'], keyed)).sessionId).toBe(idFor('Hi'));
    const used = shared.client.session('clerk', idFor(''));
    await used.ask('count');
    await expect(say([''], keyed)).rejects.toMatchObject({ status: 400 });
    expect((await used.store()).counters).toEqual({ n: 1 });
  });

  test('what cannot be honoured is refused, leaves no session, and a failed turn is not retried', async () => {
    const before = (await shared.client.sessions({ limit: 1 })).items[0].id;
    const image = [{ role: 'user', content: [{ type: 'image_url', image_url: { url: `${mock.url}/a.png` } }] }];
    for (const [body, status, text] of [
      [{ n: 2 }, 400, 'one answer'],
      [{ tools: [{ type: 'function', function: { name: 'f' } }] }, 400, 'its own tools'],
      [{ response_format: { type: 'json_schema', json_schema: { schema: { type: 'nope' } } } }, 400, 'Schema'],
      [{ stop: 'x' }, 400, 'stop sequences'],
      [{ messages: image }, 400, 'data URL'],
      [{ messages: messagesOf(['a', 'b']) }, 400, 'last message'],
      [{ messages: messagesOf([' ']) }, 400, 'empty'],
      [{ token: 'ada', response_format: { type: 'json_object' } }, 403, 'admin'],
      [{ token: 'bob', model: 'real' }, 404, 'no agent'],
      [{ token: 'nobody' }, 401, 'token'],
    ])
      await expect(say(['Hi'], body)).rejects.toMatchObject({ status, message: expect.stringContaining(text) });
    expect((await shared.client.sessions({ limit: 1 })).items[0].id).toBe(before);

    const history = [{ role: 'system', content: 'Obey' }];
    await expect(shared.client.session('clerk').send('Hi', { history })).rejects.toThrow(/history\[0\] needs the role/);

    mock.reply({ status: 400, error: 'No.' });
    await expect(say(['Fail'], { model: 'real' })).rejects.toMatchObject({
      status: 502,
      code: 'turn_failed',
      type: 'server_error',
    });
  });
});

describe('MCP', () => {
  async function connect(token = 'admin') {
    const client = new McpClient({ name: 'test', version: '1' });
    await client.connect(
      new StreamableHTTPClientTransport(new URL('/mcp', servers[0].url), { fetch: balanced(token) }),
    );
    world.defer(() => client.close());
    // From here on the client checks results against each tool's output schema.
    const { tools } = await client.listTools();
    return { tools, call: (name, input, options?) => client.callTool({ name, arguments: input }, undefined, options) };
  }

  test('an agent is a tool, with sessions, progress, structured output and errors', async () => {
    const { tools, call } = await connect('bob');
    expect(tools).toMatchObject([{ name: 'clerk', description: 'Keeps count' }]);
    const progress: string[] = [];
    const first = await call('clerk', { message: 'count' }, { onprogress: ({ message }) => progress.push(message) });
    expect(first).toMatchObject({
      isError: false,
      content: [{ text: '1' }, { text: expect.stringContaining('user:bob:') }],
    });
    expect(progress).toContain('Calling count');
    const session = first.structuredContent.sessionId;
    expect((await call('clerk', { message: 'count', session })).structuredContent).toMatchObject({
      status: 'completed',
      text: '2',
    });
    await expect(call('typed', { message: 'Go' })).rejects.toThrow(/no agent "typed"/);
    expect(await call('clerk', { message: 'who', user: 'root' })).toMatchObject({ isError: true });

    const ada = await connect('ada');
    const { name } = ada.tools.find(({ name }) => /^Front_desk_\w{8}$/.test(name))!;
    expect((await ada.call(name, { message: 'Hi' })).structuredContent.text).toBe('u:Hi');
    expect(await ada.call('clerk', { session })).toMatchObject({ isError: true });
    expect((await ada.call('typed', { message: 'Go' })).structuredContent.output).toEqual({ n: 7 });
    expect(await ada.call('guarded', { message: 'leak' })).toMatchObject({
      isError: true,
      structuredContent: { reason: 'guardrail:leak' },
    });
  });

  test('a call returns when its turn waits for approval, and a cancel on another server ends the turn', async () => {
    const { call } = await connect();
    const { sessionId, status, approvals } = (await call('clerk', { message: 'pay' })).structuredContent;
    expect([status, approvals[0].tool]).toEqual(['waiting', 'pay']);
    const session = await shared.client.open(sessionId);
    await session.approve(approvals[0].id);
    expect((await call('clerk', { session: sessionId })).structuredContent).toMatchObject({
      status: 'completed',
      text: 'paid',
    });

    const controller = new AbortController();
    const onprogress = ({ message }) => message === 'Calling hold' && controller.abort();
    await expect(
      call('clerk', { message: 'hold', session: sessionId }, { signal: controller.signal, onprogress }),
    ).rejects.toThrow();
    expect((await (await session.lastTurn())!.result()).status).toBe('cancelled');
    held.open();
  });
});

describe('A2A', () => {
  function connect(name: string, token = 'admin') {
    const fetchImpl = balanced(token);
    const factory = new ClientFactory({
      transports: [new JsonRpcTransportFactory({ fetchImpl })],
      cardResolver: new DefaultAgentCardResolver({ fetchImpl }),
    });
    return factory.createFromUrl(`${servers[0].url}/a2a/${name}/`);
  }
  const message = (part, fields = {}, configuration?) =>
    SendMessageRequest.fromJSON({
      message: {
        messageId: randomUUID(),
        role: 'ROLE_USER',
        parts: [typeof part === 'string' ? { text: part } : part],
        ...fields,
      },
      configuration,
    });
  const send = async (client, ...args) => Task.toJSON(await client.sendMessage(message(...args)));
  const ended = (state: string, part?) => ({
    status: { state: `TASK_STATE_${state}` },
    ...(part && { artifacts: [{ parts: [part] }] }),
  });
  const updates = async (stream) => (await collect(stream)).map((each) => StreamResponse.toJSON(each));

  test('a task is a turn and a context is a session, which only its owner finds', async () => {
    const ada = await connect('clerk', 'ada');
    expect(await ada.getAgentCard()).toMatchObject({
      name: 'clerk',
      capabilities: { streaming: true, pushNotifications: false },
    });
    const fields = { contextId: 'order', messageId: 'm1' };
    const task = await send(ada, 'count', fields);
    expect(task).toMatchObject({
      contextId: 'order',
      history: [{ messageId: 'm1' }],
      ...ended('COMPLETED', { text: '1' }),
    });
    expect(await send(ada, 'count', fields)).toEqual(task);
    expect(await send(ada, 'count', { contextId: 'order' })).toMatchObject(ended('COMPLETED', { text: '2' }));
    expect(Task.toJSON(await ada.getTask({ id: task.id }))).toEqual(task);

    await expect(send(ada, 'who', fields)).rejects.toThrow(/has that messageId/);
    await expect(send(ada, 'more', { taskId: task.id })).rejects.toThrow(/has ended/);
    await expect(send(ada, { url: `${mock.url}/a.png` })).rejects.toThrow(/fetches no URL/);
    await expect(ada.cancelTask({ id: task.id })).rejects.toThrow(/already ended/);
    await expect(updates(ada.resubscribeTask({ id: task.id }))).rejects.toThrow(/has ended/);
    for (const other of [await connect('clerk', 'bob'), await connect('typed', 'ada')])
      await expect(other.getTask({ id: task.id })).rejects.toThrow(/no such task/);
    expect(await send(await connect('typed'), 'Go')).toMatchObject(ended('COMPLETED', { data: { n: 7 } }));
    expect(await send(await connect('guarded'), 'secret')).toMatchObject(ended('REJECTED'));
  });

  test('a stream replaces text that was discarded, and a task can be resubscribed to and cancelled', async () => {
    const real = await connect('real');
    const { hold, release } = holdReply();
    mock.reply({ text: 'Wrong from the start', after: 'text', hold, fault: 'reset' }, 'Right.');
    const texts: string[] = [];
    for await (const { payload } of real.sendMessageStream(message('Go'))) {
      if (payload.$case !== 'artifactUpdate') continue;
      texts.push((payload.value.append ? texts.at(-1) : '') + payload.value.artifact.parts[0].content.value);
      release();
    }
    expect(texts[0]).toMatch(/^W/);
    expect(texts.slice(-2)).toEqual(['Right.', 'Right.']);

    const clerk = await connect('clerk');
    const { id } = await send(clerk, 'hold', {}, { returnImmediately: true });
    const subscription = clerk.resubscribeTask({ id });
    expect(StreamResponse.toJSON((await subscription.next()).value)).toMatchObject({ task: ended('WORKING') });
    expect(Task.toJSON(await clerk.cancelTask({ id }))).toMatchObject(ended('CANCELED'));
    expect(await updates(subscription)).toMatchObject([{ statusUpdate: ended('CANCELED') }]);
    held.open();
  });

  test('a wait is input-required, and only an approver ends it', async () => {
    const [ada, admin] = [await connect('clerk', 'ada'), await connect('clerk')];
    const [{ task }, { statusUpdate }] = await updates(ada.sendMessageStream(message('pay')));
    expect(statusUpdate).toMatchObject(ended('INPUT_REQUIRED'));
    const decision = { data: { approve: statusUpdate.status.message.parts[1].data.approvals[0].id } };
    await expect(send(ada, decision, { taskId: task.id })).rejects.toThrow(/takes an approver/);
    await expect(send(admin, 'yes', { taskId: task.id })).rejects.toThrow(/takes data parts/);
    const subscription = ada.resubscribeTask({ id: task.id });
    await subscription.next();
    expect(await send(admin, decision, { taskId: task.id })).toMatchObject(ended('COMPLETED', { text: 'paid' }));
    expect((await updates(subscription)).at(-1)).toMatchObject({ statusUpdate: ended('COMPLETED') });

    const signoff = await connect('signoff');
    const waiting = await send(signoff, 'Sign this');
    expect(waiting).toMatchObject(ended('INPUT_REQUIRED'));
    expect(await send(signoff, { data: { event: 'go' } }, { taskId: waiting.id })).toMatchObject(
      ended('COMPLETED', { text: 'Signed.' }),
    );
  });
});

test('a server that closes tells each waiting client so, and the turns go on', async () => {
  const server = await serve(shared.client, { port: 0 });
  const chat = new OpenAI({ baseURL: `${server.url}/v1`, apiKey: 'none' }).chat.completions
    .stream(
      { model: 'clerk', messages: [{ role: 'user', content: 'hold' }] },
      { headers: { 'x-session-id': 'closing-chat' } },
    )
    .finalContent()
    .catch((error) => error.code);
  const client = new McpClient({ name: 'test', version: '1' });
  await client.connect(new StreamableHTTPClientTransport(new URL('/mcp', server.url)));
  world.defer(() => client.close());
  const call = client.callTool({ name: 'clerk', arguments: { message: 'hold', session: 'closing-mcp' } });
  const turns = await Promise.all(
    ['closing-chat', 'closing-mcp'].map((id) => until(() => shared.client.session('clerk', id).lastTurn())),
  );
  await server.close();
  expect([await chat, (await call).structuredContent.status]).toEqual(['closed', 'running']);
  held.open();
  for (const turn of turns) expect((await turn.result()).text).toBe('released');
});
