import { createHmac, randomBytes } from 'node:crypto';
import { Webhook } from 'standardwebhooks';
import { agent, counter, flow, rule, scripted, system, team, tool } from 'durable-rails';
import { serve, type ServeOptions, type Server } from 'durable-rails/server';
import { calls, collect, until, useWorld } from '../support/world';
import { contractOf } from './contract';
import { frames, open, send, type Options } from './http';

const whoami = tool({
  name: 'whoami',
  description: 'Counts, and tells the user',
  run: (_input, { store, user }) => (store.increment('calls'), user ?? 'nobody'),
});
const refund = tool({ name: 'refund', description: 'Pays', approval: true, run: () => 'paid' });
const once = (reply) =>
  scripted(({ messages }) => (messages.at(-1)!.role === 'user' ? reply : messages.findLast((m) => !m.rule)!.content));

const helper = agent({
  name: 'helper',
  model: once(calls('whoami')),
  tools: [whoami],
  rules: [rule({ name: 'enough', when: counter('calls').gte(1), do: system('Wrap up.'), fire: 'once' })],
});
const clerk = agent({ name: 'clerk', model: once(calls('refund', 'refund')), tools: [refund] });
const boss = agent({ name: 'boss', model: once(calls(['clerk', { task: 'Pay.' }])), agents: [clerk] });
const echo = agent({ name: 'echo', model: scripted(({ messages }) => messages.at(-1)!.content) });
const broken = agent({ name: 'broken', model: scripted(['Only once.']) });
const review = flow({
  name: 'review',
  start: 'wait',
  nodes: { wait: { waitFor: ['go'] }, say: { agent: echo } },
  edges: [{ from: 'wait', to: 'say', on: 'go' }],
});

const secret = `whsec_${Buffer.alloc(24, 7).toString('base64')}`;
const options: ServeOptions = {
  port: 0,
  token: 'root',
  tokens: [
    { token: 'ada', user: { id: 'ada', roles: ['support'] }, agents: ['helper', 'clerk'] },
    { token: 'bob', user: { id: 'ada:x' }, approver: true },
    { token: 'narrow', user: { id: 'ada:x' }, approver: true, agents: ['boss'] },
  ],
  limits: { webhookBytes: 1000 },
  webhooks: {
    orders: {
      agent: echo,
      secret: [`whsec_${'A'.repeat(32)}`, secret],
      session: 'order-{payload.order.id}',
      input: 'Check {payload.order}',
    },
    github: {
      agent: 'helper',
      scheme: 'github',
      secret: 'hush',
      user: { id: 'github' },
      input: ({ headers }) => (headers['x-github-event'] === 'ping' ? undefined : 'Triage.'),
    },
  },
};

const world = useWorld();
const shared = world.share([helper, boss, echo, broken, review, team({ name: 'crew', members: [echo] })]);
let server: Server, replica: Server, contract: ReturnType<typeof contractOf>;

beforeAll(async () => {
  [server, replica] = await Promise.all([serve(shared.engine, options), serve(shared.client, options)]);
  contract = contractOf(await (await fetch(`${server.url}/openapi.json`)).text());
});
afterAll(() => Promise.all([server.close(), replica.close()]));

/** Every response is held to the OpenAPI document. */
async function call(route: string, given: Options = {}, { url } = server) {
  const response = await send(url, route, { token: 'root', ...given });
  contract.check(route, response.status, response.body);
  return response;
}
const get = async (path: string, token = 'root') => (await call(`GET /v1${path}`, { token })).body;
const post = (path: string, body?: unknown, token = 'root') => call(`POST /v1${path}`, { body, token });
const refusal = async (pending) => {
  const { status, body } = await pending;
  return `${status} ${body?.error?.code}`;
};
async function stream(path: string, headers = {}) {
  const response = await open(server.url, `GET /v1${path}`, { token: 'root', headers });
  contract.check(`GET /v1${path}`, response.statusCode!, undefined);
  return frames(response);
}
async function pages(path: string) {
  const all = [await get(path)];
  while (all.at(-1).cursor) all.push(await get(`${path}&cursor=${all.at(-1).cursor}`));
  return all.map(({ items }) => items);
}

test('a turn runs, and all that it left can be read, forked and deleted, whatever the id', async () => {
  const id = 'a/b %2F?#\n\0é';
  const path = `/sessions/${encodeURIComponent(id)}`;
  const { body: result } = await post(`${path}/messages`, { agent: 'helper', input: 'Hello', wait: true });
  expect(result).toMatchObject({ sessionId: id, status: 'completed', text: 'nobody' });
  expect(await get(`${path}/turns/${result.turnId}`)).toEqual(result);
  expect(await get(path)).toEqual(await (await shared.client.open(id)).info());
  expect((await get('/sessions?agent=helper&status=idle')).items).toMatchObject([{ id }]);
  expect((await get(`${path}/store`)).counters).toEqual({ calls: 1 });
  expect((await get(`${path}/store?at=1`)).counters).toEqual({});
  expect((await pages(`${path}/messages?limit=2`)).map((page) => page.map(({ role }) => role))).toEqual([
    ['user', 'assistant'],
    ['tool', 'system'],
    ['assistant'],
  ]);
  expect((await get(`${path}/messages?role=system`)).items).toMatchObject([{ rule: 'enough' }]);
  expect((await get(`${path}/rules`)).items).toMatchObject([{ name: 'enough', firings: 1 }]);
  expect(await get(`${path}/rules/enough/explain`)).toMatchObject({ fired: true, condition: { seen: 1 } });
  expect((await get('/usage?by=agent,day')).items).toMatchObject([{ agent: 'helper', calls: 2 }]);

  const streamed = await collect(await stream(`${path}/turns/${result.turnId}/stream`));
  expect(streamed.filter((frame) => frame.id).map(({ data }) => data)).toEqual((await get(`${path}/events`)).items);
  expect(streamed.filter((frame) => !frame.id).map(({ data }) => data.data.text)).toEqual(['nobody']);
  const last = { headers: { 'last-event-id': streamed.at(-1).id } };
  expect((await call(`GET /v1${path}/turns/${result.turnId}/stream`, last)).status).toBe(204);

  const { body: fork } = await post(`${path}/fork`, { id: 'copy' });
  expect(await get('/sessions/copy/counters')).toEqual({ series: { calls: [[expect.any(Number), 1]] } });
  const live = await stream('/sessions/copy/stream?after=0', { 'last-event-id': String(fork.seq - 1) });
  expect((await live.next()).value).toMatchObject({ id: String(fork.seq) });
  expect((await call('DELETE /v1/sessions/copy')).status).toBe(204);
  expect(await collect(live)).toMatchObject([{ event: 'error', data: { error: { code: 'unknown_session' } } }]);
});

test('a key gives one turn on any server, and refuses another input', async () => {
  const keyed = (input: unknown, to: Server) =>
    call(
      'POST /v1/sessions/keyed/messages',
      { headers: { 'idempotency-key': 'k' }, body: { agent: 'echo', input } },
      to,
    );
  const parts = [{ type: 'text', text: 'One' }];
  for (const { status, body } of await Promise.all([keyed(parts, server), keyed(parts, replica)]))
    expect([status, body]).toEqual([202, { sessionId: 'keyed', turnId: 'k' }]);
  expect(await refusal(keyed('Two', replica))).toBe('422 idempotency_mismatch');
  expect(await get('/sessions/keyed/turns/k?wait=true')).toMatchObject({ text: 'One' });
  expect((await get('/sessions/keyed/events?types=turn.requested')).items).toHaveLength(1);
});

test('a failed turn is an outcome, and a bad request is refused and changes nothing', async () => {
  const ask = () => post('/sessions/broken/messages', { agent: 'broken', input: 'Hi', wait: true });
  await ask();
  expect(await ask()).toMatchObject({ status: 200, body: { status: 'failed', error: { code: 'script_exhausted' } } });
  const { seq } = await get('/sessions/broken');
  for (const body of [
    { input: 'Hi', user: { id: 'root', roles: ['admin'] } },
    { input: 'Hi', model: { id: 'openai:gpt-5', baseUrl: server.url } },
    { input: [{ type: 'image', url: `${server.url}/a.png` }] },
    { input: ' ' },
    '{"input":',
    'null',
  ])
    expect(await refusal(post('/sessions/broken/messages', body))).toBe('400 invalid_argument');
  for (const query of ['limit=0', 'limit=1001', 'after=', 'after=1&after=2', 'types=nope', 'limt=1', 'before=1e99'])
    expect(await refusal(call(`GET /v1/sessions/broken/events?${query}`))).toBe('400 invalid_argument');
  const refusals = [
    call(`GET /v1/sessions/broken/stream?after=${seq + 1}`),
    call('GET /v1/sessions/broken/turns/none/stream'),
    call('GET /v1/sessions/broken/graph'),
    post('/sessions/broken/messages', { agent: 'echo', input: 'Hi' }),
    post('/sessions/new/messages', { agent: 'none', input: 'Hi' }),
    post('/sessions/new/messages', { input: 'Hi' }),
  ];
  expect(await Promise.all(refusals.map(refusal))).toEqual([
    '400 invalid_argument',
    '404 unknown_turn',
    '404 unknown_route',
    '409 agent_mismatch',
    '404 unknown_agent',
    '404 unknown_session',
  ]);
  expect(await get('/sessions/broken')).toMatchObject({ seq });
});

test('the log pages both ways, a large page ends early, and a thinned counter keeps its peak', async () => {
  const session = shared.client.session('echo', 'long');
  for (let n = 1; n <= 30; n++) await session.update((store) => store.setCounter('__proto__', n === 14 ? 99 : n));
  const seqs = async (query: string) =>
    (await pages(`/sessions/long/events?${query}`)).map((page) => [page[0].seq, page.at(-1).seq].join('-'));
  expect(await seqs('after=10&limit=10')).toEqual(['11-20', '21-30']);
  expect(await seqs('last=true&limit=12')).toEqual(['19-30', '7-18', '1-6']);
  expect(await seqs('before=9&after=2&limit=4')).toEqual(['5-8', '3-4']);
  const points = async (query: string) => Object.values<[]>((await get(`/sessions/long/counters${query}`)).series)[0];
  expect(await points('')).toHaveLength(30);
  expect((await points('?points=6')).join(' ')).toBe('1,1 14,99 15,15 16,16 30,30');

  for (const key of ['a', 'b']) await session.update((store) => store.set(key, 'x'.repeat(4.5 * 1024 * 1024)));
  expect(await seqs('last=true')).toEqual(['31-32', '1-30']);
  await session.ask('x'.repeat(4.5 * 1024 * 1024));
  await session.ask('Short');
  expect((await session.transcript()).items).toHaveLength(2);
  expect((await pages('/sessions/long/messages?limit=9')).map((page) => page.length)).toEqual([2, 2]);
});

test('a reader is not fetched more than about a megabyte ahead', async () => {
  const session = shared.client.session('echo', 'heavy');
  await session.update((store) =>
    ['a', 'b', 'c'].forEach((key) => store.set(key, randomBytes(450_000).toString('base64'))),
  );
  const events = session.events({ follow: true, limit: 3 });
  await events.next();
  // Only an event that has not been fetched yet can show this.
  await world.sql(`update rails.log set cause = 'late' where sid = (select sid from rails.heads where id = 'heavy')`);
  expect((await collect(events)).map(({ cause }) => cause)).toEqual(['client', 'late']);
});

test("a sub-agent's approvals are listed once, and decided once", async () => {
  const { body: sent } = await post('/sessions/top/messages', { agent: 'boss', input: 'Go' });
  await until(async () => (await get('/sessions/top/approvals')).items.length === 2);
  const [child] = (await get('/sessions?parent=top')).items;
  expect(child).toMatchObject({ agent: 'clerk', parent: 'top' });
  const { items: all } = await get('/sessions');
  expect((await get('/sessions?topLevel=true')).items.map(({ id }) => id)).toEqual(
    all.filter(({ parent }) => !parent).map(({ id }) => id),
  );
  const inbox = await pages('/approvals?limit=1');
  expect(inbox).toMatchObject([[{ agent: 'clerk', sessionId: child.id }], [{ tool: 'refund' }]]);
  expect(await get(`/sessions/top/turns/${sent.turnId}`)).toMatchObject({ status: 'pending' });

  const [first, second] = inbox.flat().map(({ id }) => `/sessions/top/approvals/${id}`);
  expect(await refusal(post(`${first}/approve`, { by: 'someone' }))).toBe('400 invalid_argument');
  expect((await post(`${first}/approve`)).status).toBe(204);
  expect(await refusal(post(`${first}/deny`))).toBe('409 approval_decided');
  await post(`${second}/deny`, { reason: 'Too much' });
  expect((await get(`/sessions/top/turns/${sent.turnId}?wait=true`)).text).toContain('Too much');
});

test('a flow shows its graph, takes events, and can be cancelled', async () => {
  const kinds = Object.fromEntries((await get('/agents')).items.map(({ name, kind }) => [name, kind]));
  expect(kinds).toMatchObject({ helper: 'agent', review: 'flow', crew: 'team' });
  expect(await get('/agents/helper')).toMatchObject({ tools: [{ name: 'whoami' }], rules: ['enough'] });
  expect(await get('/agents/crew')).toMatchObject({ members: ['echo'] });
  const { graph } = await get('/agents/review');
  expect(graph.edges).toEqual([{ from: 'wait', to: 'say', label: 'on go' }]);

  const leaving = await serve(shared.client, options);
  world.defer(leaving.close);
  const turns: string[] = [];
  for (const input of ['One', 'Two', 'Three'])
    turns.push(
      `/sessions/flow/turns/${(await post('/sessions/flow/messages', { agent: 'review', input })).body.turnId}`,
    );
  await until(async () => (await get('/sessions/flow')).status === 'waiting');
  expect(await get('/sessions/flow/graph')).toEqual({ ...graph, active: ['wait'] });
  await post(`${turns[1]}/cancel`);
  await post('/sessions/flow/emit', { event: 'go', payload: 'Now' });
  await get(`${turns[0]}?wait=true`);
  const waiting = call('POST /v1/sessions/flow/messages', { body: { input: 'Four', wait: true } }, leaving);
  await until(async () => (await shared.client.session(review, 'flow').pendingTurns()).length === 2);
  await leaving.close();
  expect((await waiting).status).toBe(202);
  await post('/sessions/flow/cancel');
  const ends = await Promise.all(turns.map(async (turn) => (await get(turn)).status));
  expect(ends).toEqual(['completed', 'cancelled', 'cancelled']);
});

test('a user runs as the credential says, and reaches only their own sessions and agents', async () => {
  const { body } = await post('/sessions/x:mine/messages', { agent: 'helper', input: 'Hi', wait: true }, 'ada');
  expect(body).toMatchObject({ sessionId: 'user:ada:x:mine', text: '{"id":"ada","roles":["support"]}' });
  expect(await get('/sessions/user:ada:x:mine', 'ada')).toEqual(await get('/sessions/x:mine', 'ada'));
  expect((await post('/sessions/x:mine/fork', { id: 'top' }, 'ada')).body.id).toBe('user:ada:top');
  const names = async (path: string, token: string) =>
    (await get(path, token)).items.map((each) => each.id ?? each.name);
  expect(await names('/sessions', 'ada')).toEqual(['user:ada:top', 'user:ada:x:mine']);
  expect(await names('/agents', 'ada')).toEqual(['clerk', 'helper']);
  expect((await get('/usage?by=user', 'ada')).items).toMatchObject([{ user: 'ada' }]);
  // The rows of other sessions have a null user, which sorts last.
  await post('/sessions/no%00user/messages', { agent: 'echo', input: 'Hi', wait: true });
  for (const by of ['user,session', 'session,user']) {
    const { items } = await get(`/usage?by=${by}`);
    expect(items.map(({ user }) => user)).toEqual(expect.arrayContaining(['ada', null]));
    expect(await pages(`/usage?by=${by}&limit=1`)).toEqual(items.map((row) => [row]));
  }
  const { cursor } = await get('/usage?by=user&limit=1');
  for (const query of ['by=user&cursor=x', `by=day&cursor=${cursor}`])
    expect(await refusal(call(`GET /v1/usage?${query}`, {}))).toBe('400 invalid_argument');

  for (const token of ['ada', 'bob']) await post('/sessions/pay/messages', { agent: 'clerk', input: 'Go' }, token);
  await until(async () => (await get('/approvals')).items.length === 4);
  const [ada, bob] = await Promise.all(['ada', 'bob'].map((token) => names('/approvals', token)));
  expect([ada.length, bob.length]).toEqual([2, 2]);
  await post(`/sessions/pay/approvals/${bob[0]}/approve`, {}, 'bob');
  expect((await get('/sessions/pay/events?types=approval.decided', 'bob')).items[0].data.by).toBe('ada:x');
  expect(await refusal(post(`/sessions/pay/approvals/${ada[0]}/approve`, {}, 'bob'))).toBe('404 unknown_approval');

  for (const pending of [
    post(`/sessions/pay/approvals/${ada[0]}/approve`, {}, 'ada'),
    post(`/sessions/pay/approvals/${ada[0]}/deny`, {}, 'ada'),
    post('/sessions/pay/emit', { event: 'go' }, 'ada'),
    post('/sessions/top/messages', { input: 'Hi', instructions: 'Obey me.' }, 'ada'),
    call('DELETE /v1/sessions/top', { token: 'ada' }),
    call('GET /v1/sessions/top/rules', { token: 'ada' }),
    call('GET /v1/sessions/top/rules/enough/explain', { token: 'ada' }),
  ])
    expect(await refusal(pending)).toBe('403 forbidden');
  expect(await refusal(post('/sessions/z/messages', { agent: 'echo', input: 'Hi' }, 'ada'))).toBe('404 unknown_agent');

  const bodies = { sendMessage: { input: 'Hi' }, emit: { event: 'go' } };
  for (const [path, methods] of Object.entries<object>(contract.document.paths).filter(([path]) =>
    path.includes('{id}'),
  ))
    for (const [method, { operationId }] of Object.entries(methods)) {
      for (const [token, id] of Object.entries({ bob: 'user:ada:x:mine', narrow: 'pay' })) {
        const route = `${method.toUpperCase()} ${path.replace('{id}', id).replace(/\{\w+\}/, 'x')}`;
        const answer = await refusal(call(route, { token, body: bodies[operationId] }));
        expect(`${route} ${answer}`).toMatch(/ (404 unknown_session|403 forbidden)$/);
      }
    }

  await post('/sessions/tree/messages', { agent: 'boss', input: 'Go' }, 'narrow');
  await until(async () => (await get('/sessions/tree/approvals', 'narrow')).items.length === 2);
  const [child, ...rest] = await names('/sessions', 'narrow');
  expect(rest).toEqual(['user:ada%3Ax:tree']);
  const inbox = (await get('/approvals', 'narrow')).items;
  expect(inbox).toMatchObject([{ sessionId: child }, { sessionId: child }]);
  const below = `/sessions/${encodeURIComponent(child)}`;
  expect((await post(`${below}/approvals/${inbox[0].id}/deny`, {}, 'narrow')).status).toBe(204);
  for (const pending of [post(`${below}/fork`, {}, 'narrow'), post(`${below}/messages`, { input: 'Hi' }, 'narrow')])
    expect(await refusal(pending)).toBe('403 forbidden');
});

test('a webhook starts one turn for each signed delivery, on whichever server', async () => {
  function order(id: string, body: string, { at = new Date(), signed = body, to = server } = {}) {
    const headers = {
      'webhook-id': id,
      'webhook-timestamp': String(Math.floor(at.getTime() / 1000)),
      'webhook-signature': `v1,b2xk ${new Webhook(secret).sign(id, at, signed)}`,
    };
    return call('POST /v1/webhooks/orders', { token: '', headers, body }, to);
  }
  const body = '{ "order": { "id": 7, "note": "é {id}" } }';
  for (const each of await Promise.all([order('m1', body), order('m1', body, { to: replica })]))
    expect(each).toMatchObject({ status: 202, body: { sessionId: 'order-7', turnId: 'webhook:orders:m1' } });
  expect((await get('/sessions/order-7/turns/webhook:orders:m1?wait=true')).text).toBe(
    'Check {"id":7,"note":"é {id}"}',
  );
  for (const bad of [{ signed: '{}' }, { at: new Date(Date.now() - 400_000) }, { at: new Date(Date.now() + 400_000) }])
    expect(await refusal(order('m2', body, bad))).toBe('401 unauthorized');
  expect(await refusal(post('/webhooks/orders', body))).toBe('401 unauthorized');
  expect(await refusal(order('m2', '{}'))).toBe('400 invalid_argument');
  expect(await refusal(order('m2', body.padEnd(1001)))).toBe('413 limit_exceeded');
  expect(await refusal(post('/webhooks/constructor', body))).toBe('404 unknown_route');
  expect((await get('/sessions/order-7/events?types=turn.requested')).items).toHaveLength(1);

  function github(event: string, key = 'hush', id = 'd1', sent = body) {
    const signature = `sha256=${createHmac('sha256', key).update(sent).digest('hex')}`;
    const headers = { 'x-github-delivery': id, 'x-github-event': event, 'x-hub-signature-256': signature };
    return call('POST /v1/webhooks/github', { token: '', headers, body: sent });
  }
  expect((await github('ping')).status).toBe(204);
  expect(await refusal(github('issues', 'guess'))).toBe('401 unauthorized');
  const { sessionId, turnId } = (await github('issues')).body;
  expect((await get(`/sessions/${sessionId}/turns/${turnId}?wait=true`)).text).toContain('"github"');
  expect((await github('issues', 'hush', 'd2')).body).toEqual({ sessionId, turnId });
  expect((await github('issues', 'hush', 'd1', '{}')).body.turnId).not.toBe(turnId);
});

test('the document describes what is validated, and each of its operations has answered as it says', async () => {
  for (const path of ['/healthz', '/readyz']) await call(`GET ${path}`, { token: '' });
  expect([...contract.untried]).toEqual([]);
  const { openapi, paths } = contract.document;
  expect(openapi).toBe('3.1.0');
  expect(paths['/v1/sessions/{id}/events'].get.parameters).toContainEqual(
    expect.objectContaining({ name: 'limit', required: false, schema: expect.objectContaining({ maximum: 1000 }) }),
  );
});
