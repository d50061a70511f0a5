import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { cliPath, launch, root } from '../cli/support';
import { startMockProvider } from '../support/mock-provider';
import { calls, collect, gate, until, useWorld } from '../support/world';
import { frames, open, send } from './http';

const world = useWorld();
const fixture = join(__dirname, 'served.cjs');
const token = 'from-the-environment';

async function serveProcess(args: string[], env: object) {
  const running = launch(process.execPath, [cliPath, 'serve', ...args, '--port', '0'], {
    env: { ...world.env(), DURABLE_RAILS_TOKEN: token, ...env },
  });
  world.defer(() => (running.child.kill('SIGKILL'), running.done));
  const url = await until(() => {
    if (running.child.exitCode !== null) throw new Error(running.seen.stderr);
    return /Listening on (\S+) /.exec(running.seen.stderr)?.[1];
  });
  return { ...running, url };
}

test('a stream that is cut by a kill, and resumed on a second process, has no gap and no duplicate', async () => {
  const mock = await startMockProvider();
  world.defer(() => mock.close());
  const held = gate();
  const answer = 'A reply that is long enough to come in several pieces.';
  mock.reply(calls('count'), { text: answer, after: 'text', hold: held.wait(), ...calls('count') }, 'Done.');
  const env = { MODEL: JSON.stringify(mock.model('anthropic:claude-sonnet-4-5')) };
  const [first, second] = await Promise.all([serveProcess(['--config', fixture], env), serveProcess([fixture], env)]);

  const message = { token, body: { agent: 'counter', input: 'Count.' }, headers: { 'idempotency-key': 't' } };
  expect((await send(first.url, 'POST /v1/sessions/s/messages', message)).status).toBe(202);
  const routes = ['GET /v1/sessions/s/turns/t/stream', 'GET /v1/sessions/s/stream'];
  const read = async (url: string, route: string, headers = {}) => frames(await open(url, route, { token, headers }));
  async function take(stream, last) {
    const taken = [(await stream.next()).value];
    while (!last(taken.at(-1))) taken.push((await stream.next()).value);
    return taken;
  }
  const before = [
    await take(await read(first.url, routes[0]!), ({ data }) => data.type === 'text.delta'),
    await take(await read(first.url, routes[1]!), ({ data }) => data.type === 'tool.started'),
  ];
  for (const { url } of [first, second]) {
    expect((await send(url, 'GET /v1/agents')).status).toBe(401);
    expect((await send(url, 'POST /v1/webhooks/issues')).body.error.message).toMatch(/X-Hub-Signature/);
  }
  first.child.kill('SIGKILL');
  await first.done;

  const [turn, log] = await Promise.all(
    routes.map((route, index) =>
      read(second.url, route, { 'last-event-id': before[index]!.findLast(({ id }) => id).id }),
    ),
  );
  held.open();
  const ended = ({ data }) => data.type === 'turn.finished';
  const whole = [before[0]!.concat(await collect(turn!)), before[1]!.concat(await take(log, ended))];
  const { items } = (await send(second.url, 'GET /v1/sessions/s/events', { token })).body;
  for (const stream of whole)
    expect(stream.filter(({ id }) => id).map(({ id, data }) => [Number(id), data])).toEqual(
      items.map((event, index) => [index + 1, event]),
    );
  const shown = whole[0]!.reduce(
    (text, { data: { type, data } }) => (type === 'text.reset' ? '' : type === 'text.delta' ? text + data.text : text),
    '',
  );
  expect(shown).toBe(`${answer}Done.`);

  second.child.kill('SIGTERM');
  expect(await collect(log!)).toEqual([]);
  expect(await second.done).toMatchObject({ code: 0, stderr: expect.stringContaining('Stopped.') });
});

test('the main entry point loads nothing of the server', () => {
  const script = "require('durable-rails'); console.log(Object.keys(require.cache).join('\\n'))";
  const loaded = execFileSync(process.execPath, ['-e', script], { cwd: root, env: world.env(), encoding: 'utf8' });
  expect(loaded).toContain('dist/client/connect.js');
  expect(loaded).not.toMatch(/dist\/server\/|node_modules\/(@?hono|zod|@asteasolutions)\//);
});
