import { randomBytes } from 'node:crypto';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client as Temporal, Connection } from '@temporalio/client';
import { agent, scripted, task, tool, type Session } from 'durable-rails';
import { chainOf, fillHistory, workflowIdOf } from '../support/workflow-runs';
import { calls, collect, gate, until, useWorld } from '../support/world';

const world = useWorld();
const [steps, width] = [12, 40];
let hold = gate();
let thinking = 0;

const define = (name: string, run) => tool({ name, description: name, input: { type: 'object' }, run });
const tools = [
  define('count', (_, { store }) => (store.increment('count'), randomBytes(100).toString('hex'))),
  define('wait', async (_, { store }) => (await hold.wait(), store.increment('waited'))),
];
const scriptedAgent = (name: string, script) =>
  agent({ name, tools, model: scripted(script), context: { maxMessages: 50 } });
const wide = scriptedAgent('wide', ({ step }) => (step < steps ? calls(...Array(width).fill('count')) : 'Done.'));
const echo = scriptedAgent('echo', ({ messages }) => {
  const { role, content } = messages.at(-1);
  return content === 'Wait' ? calls('wait') : role === 'tool' ? 'Waited' : `Re: ${content}`;
});
const ponder = task({ name: 'ponder', run: async () => (thinking++, await hold.wait(), 'Pondered') });
const thinker = agent({
  name: 'thinker',
  tasks: [ponder],
  model: scripted(async () => (thinking++, await hold.wait(), 'Done.')),
});

// The worker has a role of its own, whose connections can be counted and limited.
const role = `worker_${randomBytes(4).toString('hex')}`;
const databaseUrl = Object.assign(new URL(world.connection.databaseUrl), { username: role, password: role });
beforeAll(() =>
  world.sql(
    `create role ${role} login password '${role}'; grant all on database ${databaseUrl.pathname.slice(1)} to ${role}`,
  ),
);
const shared = world.share([wide, echo, thinker], { databaseUrl: databaseUrl.href, poolSize: 3 });
const temporal = new Temporal({ connection: Connection.lazy(world.connection.temporal) });
afterAll(() => temporal.connection.close());
beforeEach(() => void ([hold, thinking] = [gate(), 0]));

const said = async (session: Session) => (await session.messages()).map(({ content }) => content);
const answered = (texts: string[]) => texts.flatMap((text) => [text, `Re: ${text}`]);
const chain = async (session: Session) => chainOf(temporal, await workflowIdOf(temporal, session));

test('a long turn continues as new, so history stays flat and storage linear', async () => {
  const session = shared.engine.session(wide);
  expect(await session.ask('Go')).toMatchObject({ status: 'completed' });
  expect(await session.store()).toMatchObject({ counters: { count: steps * width }, stats: { turns: 1 } });
  const lengths = (await chain(session)).map((events) => events.length);
  expect(lengths.reduce((sum, length) => sum + length)).toBeGreaterThan(1400);
  expect(Math.max(...lengths)).toBeLessThan(1400);
  const [early, late] = await world.sql(
    `select sum(length(raw::text))::int as bytes
       from (select raw, ntile(2) over (order by seq) as half from rails.events where session_id = $1) e
      group by half order by half`,
    [session.id],
  );
  expect(late.bytes / early.bytes).toBeLessThan(1.1);
  expect(early.bytes + late.bytes).toBeLessThan(steps * width * 700);
});

test('messages that arrive as the workflow ends are each answered once, in order', async () => {
  const session = shared.client.session(echo);
  const texts = Array.from({ length: 30 }, (_, index) => `Message ${index}`);
  let ended: () => void;
  const onCommit = ({ events }) => events.some(({ type }) => type === 'turn.finished') && ended();
  subscribe('durable-rails:commit', onCommit);
  world.defer(() => unsubscribe('durable-rails:commit', onCommit));
  for (const [index, text] of texts.entries()) {
    await Promise.all([new Promise<void>((resolve) => (ended = resolve)), session.send(text)]);
    // Walks the next send across the time between the turn's last commit and its workflow's end.
    if (index % 3) await sleep(index);
  }
  expect(await said(session)).toEqual(answered(texts));
});

test('messages that arrive as the workflow continues as new are each answered once, in order', async () => {
  const session = shared.client.session(echo);
  const texts = Array.from({ length: 12 }, (_, index) => `Message ${index}`);
  const { id } = await session.send('Wait');
  await hold.reached;
  await fillHistory(temporal, session, id);
  const workflowId = await workflowIdOf(temporal, session);
  const full = temporal.workflow.getHandle(
    workflowId,
    (await temporal.workflow.getHandle(workflowId).describe()).runId,
  );
  for (const [index, text] of texts.entries()) {
    if (index === 2) hold.open();
    await session.send(text);
  }
  await (await session.lastTurn()).result();
  expect((await full.describe()).status.name).toBe('CONTINUED_AS_NEW');
  expect(await said(session)).toEqual(['Wait', '', '1', 'Waited', ...answered(texts)]);
});

/** How many of the activities in flight must heartbeat within 3 s, and how many within 15 s. */
async function watched(workflowIds: string[]) {
  const workflows = await Promise.all(workflowIds.map((id) => temporal.workflow.getHandle(id).describe()));
  const timeouts = workflows.flatMap(({ raw }) =>
    raw.pendingActivities.map((each) => each.activityOptions.heartbeatTimeout),
  );
  return [3, 15].map((limit) => timeouts.filter(({ seconds }) => Number(seconds) === limit).length);
}

async function runningWorkflows(type: string, count: number) {
  const [{ id }] = await world.sql('select id from rails.installation');
  const query = `WorkflowId STARTS_WITH 'rails-${id}' and WorkflowType = '${type}' and ExecutionStatus = 'Running'`;
  return until(async () => {
    const listed = await collect(temporal.workflow.list({ query }));
    return listed.length === count && listed.map(({ workflowId }) => workflowId);
  });
}

test('forty tasks run at once, and only 32 of them heartbeat every second', async () => {
  const { tasks } = shared.engine.session(thinker);
  const ids = await Promise.all(Array.from({ length: 40 }, () => tasks.start(ponder)));
  await until(() => thinking >= 40);
  const [close, loose] = await watched(await runningWorkflows('railsTask', 40));
  expect(close).toBeLessThanOrEqual(32);
  expect(close + loose).toBe(40);
  hold.open();
  for (const id of ids) expect(await tasks.result(id)).toBe('Pondered');
});

test('forty model calls wait at once on a pool of three, hold no connection, and do not all heartbeat every second', async () => {
  const turns = await Promise.all(Array.from({ length: 40 }, () => shared.engine.session(thinker).send('Go')));
  await until(() => thinking >= 40);
  const states = await world.sql('select state from pg_stat_activity where usename = $1', [role]);
  expect(states.length).toBeGreaterThan(0);
  // The pool, and the one that listens.
  expect(states.length).toBeLessThanOrEqual(4);
  expect(states).not.toContainEqual({ state: 'idle in transaction' });
  const [close, loose] = await watched(await runningWorkflows('railsSession', 40));
  expect(loose).toBeGreaterThan(0);
  expect(close + loose).toBe(40);
  hold.open();
  for (const turn of turns) expect(await turn.result()).toMatchObject({ status: 'completed' });
});

test('when connections run out, a finished tool waits for one and is not run again', async () => {
  const session = shared.client.session(echo);
  const turn = await session.send('Wait');
  await hold.reached;
  await world.sql(`alter role ${role} connection limit 0`);
  await world.sql('select pg_terminate_backend(pid, 5000) from pg_stat_activity where usename = $1', [role]);
  hold.open();
  await until(() => world.warnings.some((warning) => warning.includes('too many connections')));
  expect((await session.store()).counters).toEqual({});
  await world.sql(`alter role ${role} connection limit -1`);
  expect(await turn.result()).toMatchObject({ status: 'completed' });
  expect((await session.store()).counters).toEqual({ waited: 1 });
  const starts = `select from rails.events where session_id = $1 and type = 'tool.started'`;
  expect(await world.sql(starts, [session.id])).toHaveLength(1);
});

test('a message that arrives during a burst does not start its running step again', async () => {
  const session = shared.engine.session(echo);
  const waiting = await session.send('Wait');
  await hold.reached;
  const queued = await session.send('Next');
  await until(async () => {
    const events = (await chain(session)).at(-1);
    const since = events.slice(events.findLastIndex((event) => event.workflowExecutionSignaledEventAttributes));
    return since.some((event) => event.workflowTaskCompletedEventAttributes);
  });
  hold.open();
  await Promise.all([waiting.result(), queued.result()]);
  let running = 0;
  for (const event of (await chain(session)).flat()) {
    running += event.activityTaskScheduledEventAttributes ? 1 : event.activityTaskCompletedEventAttributes ? -1 : 0;
    expect(running).toBeLessThanOrEqual(1);
  }
});
