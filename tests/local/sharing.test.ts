import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { acquireStack, stackDown, stackStatus, stackUp } from '../../src/local';
import { findTemporalCli } from '../../src/local/temporal-cli';
import { alive, both, holder, lease, namespaceId, newHome, onlyPostgres, onlyTemporal, query } from './support';
import { serverPids, stopAfterTest, temporaryFolder, until } from './support';

const home = newHome();
const commandLines = () => execFileSync('ps', ['-Aww', '-o', 'args='], { encoding: 'utf8' });

test('processes that start at the same instant share one stack, and the last one out stops it', async () => {
  const others = [holder(home, both), holder(home, both), holder(home, both)];
  const leases = await Promise.all([lease(home, both), lease(home, both)]);
  const all = [...leases, ...(await Promise.all(others.map(({ ready }) => ready)))];
  expect(new Set(all.map((each) => `${each.databaseUrl} ${each.temporalAddress}`)).size).toBe(1);
  const pids = await serverPids(home);
  expect(pids).toHaveLength(2);
  expect(new Set((await stackStatus({ home })).holders)).toEqual(new Set([process.pid, ...others.map((o) => o.pid)]));

  await Promise.all([leases[0].release(), leases[0].release(), ...others.map(({ finish }) => finish('release'))]);
  expect(await query(leases[1].databaseUrl, 'select 1 as one')).toEqual([{ one: 1 }]);
  expect(await namespaceId(leases[1].temporalAddress)).toBeTruthy();
  expect(commandLines()).toContain(home);

  await leases[1].release();
  expect(pids.filter(alive)).toEqual([]);
  expect(commandLines()).not.toContain(home);
});

test('Postgres is durable, UTF-8, private, and ignored by git', async () => {
  const { databaseUrl } = await lease(home, onlyPostgres);
  const settings = await query(databaseUrl, 'select name, setting from pg_settings');
  expect(Object.fromEntries(settings.map(({ name, setting }) => [name, setting]))).toMatchObject({
    server_encoding: 'UTF8',
    fsync: 'on',
    synchronous_commit: 'on',
    listen_addresses: '127.0.0.1',
    max_connections: '200',
  });
  expect(await query(databaseUrl, "select upper('é') as text")).toEqual([{ text: 'É' }]);
  const wrong = Object.assign(new URL(databaseUrl!), { password: 'wrong' });
  await expect(query(wrong.href, 'select 1')).rejects.toThrow(/password authentication failed/);
  expect(statSync(join(home, 'postgres-password')).mode & 0o777).toBe(0o600);
  const git = (...args: string[]) => execFileSync('git', args, { cwd: dirname(home), stdio: 'pipe' }).toString();
  git('init');
  expect(git('status', '--porcelain')).toBe('');
});

test('each server runs only while someone holds that server', async () => {
  const running = async () => {
    const { postgres, temporal } = await stackStatus({ home });
    return { postgres: postgres.running, temporal: temporal.running };
  };
  const first = await lease(home, onlyPostgres);
  expect(first.temporalAddress).toBeUndefined();
  expect(await running()).toEqual(onlyPostgres);
  const second = await lease(home, onlyTemporal);
  expect(second.databaseUrl).toBeUndefined();
  await first.release();
  expect(await running()).toEqual(onlyTemporal);
});

test('a pinned stack outlasts its leases, and down refuses while it is held', async () => {
  const status = await stackUp({ home, ...both });
  expect(status).toMatchObject({ home, pinned: true, holders: [] });
  const pids = await serverPids(home);
  const held = await lease(home, both);
  expect(held).toMatchObject({ databaseUrl: status.postgres.url, temporalAddress: status.temporal.address });
  await expect(stackDown({ home })).rejects.toMatchObject({
    code: 'local_stack_failed',
    message: expect.stringContaining(`process ${process.pid}`),
  });
  await held.release();
  expect(pids.filter(alive)).toHaveLength(2);
  await stackDown({ home });
  expect(pids.filter(alive)).toEqual([]);
  expect(await stackStatus({ home })).toMatchObject({ pinned: false, postgres: { running: false } });
});

test('a forced down is not undone by the watchdog of a live lease', async () => {
  await lease(home, onlyPostgres);
  await stackDown({ home, force: true });
  // The state file is replaced whenever the lock is taken, so this waits for the watchdog's visit.
  const saved = () => statSync(join(home, 'stack.json')).mtimeMs;
  const before = saved();
  await until(() => saved() !== before);
  expect(await stackStatus({ home })).toMatchObject({
    holders: [],
    postgres: { running: false, dataPath: join(home, 'postgres') },
  });
  await lease(home, onlyTemporal);
  expect((await stackStatus({ home })).postgres.running).toBe(false);
});

test('the web UI can be added to a running Temporal, which keeps its address', async () => {
  const { temporalAddress } = await lease(home, onlyTemporal);
  expect((await stackStatus({ home })).temporal.uiAddress).toBeUndefined();
  const { temporal } = await stackUp({ home, ...onlyTemporal, ui: true });
  expect(temporal.address).toBe(temporalAddress);
  expect(await (await fetch(temporal.uiAddress!)).text()).toMatch(/<html/i);
});

test('a Temporal CLI behind a wrapper script is stopped along with the script', async () => {
  const wrapper = join(temporaryFolder(), 'temporal');
  writeFileSync(wrapper, `#!/bin/sh\n'${(await findTemporalCli(home)).path}' "$@"\nexit\n`, { mode: 0o755 });
  const other = holder(home, onlyTemporal, { env: { ...process.env, TEMPORAL_CLI_PATH: wrapper } });
  const flag = `--port ${(await other.ready).temporalAddress!.split(':')[1]} `;
  expect(commandLines().split(flag)).toHaveLength(3);
  await other.finish('release');
  await until(() => !commandLines().includes(flag));
});

test("a copy of a home leaves the original's servers alone", async () => {
  await lease(home, onlyPostgres);
  const copy = temporaryFolder();
  cpSync(join(home, 'stack.json'), join(copy, 'stack.json'));
  await stackDown({ home: copy, force: true });
  expect((await stackStatus({ home })).postgres.running).toBe(true);
});

test('releasing stops the servers of a home that was deleted', async () => {
  const held = await lease(home, both);
  const pids = await serverPids(home);
  rmSync(home, { recursive: true, maxRetries: 3 });
  await held.release();
  expect(pids.filter(alive)).toEqual([]);
  expect(existsSync(home)).toBe(false);
});

test('status, down and a lease on no server create nothing', async () => {
  const unused = newHome();
  process.env.DURABLE_RAILS_HOME = unused;
  try {
    expect(await stackStatus()).toMatchObject({ home: unused, pinned: false, temporal: { running: false } });
    await stackDown();
    await (await acquireStack({ postgres: false, temporal: false })).release();
  } finally {
    delete process.env.DURABLE_RAILS_HOME;
  }
  expect(existsSync(unused)).toBe(false);
});

test('a home that cannot be made is refused with a remedy', async () => {
  const file = newHome();
  writeFileSync(file, '');
  await expect(acquireStack({ home: file, ...both })).rejects.toMatchObject({
    code: 'local_stack_failed',
    message: expect.stringContaining('DURABLE_RAILS_HOME'),
  });
});

test('when one server cannot start, the error quotes its log and the other is stopped', async () => {
  const broken = newHome();
  stopAfterTest(broken);
  mkdirSync(join(broken, 'postgres'), { recursive: true });
  await expect(acquireStack({ home: broken, ...both })).rejects.toThrow(
    /postgres server did not start[^]*postgresql\.conf/,
  );
  expect(await stackStatus({ home: broken })).toMatchObject({ holders: [], temporal: { running: false } });
  expect(commandLines()).not.toContain(broken);
});
