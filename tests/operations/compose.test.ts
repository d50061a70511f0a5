import { execFile } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { parse } from 'yaml';
import { choosePort } from '../../src/local/ports';
import { launch, root } from '../cli/support';
import { startProxy } from '../storage/proxy';
import { until, useWorld } from '../support/world';

const world = useWorld();
const read = (name: string) => readFileSync(join(root, name), 'utf8');
const { services } = parse(read('docker-compose.yml'), { merge: true });
const dockerfile = read('Dockerfile');

test('images are pinned, ports stay on loopback, no secret has a default, and what is mounted or copied exists', () => {
  const paths = [...dockerfile.matchAll(/^COPY (?!--)(.+) \S+$/gm)].flatMap(([, sources]) => sources.split(' '));
  expect(read('.dockerignore').split('\n')).toEqual(expect.arrayContaining(paths.map((path) => `!${path}`)));
  for (const { image, ports = [], volumes = [], environment, restart, healthcheck } of Object.values(services)) {
    if (image) expect(image).toMatch(/:\d+\.\d+/);
    if (restart) expect(healthcheck).toBeDefined();
    for (const port of ports) expect(port).toMatch(/^127\.0\.0\.1:/);
    for (const [name, value] of Object.entries(environment))
      if (/PASSWORD|PWD|TOKEN/.test(name)) expect(value).toMatch(/^\$\{\w+:\?/);
    paths.push(...volumes.filter((volume) => volume.startsWith('.')).map((volume) => volume.split(':')[0]));
  }
  expect(paths.filter((path) => !existsSync(join(root, path)))).toEqual([]);
});

test("the compose file's commands, variables and health checks work", async () => {
  const proxy = await startProxy(world.connection.databaseUrl);
  world.defer(proxy.close);
  const database = new URL(proxy.url);
  const given = { RAILS_DB_PASSWORD: decodeURIComponent(database.password), DURABLE_RAILS_TOKEN: 'a-token' };
  database.password = '';
  const here = {
    'postgres://rails@postgres:5432/rails': database.href,
    'temporal:7233': world.connection.temporal.address,
    'durable-rails': 'default',
    '0.0.0.0': '127.0.0.1',
    'agents/index.ts': 'deploy/agents/index.ts',
  };
  const [, ...entrypoint] = JSON.parse(/^ENTRYPOINT (.*)$/m.exec(dockerfile)![1]);

  async function up(name: string, more = {}) {
    const port = await choosePort(undefined);
    const local = (text) =>
      here[text] ?? text.replace('8080', port).replace(/\$\{(\w+):.*\}/, (_, variable) => given[variable] ?? '');
    const { command, environment, healthcheck } = services[name];
    const env = Object.fromEntries(Object.entries(environment).map(([key, value]) => [key, local(value)]));
    const args = [...entrypoint, ...command.map(local)];
    const running = launch(process.execPath, args, { cwd: root, env: { ...env, ...more } });
    world.defer(() => (running.child.kill('SIGKILL'), running.done));
    const healthy = () =>
      promisify(execFile)(process.execPath, healthcheck.test.slice(2).map(local)).then(Boolean, () => false);
    return { ...running, port, healthy };
  }

  expect(await (await up('migrate')).done).toMatchObject({ code: 0 });
  const polling = { DURABLE_RAILS_NOTIFICATIONS: 'off' };
  const [server, worker] = [await up('server', polling), await up('worker', polling)];
  await until(() => /Listening/.test(server.seen.stderr) && /ready/.test(worker.seen.stderr));
  await until(async () => (await server.healthy()) && worker.healthy());

  const post = (headers) =>
    fetch(`http://127.0.0.1:${server.port}/v1/sessions/first/messages`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: JSON.stringify({ agent: 'counter', input: 'Count' }),
    });
  expect((await post({})).status).toBe(401);
  expect((await post({ authorization: 'Bearer a-token' })).status).toBe(202);
  await until(async () => (await world.sql('select from rails.counters')).length > 0);
  const listening = "select from pg_stat_activity where datname = current_database() and query like 'listen %'";
  expect(await world.sql(listening)).toEqual([]);

  await proxy.close();
  expect(await worker.healthy()).toBe(false);
});
