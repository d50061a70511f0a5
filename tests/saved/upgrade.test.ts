import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { Worker } from '@temporalio/worker';
import { workflowBundle } from '../../src/worker/temporal-worker';
import { collect, until, useWorld } from '../support/world';
import makeScenarios from './scenarios';

const world = useWorld();
const read = (name: string) => readFileSync(join(__dirname, 'data', name));
const histories = JSON.parse(gunzipSync(read('histories.json.gz')).toString());
const sessions = JSON.parse(read('sessions.json').toString());

beforeAll(() => world.sql(read('database.sql').toString()));

test('a saved database reads as it did, with its snapshots and without', async () => {
  expect(await world.sql('select from rails.snapshots')).not.toEqual([]);
  for (let pass = 0; pass < 2; pass++) {
    const client = await world.connect();
    for (const { id, ...saved } of sessions) {
      const session = await client.open(id);
      const now = { status: await session.status(), store: await session.store(), messages: await session.messages() };
      expect(now).toMatchObject(saved);
    }
    await world.sql('delete from rails.snapshots');
  }
});

test('its work in flight finishes without the old workflows, and its sessions take new turns', async () => {
  const scenarios = makeScenarios(() => undefined);
  const engine = await world.start(scenarios.flatMap(({ agents }) => agents));
  expect(sessions.map(({ status }) => status)).toContain('running');
  await until(async () => (await world.sql('select from rails.heads where active or has_tasks')).length === 0);
  for (const { id, inFlight } of scenarios) {
    const session = await engine.open(id);
    if (inFlight) expect((await session.store()).counters).toEqual(inFlight);
    expect(await session.ask('One more')).toMatchObject({ status: 'completed' });
  }
  expect(await engine.session(scenarios[0].name).ask('In a new session')).toMatchObject({ status: 'completed' });
});

test('the saved histories hold each kind of command, in both workflows', () => {
  const text = JSON.stringify(histories);
  for (const part of ['railsSession', 'railsTask', 'core_local_activity', 'ExecutionSignaled', 'ContinuedAsNew'])
    expect(text).toContain(part);
  const scheduled = (event) => event?.activityTaskScheduledEventAttributes;
  const parallel = ({ history: { events } }) =>
    events.some((event, at) => scheduled(event) && scheduled(events[at + 1]));
  expect(histories.some(parallel)).toBe(true);
});

test('they replay with the current workflows, and one that those would not have made is refused', async () => {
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
