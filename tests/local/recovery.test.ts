import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { stackDown, stackStatus, stackUp } from '../../src/local';
import { startedByPs } from '../../src/local/processes';
import { alive, both, holder, lease, namespaceId, newHome, onlyPostgres, onlyTemporal, query } from './support';
import { serverPids, startProcess, stopAfterTest, until } from './support';

const home = newHome();

async function killServers() {
  const pids = await serverPids(home);
  for (const pid of pids) process.kill(pid, 'SIGKILL');
  await until(() => !pids.some(alive));
  return pids;
}

async function occupy(address: string) {
  const server = createServer();
  await until(async () => {
    server.listen(Number(address.split(':')[1]), '127.0.0.1');
    return once(server, 'listening').then(Boolean, () => false);
  });
  return server.unref();
}

test('a process killed during the first start leaves a home that the next one can use', async () => {
  const first = holder(home, both);
  await until(() => existsSync(home) && readdirSync(home).some((name) => name.endsWith('.db')));
  await first.finish('SIGKILL');
  const next = await lease(home, both);
  expect(await query(next.databaseUrl, 'select 1 as one')).toEqual([{ one: 1 }]);
  expect(await namespaceId(next.temporalAddress)).toBeTruthy();
});

test("the next process adopts a killed one's servers", async () => {
  const first = holder(home, both);
  await first.ready;
  const pids = await serverPids(home);
  await first.finish('SIGKILL');
  expect((await stackStatus({ home })).holders).toEqual([]);
  const next = await lease(home, both);
  expect(await serverPids(home)).toEqual(pids);
  await next.release();
  expect(pids.filter(alive)).toEqual([]);
});

test('servers stop by themselves after their holders end without releasing, in whatever way', async () => {
  const ways = ['return', 'exit', 'throw', 'SIGINT', 'SIGKILL'] as const;
  const starter = holder(home, both);
  await starter.ready;
  const holders = ways.map(() => holder(home, both));
  await Promise.all(holders.map(({ ready }) => ready));
  const pids = await serverPids(home);
  await starter.finish('SIGINT');
  expect(await serverPids(home)).toEqual(pids);
  await Promise.all(holders.map(({ finish }, index) => finish(ways[index])));
  await until(() => !pids.some(alive));
});

test('servers stop by themselves when their holder is killed and their home deleted', async () => {
  const doomed = newHome();
  const only = holder(doomed, onlyTemporal);
  await only.ready;
  const [pid] = await serverPids(doomed);
  await only.finish('SIGKILL');
  rmSync(doomed, { recursive: true, maxRetries: 3 });
  await until(() => !alive(pid));
  expect(existsSync(doomed)).toBe(false);
});

test('killed servers come back at the same addresses with their data while a lease is held', async () => {
  const { databaseUrl, temporalAddress } = await lease(home, both);
  await lease(home, both);
  await query(databaseUrl, 'create table kept as select 42 as answer');
  const namespace = await namespaceId(temporalAddress);
  await killServers();
  await until(async () => (await serverPids(home)).length === 2);
  expect(await query(databaseUrl, 'select * from kept')).toEqual([{ answer: 42 }]);
  expect(await namespaceId(temporalAddress)).toBe(namespace);
});

test('Postgres comes back after it is killed in the middle of a query', async () => {
  const { databaseUrl } = await lease(home, onlyPostgres);
  const busy = "do $$ begin while clock_timestamp() < now() + '1.5 s' loop end loop; end $$";
  const interrupted = query(databaseUrl, busy).catch(() => undefined);
  await until(
    async () => (await query(databaseUrl, "select from pg_stat_activity where query like 'do %'")).length > 0,
  );
  await killServers();
  await until(async () => (await stackStatus({ home })).postgres.running);
  expect(await query(databaseUrl, 'select 1 as one')).toEqual([{ one: 1 }]);
  await interrupted;
});

test('Temporal starts afresh at the same address once its data file is deleted', async () => {
  stopAfterTest(home);
  const { temporal } = await stackUp({ home, ...onlyTemporal });
  expect(temporal.dataPath).toMatch(/temporal-\d+\.\d+\.\d+\.db$/);
  const namespace = await namespaceId(temporal.address);
  await killServers();
  rmSync(temporal.dataPath!);
  await lease(home, onlyTemporal);
  expect(await namespaceId(temporal.address)).not.toBe(namespace);
});

test('a stopped server moves when its port is taken', async () => {
  const first = await lease(home, onlyPostgres);
  const { address } = (await stackStatus({ home })).postgres;
  await first.release();
  const squatter = await occupy(address!);
  const second = await lease(home, onlyPostgres);
  squatter.close();
  expect(second.databaseUrl).not.toBe(first.databaseUrl);
  expect(await query(second.databaseUrl, 'select 1 as one')).toEqual([{ one: 1 }]);
});

test('a held server waits for its port instead of moving', async () => {
  const other = holder(home, onlyPostgres);
  const { databaseUrl } = await other.ready;
  const { address } = (await stackStatus({ home })).postgres;
  process.kill(other.pid, 'SIGSTOP');
  await killServers();
  const squatter = await occupy(address!);
  process.kill(other.pid, 'SIGCONT');
  await until(() => other.errors().includes('another program took its port'));
  squatter.close();
  await until(async () => (await stackStatus({ home })).postgres.running);
  expect(await query(databaseUrl, 'select 1 as one')).toEqual([{ one: 1 }]);
  await other.finish('release');
});

test('a process that was given an old pid is not adopted, counted or signalled', async () => {
  stopAfterTest(home);
  await stackUp({ home, ...onlyPostgres });
  const [old] = await killServers();
  const { uid } = statSync(join(home, 'postgres'));
  const stranger = startProcess('sleep', ['600'], { uid, cwd: '/' });
  const pidFile = join(home, 'postgres', 'postmaster.pid');
  writeFileSync(pidFile, readFileSync(pidFile, 'utf8').replace(String(old), String(stranger.pid)));
  const state = JSON.parse(readFileSync(join(home, 'stack.json'), 'utf8'));
  const reused = { pid: stranger.pid, started: 'before-the-reboot' };
  state.servers.postgres.process = reused;
  state.holders = [{ ...reused, lease: 'old', servers: ['postgres'] }];
  writeFileSync(join(home, 'stack.json'), JSON.stringify(state));

  expect(await stackStatus({ home })).toMatchObject({ holders: [], postgres: { running: false } });
  const { postgres } = await stackUp({ home, ...onlyPostgres });
  expect(await query(postgres.url, 'select 1 as one')).toEqual([{ one: 1 }]);
  await stackDown({ home });
  expect(alive(stranger.pid!)).toBe(true);
});

test('ps, which stands in for /proc on macOS, tells a live process from an ended one', async () => {
  const child = startProcess('sleep', ['600']);
  expect(startedByPs(child.pid!)).toMatch(/^\w{3}-\w{3}(-\d+){5}$/);
  child.kill();
  await once(child, 'exit');
  expect(startedByPs(child.pid!)).toBeUndefined();
});
