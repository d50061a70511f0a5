import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Client, Connection } from '@temporalio/client';
import { agent, connect, flow, scripted, start, tool } from 'durable-rails';
import { stackStatus } from '../../src/local';
import { wipeTemporal, withHome } from '../crash/home';
import { noteTo, readJournal, spawnWorker } from '../support/worker-process';
import { collect, gate, until, useWorld } from '../support/world';
import treeProgram from './tree-program';

const world = useWorld();
const { databaseUrl, onWarning } = world.connection;

test.each([
  ['its worker', false],
  ["its worker and Temporal's data", true],
])('a three-level tree that loses %s runs no finished child again', (_, wipe) =>
  withHome(async (home) => {
    const options = wipe ? { databaseUrl, home, onWarning } : world.connection;
    const [journal, settings] = [join(home, 'journal'), { release: join(home, 'release') }];
    const root = treeProgram(settings, noteTo(journal));
    const id = `tree-${wipe}`;
    const client = await connect(options);
    const worker = spawnWorker({ program: join(__dirname, 'tree-program.js'), settings, journal, options });
    let engine;
    try {
      const turn = await client.session(root, id).send('job');
      const finished = `select from rails.events where type = 'child.finished' and starts_with(session_id, $1)`;
      await until(
        async () => (await world.sql(finished, [id])).length === 4 && readJournal(journal, 'work').length === 4,
      );
      await worker.kill();
      if (wipe) await wipeTemporal(home);
      writeFileSync(settings.release, '');
      engine = await until(() => start({ agents: [root], ...options }).catch(() => undefined));

      const result = await turn.result();
      expect(result.text).toBe('job.a.1+job.a.2+job.b.1+job.b.2');
      expect(
        readJournal(journal, 'work')
          .map(({ task }) => task)
          .sort(),
      ).toEqual(['job.a.1', 'job.a.2', 'job.b.1', 'job.b.2', 'job.b.2']);
      expect(readJournal(journal, 'asked')).toHaveLength(14);
      const [spent] = await world.sql(
        'select count(*)::int as calls, sum(cost_usd) as usd from rails.usage where starts_with(session_id, $1)',
        [id],
      );
      expect(spent.calls).toBe(14);
      expect(result.costUsd).toBeCloseTo(spent.usd, 10);
    } finally {
      await Promise.all([worker.kill(), engine?.close({ grace: 0 }), client.close()]);
    }
  }),
);

test('a parent with 200 children finishes on a worker with 10 slots, across continue-as-new', async () => {
  let running = 0;
  let most = 0;
  const [lastChild, busy] = [gate(), gate()];
  const square = agent({
    name: 'square',
    model: scripted(async ({ messages }) => {
      most = Math.max(most, ++running);
      await (messages[0].content === '0' ? lastChild.wait() : new Promise(setImmediate));
      running--;
      return String(Number(messages[0].content) ** 2);
    }),
  });
  const toolCalls = Array.from({ length: 200 }, (_, n) => ({ name: 'square', input: { task: String(n) } }));
  const parent = agent({
    name: 'parent',
    agents: [square],
    // A parent that only waits has no workflow. This call keeps one open, for its history to fill up.
    tools: [tool({ name: 'hold', description: '', run: () => busy.wait().then(() => 0) })],
    model: scripted(({ messages, step }) =>
      step === 0
        ? { toolCalls: [{ name: 'hold', input: {} }, ...toolCalls] }
        : String(messages.slice(2).reduce((sum, { content }) => sum + Number(content), 0)),
    ),
  });
  const session = (await world.start(parent, { concurrency: 10 })).session(parent, 'wide');
  const turn = await session.send('Go');
  await Promise.all([busy.reached, lastChild.reached]);

  const [{ id }] = await world.sql(
    `select 'rails-' || i.id || '-' || h.sid || '-wide' as id from rails.installation i, rails.heads h where h.id = 'wide'`,
  );
  const connection = await Connection.connect(world.connection.temporal);
  world.defer(() => connection.close());
  const { workflow } = new Client({ connection });
  const run = workflow.getHandle(id, (await workflow.getHandle(id).describe()).runId);
  while ((await run.describe()).historyLength < 1000) for (let n = 0; n < 20; n++) await run.signal('wake');
  await run.signal('wake');
  busy.open();
  await until(async () => (await run.describe()).status.name === 'CONTINUED_AS_NEW');
  lastChild.open();

  expect((await turn.result()).text).toBe(String((199 * 200 * 399) / 6));
  expect(most).toBeLessThanOrEqual(10);
  const requested = await collect(session.events({ types: ['child.requested'] }));
  expect(requested.map(({ data }) => data.call)).toEqual(toolCalls.map((_, n) => n + 1));
  expect(await collect(session.events({ types: ['child.finished'] }))).toHaveLength(200);
}, 600_000);

test(
  'a waiting flow and a schedule outlive a restart of everything, with Temporal starting empty',
  () =>
    withHome(async (home) => {
      const signOff = flow({
        name: 'sign-off',
        start: 'draft',
        nodes: { draft: { run: ({ store }) => store.increment('drafts') }, wait: { waitFor: 'go' } },
        edges: [{ from: 'draft', to: 'wait' }],
      });
      const clock = agent({ name: 'clock', model: scripted(() => 'tick') });
      const options = { agents: [signOff, clock], home, onWarning };
      let engine = await start(options);
      try {
        await engine.session(signOff, 's').send('Go', { id: 't' });
        await until(async () => (await engine.session(signOff, 's').status()) === 'waiting');
        await engine.schedules.create({ id: 'often', agent: clock, cron: '* * * * * * *', input: 'Now' });
        await engine.schedules.pause('often');
        await wipeTemporal(home);
        await engine.close({ grace: 0 });
        expect(await stackStatus({ home })).toMatchObject({
          postgres: { running: false },
          temporal: { running: false },
        });

        engine = await start(options);
        const session = engine.session(signOff, 's');
        await session.emit('go', 'signed');
        expect((await session.turn('t').result()).text).toBe('signed');
        expect((await session.store()).counters).toEqual({ drafts: 1 });
        const resumedAt = new Date().toISOString();
        await engine.schedules.resume('often');
        await until(async () => (await engine.schedules.list())[0].lastRun?.at > resumedAt);
      } finally {
        await engine.close({ grace: 0 });
      }
    }),
  300_000,
);
