import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { RailsError, type Client } from 'durable-rails';
import { serve, type ServeOptions } from 'durable-rails/server';
import { collect, gate, until } from '../support/world';
import { frames, open, send, type Options } from './http';

// The guards act before any session does, so a stand-in for the client lets these tests run with no database.
const closers: (() => unknown)[] = [];
afterEach(() => Promise.all(closers.splice(0).map((close) => close())));

async function serving(options: ServeOptions = {}, client: object = {}) {
  const server = await serve({ agents: async () => [], open: async () => ({}), ...client } as unknown as Client, {
    port: 0,
    ...options,
  });
  closers.push(server.close);
  const { port } = new URL(server.url);
  return {
    ...server,
    port,
    status: async (given?: Options, route = 'GET /v1/agents') => (await send(server.url, route, given)).status,
    socket: () => connect(Number(port), '127.0.0.1').on('error', () => undefined),
  };
}

/** One session whose log has no end, or with `size` 0 no events. */
function endless(size: number) {
  const seen = { pulled: 0, open: 0 };
  async function* events({ signal }) {
    seen.open++;
    try {
      while (size > 0) yield { seq: ++seen.pulled, data: 'x'.repeat(size) };
      if (!signal.aborted) await once(signal, 'abort');
    } finally {
      seen.open--;
    }
  }
  return { seen, client: { open: async () => ({ info: async () => ({ seq: 0 }), events }) } };
}
const streamRoute = 'GET /v1/sessions/s/stream';

test.each<[ServeOptions, RegExp]>([
  [{ host: '0.0.0.0' }, /Set a token/],
  [{ host: '::' }, /Set a token/],
  [{ host: '127.0.0.1.example.test' }, /Set a token/],
  [{ publicUrl: 'https://agents.example.test' }, /Set a token/],
  [{ allowedHosts: ['agents.example.test'] }, /Set a token/],
  [{ host: '' }, /host/],
  [{ token: '' }, /token/],
  [{ tokens: [{ token: 'a' }] }, /user, or admin/],
  [{ tokens: [{ token: 'a', user: { id: ':'.repeat(84) } }] }, /up to 250/],
  [{ token: 'a', tokens: [{ token: 'a', admin: true }] }, /same token/],
  [{ allowedOrigins: ['null'] }, /allowedOrigins/],
  [{ webhooks: { a: { agent: 'a', secret: 'short' } } }, /whsec_/],
  [{ tokn: 'a' } as ServeOptions, /tokn/],
])('%j is refused', async (options, message) => {
  // With no client, nothing would listen even if these options were let through.
  await expect(serve(undefined as never, options)).rejects.toThrow(message);
});

test('a web page cannot drive a server that has no token', async () => {
  const { url, port, status } = await serving();
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
  for (const headers of [{}, { host: `localhost:${port}` }, { origin: url, 'sec-fetch-site': 'same-origin' }])
    expect(await status({ headers })).toBe(200);
  for (const headers of [
    { host: `rebound.example.test:${port}`, origin: `http://rebound.example.test:${port}` },
    { host: 'localhost.example.test' },
    { origin: 'https://example.test' },
    { origin: 'http://127.0.0.1:1' },
    { origin: 'null' },
    { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'image' },
    ...['x-forwarded-for', 'x-forwarded-host', 'x-real-ip', 'via'].map((name) => ({ [name]: '127.0.0.2' })),
  ])
    expect([headers, await status({ headers })]).toEqual([headers, 403]);
  const form = { headers: { 'content-type': 'text/plain' }, body: '{}' };
  expect(await status(form, 'POST /v1/sessions/s/cancel')).toBe(415);
  expect(await status({}, 'GET /v1/none')).toBe(404);
  await expect(serving({ port: Number(port) })).rejects.toThrow(/Choose another port/);
});

test('behind a proxy it answers to its public name, to listed sites, and to whom a function vouches for', async () => {
  const errors: unknown[] = [];
  const { url, status } = await serving({
    token: 'root',
    publicUrl: 'https://agents.example.test/rails/',
    allowedOrigins: ['https://app.example.test'],
    authenticate: ({ headers }) => JSON.parse(headers.get('x-caller') ?? 'null'),
    onError: (error) => errors.push(error),
  });
  const proxied = { host: 'agents.example.test', origin: 'https://agents.example.test', 'x-forwarded-for': '::1' };
  expect(await status({ token: 'root', headers: proxied })).toBe(200);
  expect(await status({ token: 'root', headers: { host: 'other.example.test' } })).toBe(403);
  expect(await status({ headers: { host: 'other.example.test' } }, 'GET /healthz')).toBe(200);
  for (const token of [undefined, 'roo', 'root2']) expect(await status({ token })).toBe(401);
  expect(await status({}, 'GET /v1/sessions/a%0Ab')).toBe(401);
  expect(await status({ headers: { 'x-caller': '{"user":{"id":"ada"}}' } })).toBe(200);
  expect([await status({ headers: { 'x-caller': '{}' } }), errors.length]).toEqual([500, 1]);

  const headers = { origin: 'https://app.example.test', 'access-control-request-method': 'POST' };
  for (const route of ['OPTIONS /v1/agents', 'GET /v1/agents'])
    expect((await send(url, route, { headers })).headers['access-control-allow-origin']).toBe(headers.origin);
  expect((await send(url, 'POST /mcp', { headers })).headers['access-control-expose-headers']).toMatch(/mcp-session/);
  expect((await send(url, 'GET /openapi.json')).body.servers).toEqual([{ url: 'https://agents.example.test/rails' }]);
});

test('an internal error goes to the operator, not to the caller', async () => {
  for (const [error, expected] of [
    [new Error('password=hunter2'), 500],
    [new RailsError('database_error', 'password=hunter2'), 500],
    [new RailsError('database_unreachable', 'password=hunter2'), 503],
  ] as const) {
    const errors: unknown[] = [];
    const { url, status } = await serving(
      { onError: (each) => errors.push(each) },
      { agents: () => Promise.reject(error) },
    );
    const response = await send(url, 'GET /v1/agents');
    expect([response.status, errors]).toEqual([expected, [error]]);
    expect(JSON.stringify(response)).not.toContain('hunter2');
    expect([await status({}, 'GET /healthz'), await status({}, 'GET /readyz')]).toEqual([200, 503]);
  }
});

test('bodies, slow requests and connections are held to their limits', async () => {
  const client = { open: async () => ({ cancel: async () => undefined }) };
  const { status, socket } = await serving({ limits: { bodyBytes: 100, headersMs: 400, requestMs: 800 } }, client);
  const route = 'POST /v1/sessions/s/cancel';
  const slow = [
    '',
    `${route} HTTP/1.1\r\nHost: loc`,
    `${route} HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\n{`,
  ];
  for (const answer of await Promise.all(slow.map((start) => text(written(socket(), start)))))
    expect(answer).toMatch(/^HTTP\/1.1 408/);
  expect(await status({ body: '{}'.padEnd(100) }, route)).toBe(204);
  expect(await status({ body: '{}'.padEnd(101) }, route)).toBe(413);
  expect(await status({ chunks: [Buffer.from('{}'), Buffer.alloc(99, ' ')] }, route)).toBe(413);

  const single = await serving({ limits: { connections: 1 } }, endless(0).client);
  const held = await open(single.url, streamRoute);
  await expect(single.status()).rejects.toThrow();
  held.destroy();
});

test('a body with too many values is refused before it is parsed, in every protocol', async () => {
  const { status } = await serving({ limits: { bodyValues: 5 } });
  for (const path of ['/v1/sessions/s/messages', '/v1/chat/completions', '/mcp', '/a2a/a'])
    expect(await status({ body: { '\\': [1, 2, [3]] } }, `POST ${path}`)).toBe(413);
  expect(await status({ body: { a: [1, 2, '",[{,[{'] } }, 'POST /v1/sessions/s/cancel')).toBe(400);
});

const sockets = '/proc/net/tcp';
(existsSync(sockets) ? test : test.skip)(
  'a silent connection is probed, so a caller that vanished is found',
  async () => {
    const { url, port } = await serving({}, endless(0).client);
    const held = await open(url, streamRoute);
    const [near, far] = [port, held.socket.localPort].map((each) => Number(each).toString(16).padStart(4, '0'));
    // Linux lists an established socket as 01, and its keep-alive timer as 02.
    const probed = new RegExp(`:${near} \\w+:${far} 01 \\S+ 02:`, 'i');
    await until(() => probed.test(readFileSync(sockets, 'utf8')));
    held.destroy();
  },
);

function written<T extends NodeJS.WritableStream>(socket: T, start: string): T {
  socket.write(start);
  return socket;
}

test('a reader that takes nothing holds the source back, and is then cut off', async () => {
  const { seen, client } = endless(64 * 1024);
  const { url } = await serving({ limits: { streams: 1, stallMs: 500 } }, client);
  (await open(url, streamRoute)).on('error', () => undefined);
  await until(() => seen.pulled > 0 && seen.open === 0);
  // The source has no end, and all that was taken from it fits in the kernel's socket buffers.
  expect(seen.pulled).toBeLessThan(256);

  seen.pulled = 0;
  for await (const { id } of frames(await open(url, streamRoute))) if (id === '300') break;
  expect(seen.pulled).toBeGreaterThanOrEqual(300);
});

test('streams are limited in all and for each user, and one whose reader has gone frees its slot', async () => {
  const { seen, client } = endless(0);
  const tokens = ['ada', 'bob', 'cy'].map((id) => ({ token: id, user: { id } }));
  const { url, status, socket } = await serving({ tokens, limits: { streams: 2, streamsPerUser: 1 } }, client);
  const ada = await open(url, streamRoute, { token: 'ada' });
  expect(await status({ token: 'ada' }, streamRoute)).toBe(429);
  const request = (token) => `${streamRoute} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer ${token}\r\n\r\n`;
  const bob = written(socket(), request('bob'));
  await until(() => seen.open === 2);
  const waiting = { token: 'cy', body: { input: 'Hi', wait: true } };
  expect(await status(waiting, 'POST /v1/sessions/s/messages')).toBe(429);
  for (const reader of [ada, bob]) reader.destroy();
  await until(() => seen.open === 0);

  const pipelined = written(socket(), request('ada') + request('bob'));
  await once(pipelined, 'data');
  pipelined.destroy();
  await until(() => seen.open === 0);
  for (const token of ['ada', 'bob']) expect((await open(url, streamRoute, { token })).resume().statusCode).toBe(200);
});

test.each([undefined, { user: { id: 'ada' }, agents: [] }])(
  'a stream ends once its credential gives %j',
  async (later) => {
    const now = performance.now.bind(performance);
    let ahead = 0;
    const clock = jest.spyOn(performance, 'now').mockImplementation(() => now() + ahead);
    closers.push(() => clock.mockRestore());
    async function* events() {
      for (let seq = 1; seq <= 6; seq++, ahead += 40_000) yield { seq };
    }
    const authenticate = jest.fn(() => (ahead < 100_000 ? { user: { id: 'ada' } } : later));
    const { url } = await serving({ authenticate }, { open: async () => ({ info: async () => ({ seq: 0 }), events }) });
    const got = await collect(frames(await open(url, streamRoute)));
    expect(got.map(({ id, data }) => id ?? data.error.code)).toEqual(['1', '2', '3', '4', 'unauthorized']);
    expect(authenticate).toHaveBeenCalledTimes(3);
  },
);

test('closing ends streams, and lets a request in flight finish', async () => {
  const slow = gate();
  const { url, close, status, socket } = await serving(
    {},
    { ...endless(0).client, agents: () => slow.wait().then(() => []) },
  );
  const idle = socket().resume();
  const stream = await open(url, streamRoute);
  const answered = status();
  await slow.reached;
  const closed = Promise.all([close(), once(idle, 'close')]);
  expect([await collect(frames(stream)), stream.complete]).toEqual([[], true]);
  slow.open();
  expect(await answered).toBe(200);
  await closed;
  await expect(status()).rejects.toThrow(/ECONNREFUSED/);
});
