import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connect, type Client } from 'durable-rails';
import { readJournal } from '../support/worker-process';
import { until, useWorld } from '../support/world';
import worker from './agents';

const world = useWorld();
const folder = mkdtempSync(join(tmpdir(), 'rails-workers-'));
const runs = (name: string) => readJournal(join(folder, 'journal'), name);
const release = (name: string) => writeFileSync(join(folder, name), '');
const workers: Awaited<ReturnType<typeof startWorker>>[] = [];
const workerOf = ({ pid }) => workers.find(({ child }) => child.pid === pid);
let client: Client;

async function startWorker() {
  const command = [join(__dirname, '../../dist/cli/main.js'), 'worker', join(__dirname, 'agents.js')];
  const child = spawn(process.execPath, [...command, '--concurrency', '4', '--grace', '60'], {
    env: { ...world.env(), FOLDER: folder },
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  let output = '';
  child.stderr.on('data', (text) => (output += text));
  const started = { child, exited: once(child, 'exit'), says: (text: string) => until(() => output.includes(text)) };
  workers.push(started);
  await started.says('Worker ready');
  return started;
}

/** Each test begins with two workers running. */
beforeEach(async () => {
  client ??= await connect(world.connection);
  const alive = workers.filter(({ child }) => child.exitCode === null && child.signalCode === null);
  await Promise.all(Array.from({ length: 2 - alive.length }, startWorker));
});

afterAll(async () => {
  await Promise.all(workers.map(({ child, exited }) => (child.kill('SIGKILL'), exited)));
  await client.close();
  rmSync(folder, { recursive: true, force: true });
});

test('two workers share more calls than one may run', async () => {
  const turns = await Promise.all(Array.from({ length: 12 }, () => client.session(worker).send('shared')));
  await until(() => runs('shared').length >= 8);
  expect(workers.map(({ child }) => runs('shared').filter(({ pid }) => pid === child.pid).length)).toEqual([4, 4]);
  release('shared');
  for (const turn of turns) expect(await turn.result()).toMatchObject({ status: 'completed' });
});

test('a zombie whose tool returns after another attempt has won adds no result and no write', async () => {
  const session = client.session(worker);
  const turn = await session.send('zombie');
  const { child } = workerOf(await until(() => runs('zombie')[0]));
  child.kill('SIGSTOP');
  const winner = await until(() => runs('zombie')[1]);
  release('zombie');
  await turn.result();
  child.kill('SIGCONT');
  await until(() => runs('zombie returned').some(({ pid }) => pid === child.pid));
  // Once it has stopped, it has committed all that it ever will.
  child.kill('SIGTERM');
  await workerOf(child).exited;
  expect(await session.messages({ role: 'tool' })).toMatchObject([{ content: String(winner.pid) }]);
  expect((await session.store()).counters).toEqual({ work: 1 });
});

test('on SIGTERM a worker takes nothing new, commits the call in flight, and exits with 0', async () => {
  const session = client.session(worker);
  const turn = await session.send('draining');
  const leaving = workerOf(await until(() => runs('draining')[0]));
  leaving.child.kill('SIGTERM');
  await leaving.says('Stopping');
  release('later');
  await Promise.all([1, 2, 3, 4].map(() => client.session(worker).ask('later')));
  expect(runs('later').map(({ pid }) => pid)).not.toContain(leaving.child.pid);
  release('draining');
  expect(await leaving.exited).toEqual([0, null]);
  expect(await turn.result()).toMatchObject({ status: 'completed' });
  expect(runs('draining')).toHaveLength(1);
  expect((await session.store()).counters).toEqual({ work: 1 });
});

test('a background task survives SIGKILL, and its writes land once', async () => {
  const session = client.session(worker);
  const id = await session.tasks.start('chore', { name: 'task' });
  workerOf(await until(() => runs('task')[0])).child.kill('SIGKILL');
  const second = await until(() => runs('task')[1]);
  release('task');
  expect(await session.tasks.result(id)).toBe(second.pid);
  expect(runs('task').map(({ attempt }) => attempt)).toEqual([1, 2]);
  expect((await session.store()).counters).toEqual({ work: 1 });
});
