import { mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { agent, always, blockTool, rule, type AgentOptions, type McpServer } from 'durable-rails';
import { identify } from '../../src/local/processes';
import { play, puppet, refusal, runner } from '../engine/support';
import { calls, collect, until, useWorld } from '../support/world';
import { useHttpServer } from './http-server';
import { tools } from './tools';

const token = 'a-dummy-token-1234';
const world = useWorld();
const http = useHttpServer(token);
const folder = realpathSync(mkdtempSync(join(tmpdir(), 'rails-mcp-')));
const [journal, pidFile] = [join(folder, 'journal'), join(folder, 'pid')];
const node = process.execPath;
const script = join(__dirname, 'stdio-server.js');
const filesystem = require.resolve('@modelcontextprotocol/server-filesystem/dist/index.js');
const pixel = 'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==';

const using = (name: string, s: McpServer, options: Partial<AgentOptions> = {}) =>
  puppet(name, { mcp: { s }, ...options });
const withPid = (...command: string[]) => ({
  command: 'sh',
  args: ['-c', 'echo $$ > "$0"; exec "$@"', pidFile, ...command],
});
const remote = () => ({ url: `${http.url}?key=url-secret`, headers: { Authorization: `Bearer ${token}` } });
const block = (name: string) => [rule({ name: 'no', when: always(), do: blockTool(name, 'Not allowed') })];

const shared = world.share(() => [
  using('files', withPid(node, filesystem, folder)),
  using('local', { command: node, args: [script, journal], env: { OWN: 'env-secret' }, cwd: folder }),
  using('remote', remote()),
  using('picky', { ...remote(), tools: ['echo', 'hang', 'typo'], timeout: 1000 }, { rules: block('s__echo') }),
  using('misgated', remote(), { rules: block('s__typo') }),
  using('careful', { ...remote(), approval: ['echo'] }),
  using('choosy', { ...remote(), approval: ({ n }, tool) => tool === 'echo' && n === 1 }),
  using('misapproved', { ...remote(), approval: ['typo'] }),
  puppet('front', { handoffs: ['remote', 'missing'] }),
  using('clashing', remote(), { tools: [runner('s__echo')] }),
  using('unauthorised', { ...remote(), headers: { Authorization: 'Bearer wrong-secret' } }),
  using('missing', { command: join(folder, 'nothing') }),
  using('dying', { command: 'sh', args: ['-c', 'echo "bad key $KEY" >&2; exit 3'], env: { KEY: 'env-secret' } }),
  using('mute', { ...withPid('sleep', '600'), connectTimeout: 1000 }),
]);
beforeEach(() => writeFileSync(journal, ''));
afterAll(() => rmSync(folder, { recursive: true }));

type Session = ReturnType<typeof shared.client.session>;
const session = (name: string) => shared.engine.session(name);
const lastPid = () => Number(readFileSync(pidFile, 'utf8'));
const noted = () => readFileSync(journal, 'utf8').split('\n').filter(Boolean);
const whoami = (of: Session) => of.callTool('s__whoami') as Promise<{ pid: number; cwd: string; env: object }>;

async function results(of: Session) {
  const finished = await collect(of.events({ types: ['tool.finished'] }));
  return finished.map(({ data }) => [data.outcome, data.output]);
}

async function pinned(of: Session) {
  const { data } = (await collect(of.events({ types: ['turn.started'] }))).at(-1)!;
  const [row] = await world.sql('select data::text from rails.definitions where hash = $1', [data.definition]);
  return JSON.parse(row.data);
}

describe('over stdio', () => {
  test('an agent uses the public filesystem server, and goes on when it is killed in mid-turn', async () => {
    const path = join(folder, 'note.txt');
    const files = session('files');
    let killed = 0;
    const killThenRead = () => (process.kill((killed = lastPid()), 'SIGKILL'), calls(['s__read_text_file', { path }]));
    const write = calls(['s__write_file', { path, content: 'kept' }]);
    await files.ask(play(write, killThenRead, calls(['s__read_text_file', { path: `${path}.not` }])));
    expect(await results(files)).toEqual([
      ['ok', expect.stringContaining('note.txt')],
      ['ok', 'kept'],
      ['error', expect.stringContaining('ENOENT')],
    ]);
    expect(lastPid()).not.toBe(killed);
  });

  test('sessions share one process, which gets its own env and cwd and none of our keys', async () => {
    process.env.ANTHROPIC_API_KEY = 'dummy';
    world.defer(() => delete process.env.ANTHROPIC_API_KEY);
    const [first, second] = await Promise.all([whoami(session('local')), whoami(session('local'))]);
    expect(second).toMatchObject({ pid: first.pid, cwd: folder, env: { OWN: 'env-secret' } });
    const basics = ['HOME', 'LOGNAME', 'PATH', 'SHELL', 'TERM', 'USER'];
    expect(Object.keys(first.env).filter((name) => !basics.includes(name) && !name.startsWith('__'))).toEqual(['OWN']);
  });

  test('when the server dies under two calls, only the one marked safe is sent again', async () => {
    const local = session('local');
    const { pid } = await whoami(local);
    const turn = await local.send(play(calls('s__hang', 's__hang_once')));
    await until(() => noted().length === 3);
    process.kill(pid, 'SIGKILL');
    await turn.result();
    expect((await results(local)).slice(1).sort()).toEqual([
      ['ok', 'hang_once {}'],
      ['unknown', expect.stringMatching(/unknown.*SIGKILL/)],
    ]);
    expect(noted().sort()).toEqual(['hang', 'hang_once', 'hang_once', 'whoami']);
  });

  test('close ends a server that ignores signals behind a launcher', async () => {
    const bot = using('wrapped', {
      command: 'sh',
      args: ['-c', '"$@"; true', 'sh', node, script, journal, 'stubborn'],
    });
    const engine = await world.start(bot);
    const { pid } = await whoami(engine.session(bot));
    await engine.close();
    await until(() => !identify(pid));
  });
});

describe('over HTTP', () => {
  test('a forgotten session is made anew, and each call runs once', async () => {
    const bot = session('remote');
    const forget = () => (
      http.sessions.clear(),
      calls(['s__echo', { n: 1 }], ['s__echo', { n: 1 }], ['s__echo', { n: 1 }])
    );
    await bot.ask(play(forget));
    expect(await results(bot)).toEqual(Array(3).fill(['ok', 'echo {"n":1}']));
    expect(http.seen).toEqual(['echo', 'echo', 'echo']);
    expect(http.sessions.size).toBe(1);
  });

  test('a call whose answer is cut off, or is a server error, is unknown and not sent again', async () => {
    const bot = session('remote');
    const turn = await bot.send(
      play(calls('s__hang'), calls('s__echo'), () => ((http.status = 502), calls('s__echo'))),
    );
    await until(() => http.seen.length > 0);
    http.hangUp();
    await turn.result();
    expect((await results(bot)).map(([outcome]) => outcome)).toEqual(['unknown', 'ok', 'unknown']);
    expect(http.seen.filter((name) => name !== 'cancelled')).toEqual(['hang', 'echo']);
  });

  test('an answer that could be resumed is not waited for once its session is gone', async () => {
    http.sessions.clear();
    http.resumable = true;
    const bot = session('remote');
    const turn = await bot.send(play(calls('s__hang')));
    await until(() => http.seen.length > 0);
    http.sessions.clear();
    http.hangUp();
    await turn.result();
    expect((await results(bot)).map(([outcome]) => outcome)).toEqual(['unknown']);
  });

  test('a cancel reaches the server', async () => {
    const turn = await session('remote').send(play(calls('s__hang')));
    await until(() => http.seen.includes('hang'));
    await turn.cancel();
    await until(() => http.seen.includes('cancelled'));
    expect((await turn.result()).status).toBe('cancelled');
  });
});

describe('tool lists', () => {
  test('every page is pinned for the turn, with no secret, and a change applies from the next', async () => {
    const bot = session('remote');
    const add = () => ((http.tools = [...tools, { name: 'fresh', inputSchema: {} }]), calls('s__fresh'));
    await bot.ask(play(add));
    const definition = await pinned(bot);
    expect(definition.tools.slice(1).map(({ name, repeatable }) => [name, repeatable])).toEqual([
      ['s__echo', false],
      ['s__hang', false],
      ['s__hang_once', true],
      ['s__reply', false],
      ['s__whoami', true],
    ]);
    await bot.ask(play(calls('s__fresh', ['s__echo', { n: 'one' }])));
    expect((await results(bot)).map(([outcome]) => outcome).sort()).toEqual(['invalid', 'invalid', 'ok']);
    const stored = JSON.stringify(await world.sql('select data from rails.definitions'));
    for (const secret of [token, 'url-secret', 'env-secret', '127.0.0.1', folder]) expect(stored).not.toContain(secret);
  });

  test('names are made valid and unique, and a bad tool is left out with one warning', async () => {
    const odd = ['a.b', 'a/b', 'a_b', 'echo', 'x'.repeat(100), 'x'.repeat(101)];
    http.tools = [
      ...odd.map((name) => ({ name, inputSchema: { type: 'object' } })),
      { name: 'broken', inputSchema: { type: 'object', properties: { n: { type: 'nonsense' } } } },
      { name: 'scalar', inputSchema: { type: 'string' } },
      { name: 'a_b', inputSchema: {} },
      null,
    ];
    const bot = session('clashing');
    await bot.ask('hello');
    const names = (await pinned(bot)).tools.slice(1).map(({ name }) => name);
    expect(new Set(['s__echo', ...names]).size).toBe(odd.length + 1);
    for (const name of names) expect(name).toMatch(/^s__[\w-]{1,61}$/);
    await bot.ask(play(calls(...names)));
    expect(http.seen.sort()).toEqual(odd);
    expect(world.warnings.map((warning) => /^Tool (\S+) of MCP server "s" is left out/.exec(warning)?.[1])).toEqual([
      '"broken"',
      '"scalar"',
      '"a_b"',
      'undefined',
    ]);
  });

  test('an array is given the items that providers demand', async () => {
    http.tools = [{ name: 'tag', inputSchema: { properties: { tags: { type: 'array' } } } }];
    const bot = session('remote');
    await bot.ask('hello');
    expect((await pinned(bot)).tools[1].inputSchema.properties).toEqual({ tags: { type: 'array', items: {} } });
  });

  test('the allow-list, the timeout and rules apply', async () => {
    const bot = session('picky');
    await bot.ask(play(calls('s__echo'), calls('s__whoami'), calls('s__hang')));
    expect((await results(bot)).map(([outcome]) => outcome)).toEqual(['blocked', 'invalid', 'timeout']);
    await until(() => http.seen.includes('cancelled'));
    expect(http.seen).toEqual(['hang', 'cancelled']);
    expect(world.warnings).toEqual([expect.stringContaining('has no tool "typo"')]);
  });
});

test.each(['careful', 'choosy'])(
  '%s: a call that needs approval reaches the server only once approved',
  async (name) => {
    const bot = session(name);
    const turn = await bot.send(play(calls(['s__reply', { content: [] }]), calls(['s__echo', { n: 1 }])));
    const { id } = await until(async () => (await bot.approvals())[0]);
    expect(http.seen).toEqual(['reply']);
    await bot.approve(id);
    await turn.result();
    expect(http.seen).toEqual(['reply', 'echo']);
  },
);

test('a hand-off pins the servers of the agent that takes over', async () => {
  await session('front').ask(play(calls(['remote', { task: 'Go on' }]), calls('s__echo')));
  expect(http.seen).toEqual(['echo']);
  const failed = session('front').ask(play(calls(['missing', { task: 'Go on' }])));
  await expect(failed).rejects.toMatchObject({ failure: { code: 'mcp_unavailable' } });
});

describe('results', () => {
  const text = (said: string) => ({ type: 'text', text: said });
  const reply = (result: object) => session('remote').callTool('s__reply', result);

  test.each([
    [{ content: [text('a'), text('b')] }, 'a\nb'],
    [{ content: [text('{ "n": 1 }')], structuredContent: { n: 1 } }, { n: 1 }],
    [{ content: [text('One')], structuredContent: { n: 1 } }, 'One\n{"n":1}'],
    [{ content: [{ type: 'resource', resource: { uri: 'a:b', text: 'c' } }] }, '[Resource: a:b]\nc'],
    [{ content: [{ type: 'resource_link', name: 'n', uri: 'a:b' }] }, '[Link: n, a:b]'],
    [{ content: [{ type: 'image', mimeType: 'image/png', data: 'AAAA' }] }, '[Left out: image/png, 3 bytes]'],
  ])('%j gives %j', async (result, output) => expect(await reply(result)).toEqual(output));

  test('isError is an error', () =>
    expect(reply({ content: [text('No stock')], isError: true })).rejects.toMatchObject(
      refusal('tool_failed', /No stock/),
    ));

  test('the model is shown an image, under its true type', async () => {
    const show = calls(['s__reply', { content: [{ type: 'image', mimeType: 'image/jpeg', data: pixel }] }]);
    const turn = await session('remote').ask(play(show, ({ messages }) => JSON.stringify(messages.at(-1)!.parts)));
    expect(JSON.parse(turn.text)).toEqual([
      text('[Image attached: image/jpeg]'),
      { type: 'image', mediaType: 'image/png', data: pixel },
    ]);
  });
});

describe('a server that cannot be used fails the turn', () => {
  const failure = (of: Session) => of.ask('hello').then(undefined, (error) => error.failure);

  test.each([
    ['missing', 'mcp_unavailable', /"s" is not available.*ENOENT/],
    ['dying', 'mcp_unavailable', /status 3 \(it printed: bad key \[redacted\]\)/],
    ['unauthorised', 'mcp_unavailable', /HTTP 401 \[redacted\] at \/mcp\?key=\[redacted\]/],
    ['misapproved', 'invalid_definition', /no tool "typo", which its approval/],
    ['misgated', 'invalid_rule', /no tool "s__typo".*s__echo/],
  ])('%s', async (name, code, message) => expect(await failure(session(name))).toEqual(refusal(code, message)));

  test('one that never answers is ended', async () => {
    expect(await failure(session('mute'))).toEqual(refusal('mcp_unavailable', /within 1000 ms/));
    await until(() => !identify(lastPid()));
  });

  test('and the next turn tries again', async () => {
    const bot = session('remote');
    http.status = 503;
    expect(await failure(bot)).toEqual(refusal('mcp_unavailable', /HTTP 503/));
    http.status = 0;
    expect((await bot.ask('again')).text).toBe('re: again');
  });
});

test.each([
  [{ mcp: { 'a b': { command: 'x' } } }, /needs a name like/],
  [{ mcp: { s: {} } }, /needs a command/],
  [{ mcp: { s: { command: 'x', url: 'http://127.0.0.1' } } }, /no option "command"/],
  [{ mcp: { s: { command: 'x', env: { KEY: undefined } } } }, /"KEY" must be a string/],
  [{ mcp: { s: { url: 'http://me:pw@127.0.0.1' } } }, /credentials in its url/],
  [{ mcp: { s: { command: 'x' } }, rules: block('t__echo') }, /no tool "t__echo".*s__\*/],
])('agent() refuses %j', (options, message) => {
  expect(() => agent({ name: 'a', model: 'gpt-5', ...options } as AgentOptions)).toThrow(message);
});
