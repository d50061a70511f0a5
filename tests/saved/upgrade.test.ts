import { Worker } from '@temporalio/worker';
import { workflowBundle } from '../../src/worker/temporal-worker';
import { collect, until, useWorld } from '../support/world';
import { missingFrom, tracesIn } from './coverage';
import { formats } from './formats';
import { readAll } from './readings';
import { setStage } from './scenarios';

describe.each(formats)('$name', (format) => {
  const world = useWorld();
  const { databaseUrl } = world.connection;
  const histories = JSON.parse(format.read('histories'));
  const readings = JSON.parse(format.read('readings'));
  let stage, scenarios;

  beforeAll(async () => {
    await world.sql(format.read('database'));
    stage = await setStage();
    scenarios = stage.scenarios.filter(({ id }) => id in readings.sessions);
  });
  afterAll(() => stage.close());

  test('names no machine, and has not changed since its release', () => {
    for (const part of ['database', 'readings', 'histories']) expect(tracesIn(format.read(part))).toEqual([]);
    if (format.releasedSums || format !== formats.at(-1)) expect(format.sums()).toBe(format.releasedSums);
  });

  if (format === formats.at(-1))
    test('holds every event type, table and workflow type', async () => {
      await world.connect();
      expect(await missingFrom(databaseUrl, histories)).toEqual([]);
    });

  test('reads as it did, with its snapshots and without', async () => {
    for (let pass = 0; pass < 2; pass++) {
      expect(await readAll(await world.connect(), databaseUrl, scenarios)).toMatchObject(readings);
      await world.sql('delete from rails.snapshots');
    }
  });

  test('its open work finishes without the old workflows, and its sessions take new turns', async () => {
    const engine = await world.start(scenarios.flatMap(({ agents }) => agents));
    for (const { id, finish } of scenarios) await finish?.(await engine.open(id));
    const open = `select id from rails.heads where status <> 'idle' or active or has_tasks
                  union all select 'a delivery' from rails.outbox union all select 'a reservation' from rails.holds`;
    await until(async () => (await world.sql(open)).length === 0);
    await until(async () => (await engine.schedules.list()).every(({ nextRun }) => nextRun));
    const checks = await Promise.allSettled(
      scenarios.map(async ({ id, counters, waitsFor, nextTurn = 'completed' }) => {
        const session = await engine.open(id);
        if (counters) {
          expect({ id, ...(await session.store()).counters }).toEqual({ id, ...counters });
          expect(await (await session.lastTurn()).result()).toMatchObject({ status: 'completed' });
        }
        const turn = await session.send('One more');
        if (waitsFor) await session.emit(waitsFor);
        await until(async () => (await session.status()) === 'idle', `${id} to end its turn`);
        expect({ id, ...(await turn.result()) }).toMatchObject({ id, status: nextTurn });
      }),
    );
    expect(checks.filter(({ status }) => status === 'rejected')).toEqual([]);
    expect(await engine.session(scenarios[0].name).ask('In a new session')).toMatchObject({ status: 'completed' });
  });

  test('its histories replay with the current workflows, and one that those would not have made is refused', async () => {
    const task = histories.find(({ workflowId }) => workflowId.includes('/task-'));
    const foreign = JSON.parse(JSON.stringify(task).replace('"name":"task"', '"name":"renamed"'));
    const replays = await collect(
      Worker.runReplayHistories({ workflowBundle }, [...histories, { ...foreign, workflowId: 'foreign' }]),
    );
    expect(replays).toHaveLength(histories.length + 1);
    expect(replays.filter(({ error }) => error)).toMatchObject([
      { workflowId: 'foreign', error: { name: 'DeterminismViolationError' } },
    ]);
  });
});
