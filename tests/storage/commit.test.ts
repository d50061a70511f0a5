import { deleteSession } from '../../src/storage/delete';
import { forkSession } from '../../src/storage/fork';
import { ensureHead } from '../../src/storage/heads';
import { Storage } from '../../src/storage/storage';
import { Queues } from '../../src/worker/queues';
import { gate, until, useWorld } from '../support/world';
import { startProxy } from './proxy';

const world = useWorld();
const { databaseUrl } = world.connection;

/** The session's log as one more process would hold it. */
async function open(id: string, url = databaseUrl) {
  const storage = await Storage.open(url, 2);
  world.defer(() => storage.close());
  return { storage, log: await storage.log(await ensureHead(storage.db, id, 'agent')) };
}

async function openByProxy(id: string) {
  const proxy = await startProxy(databaseUrl);
  world.defer(proxy.close);
  return { proxy, ...(await open(id, proxy.url)) };
}

function increment(batch) {
  const previous = batch.state.store.counters.get('n', 0);
  batch.add('counter.changed', { key: 'n', value: previous + 1, previous });
  return previous + 1;
}

async function logged(id: string) {
  const rows = await world.sql(`select data -> 'value' as n from rails.events where session_id = $1 order by seq`, [
    id,
  ]);
  return rows.map(({ n }) => n);
}

test('a commit whose acknowledgement is lost applies once', async () => {
  const { proxy, log } = await openByProxy('lost');
  proxy.loseAnswer('rails.commit');
  expect(await log.commit(increment)).toBe(1);
  proxy.loseAnswer('commit\0');
  expect(await log.commitAlone(async () => increment)).toBe(2);
  expect(proxy.lost()).toBe(2);
  expect(await logged('lost')).toEqual([1, 2]);
});

test.each([false, true])('a commit left in doubt by a long outage applies once (read meanwhile: %s)', async (read) => {
  const id = `doubt-${read}`;
  const { proxy, log, storage } = await openByProxy(id);
  const run = storage.db.run.bind(storage.db);
  const impatient = jest.spyOn(storage.db, 'run').mockImplementation((work) => run(work, 0));
  proxy.loseAnswer('rails.commit', { stayDown: true });
  await expect(log.commit(increment)).rejects.toMatchObject({ code: 'database_unreachable' });
  await (await open(id)).log.commit(increment);
  impatient.mockRestore();
  proxy.restore();
  if (read) await log.refresh();
  expect(await log.commit(increment)).toBe(1);
  expect(await log.commit(increment)).toBe(3);
  expect(await logged(id)).toEqual([1, 2, 3]);
});

test('an error from a try that lost its connection does not hide the commit of the next', async () => {
  const { proxy, log } = await openByProxy('thrown');
  proxy.loseAnswer('commit\0');
  const prepare = jest.fn().mockRejectedValueOnce(new Error('Not yet.')).mockResolvedValue(increment);
  expect(await log.commitAlone(prepare)).toBe(1);
  expect(await logged('thrown')).toEqual([1]);
});

test('racing writers each build on all that came before', async () => {
  const writers = await Promise.all([0, 1, 2, 3].map(() => open('race')));
  const given = await Promise.all(
    writers.flatMap(({ log }) => Array.from({ length: 50 }, () => log.commit(increment))),
  );
  const expected = Array.from({ length: 200 }, (_, index) => index + 1);
  expect(given.sort((a, b) => a - b)).toEqual(expected);
  expect(await logged('race')).toEqual(expected);
});

test.each(['commit', 'commitAlone'])('%s builds on the log as it is after a restore from a backup', async (method) => {
  const { log } = await open(method);
  for (let count = 0; count < 3; count++) await log.commit(increment);
  const { sid } = log.session;
  await world.sql(
    `delete from rails.log where sid = ${sid} and seq > 1; update rails.heads set seq = 1 where sid = ${sid}`,
  );
  expect(await (method === 'commit' ? log.commit(increment) : log.commitAlone(async () => increment))).toBe(2);
  expect(await logged(method)).toEqual([1, 2]);
});

test.each(['lock_timeout', 'statement_timeout'])("a commit outlasts the server's %s", async (setting) => {
  const holder = await open(setting);
  const { log, storage } = await open(setting, `${databaseUrl}?options=-c%20${setting}%3D200`);
  const run = storage.db.run.bind(storage.db);
  let committed;
  await holder.log.commitAlone(async () => {
    await new Promise((timedOut) => {
      const watched = (work) => (query) => work(query).catch((error) => (timedOut(error), Promise.reject(error)));
      jest.spyOn(storage.db, 'run').mockImplementation((work, patience) => run(watched(work), patience));
      committed = log.commit(increment).catch((error) => error);
    });
    return increment;
  });
  expect(await committed).toBe(2);
});

test('damaging or deleting the snapshots loses nothing', async () => {
  const { log } = await open('snapshots');
  const client = await world.connect();
  for (let round = 0; round < 7; round++) {
    await client.session('agent', 'snapshots').update(async (store) => {
      for (let n = 0; n < 40; n++) {
        store.increment(`counter ${n % 7}`, 0.1);
        store.set(`key ${(round * n) % 11}`, { z: round, a: '\0\ud800' });
        store.push('queue', [round, n]);
      }
      await store.pop('queue');
      store.delete('key 3');
    });
  }
  const read = async () => {
    const session = await (await world.connect()).open('snapshots');
    return JSON.stringify([await session.store(), await session.store({ at: 600 })]);
  };
  const before = await read();
  await world.sql('update rails.snapshots set state = left(state, 50) where sid = $1', [log.session.sid]);
  expect(await read()).toBe(before);
  expect(await world.sql('delete from rails.snapshots where sid = $1 returning seq', [log.session.sid])).not.toEqual(
    [],
  );
  expect(await read()).toBe(before);
  expect(JSON.parse(before)[0].queues.queue).toHaveLength(273);
});

describe('commits of several sessions that are sent together', () => {
  /** The first goes alone, since nothing is in flight when it comes. */
  async function openMany(prefix: string, url = databaseUrl) {
    const { storage } = await open(prefix, url);
    const ids = [0, 1, 2, 3].map((index) => `${prefix}-${index}`);
    const logs = await Promise.all(ids.map(async (id) => storage.log(await ensureHead(storage.db, id, 'agent'))));
    return { ids, logs };
  }

  test('share one transaction, and each gets its own events and entries', async () => {
    const { ids, logs } = await openMany('shared');
    const text = 'a "quoted", {braced} \\ \0 text';
    await Promise.all(
      logs.map((log, index) =>
        log.commit((batch) => {
          batch.add('checkpoint.saved', { name: text });
          if (index !== 2) for (let times = 0; times <= index; times++) increment(batch);
        }),
      ),
    );
    expect(await Promise.all(ids.map(logged))).toEqual([[null, 1], [null, 1, 2], [null], [null, 1, 2, 3, 4]]);
    const counters = await world.sql(`select value from rails.counters where session_id like 'shared-%' order by 1`);
    expect(counters.map(({ value }) => value)).toEqual([1, 2, 4]);
    const names = await world.sql(`select raw from rails.events where session_id like 'shared-%' and seq = 1`);
    expect(names).toEqual(ids.map(() => ({ raw: { name: text } })));
    const transactions = await world.sql(`select distinct xmin::text from rails.heads where id like 'shared-%'`);
    expect(transactions).toHaveLength(2);
  });

  test('apply once if the answer is lost', async () => {
    const proxy = await startProxy(databaseUrl);
    world.defer(proxy.close);
    const { ids, logs } = await openMany('unheard', proxy.url);
    proxy.loseAnswer('rails.commit_all');
    expect(await Promise.all(logs.map((log) => log.commit(increment)))).toEqual([1, 1, 1, 1]);
    expect(proxy.lost()).toBe(1);
    expect(await Promise.all(ids.map(logged))).toEqual([[1], [1], [1], [1]]);
  });

  test('do not fail with one that is refused', async () => {
    const { logs } = await openMany('refused');
    const request = (batch) => void batch.add('turn.requested', { input: 'Hello' }, 'client', 'same');
    await logs[2].commit(request);
    const outcomes = await Promise.allSettled(logs.map((log) => log.commit(request)));
    expect(outcomes.map(({ status }) => status)).toEqual(['fulfilled', 'fulfilled', 'rejected', 'fulfilled']);
  });

  test('do not wait for one whose session is locked', async () => {
    const { ids, logs } = await openMany('locked');
    const lock = gate();
    const holding = (await open(ids[2])).log.commitAlone(() => lock.wait().then(() => increment));
    await lock.reached;
    const [first, second, locked, fourth] = logs.map((log) => log.commit(increment));
    expect(await Promise.all([first, second, fourth])).toEqual([1, 1, 1]);
    lock.open();
    expect(await Promise.all([holding, locked])).toEqual([1, 2]);
  });
});

test('a query that waits long for a busy pool is not taken for an outage', async () => {
  const { db } = (await open('queued')).storage;
  let [answered, now] = [0, Date.now()];
  const clock = jest.spyOn(Date, 'now').mockImplementation(() => now);
  world.defer(() => clock.mockRestore());
  const waiting = db.run(async () => {
    if (answered >= 3) return 'its turn';
    // Each wait outlasts its patience, while another query is answered.
    now += 60_000;
    await db.run(async () => answered++);
    throw new Error('timeout exceeded when trying to connect');
  });
  expect(await waiting).toBe('its turn');
});

test('a delete that waited for a fork keeps its events, on a server that defaults to repeatable read', async () => {
  const url = `${databaseUrl}?options=-c%20default_transaction_isolation%3Drepeatable%5C%20read`;
  const [{ storage, log }, other] = [await open('source', url), await open('bystander')];
  await log.commit(increment);
  // The fork stops halfway, once it has locked its source, since a row that it must replace is locked.
  const [lock, { log: placeholder }] = [gate(), await open('branch')];
  const holding = placeholder.commitAlone(() => lock.wait().then(() => () => undefined));
  await lock.reached;
  const blocked = (count: number) =>
    until(async () => {
      const waits = `select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`;
      return (await world.sql(waits)).length === count;
    });
  const forking = forkSession(other.storage.db, log.session, log.state, 'branch');
  await blocked(1);
  const deleting = deleteSession(storage, log.session.sid, log.state.seq);
  await blocked(2);
  lock.open();
  await Promise.all([holding, forking, deleting]);
  expect(await world.sql('select seq from rails.log where sid = $1', [log.session.sid])).toEqual([{ seq: 1 }]);
});

test('a locked commit, a fork and a delete each limit how long a frozen process keeps its locks', async () => {
  const { storage, log } = await open('frozen');
  await world.sql(`
    create table public.seen (operation text, timeout text);
    create function public.note() returns trigger language plpgsql as $$ begin
      insert into public.seen values (tg_op, current_setting('idle_in_transaction_session_timeout')); return null; end $$;
    create trigger note after insert or update or delete on rails.heads for each row execute function public.note()`);
  await log.commitAlone(async () => increment);
  await forkSession(storage.db, log.session, log.state, 'thawed');
  await deleteSession(storage, log.session.sid, log.state.seq);
  await world.sql('drop trigger note on rails.heads');
  expect(await world.sql('select distinct * from public.seen order by 1')).toEqual(
    ['DELETE', 'INSERT', 'UPDATE'].map((operation) => ({ operation, timeout: '15s' })),
  );
});

test('a queue is not taken for lost on the word of a query that sat an outage out', async () => {
  const { proxy, storage } = await openByProxy('vouching');
  const queues = new Queues(storage.db, 'own');
  expect(await queues.isLost('other')).toBe(true);
  proxy.loseAnswer('"routes"', { stayDown: true });
  const lost = queues.isLost('other');
  await until(() => proxy.lost() === 1);
  await expect(queues.vouch()).rejects.toMatchObject({ code: 'database_unreachable' });
  proxy.restore();
  expect(await lost).toBe(false);
});
