import { agent, RailsError, scripted, tool } from 'durable-rails';
import { Burst } from '../../src/activities/burst';
import { noUsage } from '../../src/core/model-call';
import { ensureHead } from '../../src/storage/heads';
import { Storage } from '../../src/storage/storage';
import { calls, collect, useWorld } from '../support/world';
import { startProxy } from './proxy';

const world = useWorld();
const { databaseUrl } = world.connection;
const runtime = { abandoned: new AbortController().signal, warn: () => undefined } as never;

/** The session's log as one more process would hold it. It tells no one of its commits. */
async function open(id: string, url = databaseUrl, agentName = 'agent') {
  const storage = await Storage.open(url, 2);
  world.defer(() => storage.close());
  jest.spyOn(storage.hints, 'announce').mockImplementation(() => undefined);
  const log = await storage.log(await ensureHead(storage.db, id, agentName));
  return { storage, log, burst: new Burst(runtime, log) };
}

const count = (key: string) => (batch) => {
  const previous = batch.state.store.counters.get(key, 0);
  batch.add('counter.changed', { key, value: previous + 1, previous });
};

/** The counters that changed, in order, with a bar before each commit. */
async function commits(id: string) {
  const rows = await world.sql(
    `select data ->> 'key' as key, token from rails.log l join rails.heads h using (sid) where id = $1 order by l.seq`,
    [id],
  );
  return rows.map(({ key, token }) => (token === null ? key : `| ${key}`)).join(' ');
}

describe('a held result', () => {
  test('shows only in its burst, and commits with the next step or else alone', async () => {
    const { log, burst } = await open('plain');
    expect(burst.hold(count('result'))).toBe(true);
    expect([burst.state.seq, log.state.seq]).toEqual([1, 0]);
    expect(burst.hold(count('second'))).toBe(false);
    await burst.commit(count('start'));
    burst.hold(count('last'));
    await burst.settled;
    expect(await commits('plain')).toBe('| result start | last');
  });

  test('is built again after a lost race, and outlives a throw in the next step', async () => {
    const { log, burst } = await open('race');
    await (await open('race')).log.commit(count('result'));
    burst.hold(count('result'));
    await burst.commit(count('start'));
    burst.hold(count('result'));
    const throwing = (batch) => {
      count('half')(batch);
      throw new Error('No.');
    };
    await expect(burst.commit(throwing)).rejects.toThrow('No.');
    await burst.flush();
    expect(await commits('race')).toBe('| result | result start | result');
    expect(log.state.store.counters.get('result')).toBe(3);
  });

  test('lands once when its commit is left in doubt', async () => {
    const proxy = await startProxy(databaseUrl);
    world.defer(proxy.close);
    const { storage, burst } = await open('doubt', proxy.url);
    const run = storage.db.run.bind(storage.db);
    jest.spyOn(storage.db, 'run').mockImplementation((work) => run(work, 0));
    proxy.loseAnswer('rails.commit');
    burst.hold(count('result'));
    await burst.commit(count('start'));
    expect(proxy.lost()).toBe(1);
    expect(await commits('doubt')).toBe('| result start');
  });

  test('never shows the next step what that step added in an earlier try', async () => {
    const { storage, burst } = await open('outage');
    await (await open('outage')).log.commit(count('rival'));
    const run = storage.db.run.bind(storage.db);
    const outage = new RailsError('database_unreachable', 'Away.');
    jest.spyOn(storage.db, 'run').mockImplementationOnce(run).mockRejectedValueOnce(outage);
    const seen = new Set();
    burst.hold(count('result'));
    await burst.commit((batch) => (seen.add(batch.state.store.counters.get('start', 0)), count('start')(batch)));
    expect([...seen]).toEqual([0]);
    expect(await commits('outage')).toBe('| rival | result start');
  });

  test('is never one that others act on, or that escaping could take over the limit of a commit', async () => {
    const { burst } = await open('refused');
    const value = '\0'.repeat(200_000);
    expect(burst.hold((batch) => void batch.add('checkpoint.saved', { name: 'a' }))).toBe(false);
    expect(burst.hold((batch) => void batch.add('state.changed', { key: 'a', value }))).toBe(false);
    expect(burst.state.seq).toBe(0);
  });
});

describe('steps taken back to back', () => {
  const ran: string[] = [];
  const price = { input: 0, output: 1 };
  let beforeReply: (() => Promise<unknown>) | undefined;
  const model = scripted(async ({ messages }) => {
    await beforeReply?.();
    const asked = messages.findLastIndex(({ role }) => role === 'user');
    return messages.length - asked < 2 * Number(messages[asked].content) ? calls('read') : 'Done.';
  });
  const tools = ['read', 'write'].map((name) =>
    tool({ name, description: name, input: { type: 'object' }, cost: 0.25, run: () => (ran.push(name), name) }),
  );
  const free = agent({ name: 'free', model, tools });
  const budget = { pools: [{ key: 'burst', usd: 1 }], thresholds: [] };
  const capped = agent({ name: 'capped', model: { ...model, price }, tools, budget });
  const shared = world.share([free, capped]);
  beforeEach(() => void (beforeReply = undefined));

  test("run the call that is in the log when another attempt's reply wins", async () => {
    const session = shared.engine.session(free, 'rival');
    await session.ask('4');
    const { log } = await open('rival', databaseUrl, 'free');
    beforeReply = async () => {
      beforeReply = undefined;
      const request = (await log.refresh()).turn!.request.latest!;
      const toolCalls = [{ id: 'won', name: 'write', input: {} }];
      const spend = { request, model: 'scripted:script', usage: noUsage, costUsd: 0 };
      await log.commit((batch) => batch.add('model.replied', { ...spend, text: '', toolCalls, stop: 'tool_calls' }));
    };
    ran.length = 0;
    await session.ask('1');
    expect(ran).toEqual(['write']);
  });

  test("count a tool's cost before the next reservation, and leave nothing reserved", async () => {
    const session = shared.engine.session(capped);
    const result = await session.ask('20');
    expect(result).toMatchObject({ status: 'stopped', reason: 'budget' });
    expect(await collect(session.events({ types: ['model.requested'] }))).toHaveLength(4);
    const [pool] = await world.sql('select spent_usd::float, reserved_usd::float from rails.pools');
    expect(pool).toEqual({ spent_usd: expect.closeTo(result.costUsd!, 8), reserved_usd: 0 });
    expect(await world.sql('select from rails.holds')).toEqual([]);
  });
});
