import { join } from 'node:path';
import { devNull } from 'node:os';
import { range } from '../engine/support';
import { gate, startMockProvider } from '../support/mock-provider';
import { spawnWorker } from '../support/worker-process';
import { until, useWorld } from '../support/world';
import program from './program';

const world = useWorld();

test('50 sessions share one pool while workers are killed, and the provider never bills past it', async () => {
  // Nearly all of a reservation is billed, so one call too many, or one lost charge, would pass the cap.
  const price = { input: 0, output: 10 };
  const usd = 1.5;
  let stall: ReturnType<typeof gate> | undefined;
  let stalled = 0;
  const mock = await startMockProvider(() => {
    if (stall) stalled++;
    return { toolCalls: [{ name: 'work', input: {} }], usage: { output: 990 }, hold: stall?.hold };
  });
  world.defer(() => mock.close());
  const settings = { model: mock.model('openai-chat:any', { price, maxTokens: 1000 }), usd };
  const client = await world.connect();
  const spawn = () => {
    const plan = { program: join(__dirname, 'program.js'), settings, journal: devNull, options: world.connection };
    const worker = spawnWorker(plan);
    world.defer(worker.kill);
    return worker;
  };

  const workers = [spawn(), spawn()];
  await Promise.all(workers.map(({ ready }) => ready));
  const sent = Promise.all(range(50).map(() => client.session(program(settings)).send('Go')));
  await until(() => mock.requests.length >= 20);
  stall = gate();
  await until(() => stalled >= 25);
  await Promise.all(workers.map((worker) => worker.kill()));
  stall.release();
  stall = undefined;
  const killedAt = mock.requests.length;

  // The next dies at whatever it is doing, beside one that lives on.
  const third = spawn();
  await until(() => mock.requests.length >= killedAt + 15);
  await Promise.all([third.kill(), world.start(program(settings))]);

  const results = await Promise.all((await sent).map((turn) => turn.result()));
  expect(new Set(results.map(({ status, reason }) => `${status} ${reason}`))).toEqual(new Set(['stopped budget']));
  const billed = (mock.billed().output * price.output) / 1e6;
  expect(billed).toBeLessThanOrEqual(usd);

  const [pool] = await world.sql('select spent_usd::float8 as spent, reserved_usd::float8 as held from rails.pools');
  const [total] = await client.usage();
  expect(pool).toEqual({ spent: total.costUsd, held: 0 });
  expect(pool.spent).toBeGreaterThanOrEqual(billed);
  expect(pool.spent).toBeLessThanOrEqual(usd);
  // No turn stopped while a reply of 256 tokens could still be paid for.
  expect(usd - pool.spent).toBeLessThan(0.00256);
  expect(total.estimatedUsd).toBeGreaterThanOrEqual(0.25);
  expect(await world.sql('select from rails.holds')).toEqual([]);
  const reached = `select (data -> 'percent')::int as percent from rails.events where type = 'budget.reached' order by 1`;
  expect(await world.sql(reached)).toEqual([{ percent: 50 }, { percent: 80 }]);
}, 180_000);
