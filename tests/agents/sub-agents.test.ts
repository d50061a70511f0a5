import { agent, scripted, tool, type Message } from 'durable-rails';
import { deliver } from '../../src/children/deliver';
import { noUsage } from '../../src/core/model-call';
import { delegate } from '../../src/core/session/delegation';
import { cancelTurn } from '../../src/core/session/turns';
import { ensureHead, findHead } from '../../src/storage/heads';
import { Storage } from '../../src/storage/storage';
import { calls, collect, gate, until, useWorld } from '../support/world';

const world = useWorld();

const price = { input: 1000, output: 1000 };
const answers = (messages: readonly Message[]) =>
  messages.filter(({ role }) => role === 'tool').map(({ content }) => content);
const task = (messages: readonly Message[]) => messages.findLast(({ role }) => role === 'user')!.content;
/** Passes its task to each of `names`, then replies with their answers. */
const relaying = (...names: string[]) => ({
  ...scripted(({ messages }) =>
    messages.at(-1)?.role === 'tool'
      ? answers(messages).join('+')
      : calls(...names.map((name): [string, unknown] => [name, { task: task(messages) }])),
  ),
  price,
});

let held = gate();
const aborted: string[] = [];
const work = tool({
  name: 'work',
  description: '',
  input: { type: 'object', properties: { task: { type: 'string' } } },
  approval: ({ task }) => task === 'risky',
  async run({ task }, { signal, sessionId, user }) {
    signal.addEventListener('abort', () => aborted.push(sessionId));
    if (task === 'slow') await held.wait();
    return `${task} for ${user?.id}`;
  },
});
const leaf = agent({ name: 'leaf', model: relaying('work'), tools: [work] });
const broken = agent({ name: 'broken', model: scripted([]) });
const knower = agent({
  name: 'knower',
  facts: { role: 'own' },
  model: scripted(({ messages }) => messages[0].content),
});
const middle = agent({ name: 'middle', model: relaying('leaf'), agents: [leaf] });
const root = agent({ name: 'root', model: relaying('middle'), agents: [middle] });
const mixed = agent({
  name: 'mixed',
  model: relaying('broken', 'knower'),
  agents: [broken, knower],
  facts: { tone: 'dry' },
});

const refund = tool({ name: 'refund', description: '', run: (_, { store }) => store.increment('refunds') });
const billing = agent({
  name: 'billing',
  instructions: 'Billing here.',
  tools: [refund],
  handoffs: ['triage'],
  model: scripted(({ messages }) => {
    const last = messages.at(-1)!.content;
    return last === 'Back'
      ? calls(['triage', { task: 'yours' }])
      : last.startsWith('Handed')
        ? calls('refund')
        : `${messages[0].content} ${messages[1].content}`;
  }),
});
const triage = agent({
  name: 'triage',
  handoffs: [billing],
  model: scripted(({ messages }) =>
    messages.length === 1 ? calls(['billing', { task: 'refund it' }]) : 'Triage again.',
  ),
});

const deep = Array.from({ length: 9 }).reduce<ReturnType<typeof agent>>(
  (inner, _, level) => agent({ name: `level${level}`, model: relaying(inner.name), agents: [inner] }),
  knower,
);

const shared = world.share([root, mixed, triage, deep]);
const ids = async (prefix: string) =>
  (await world.sql('select session_id from rails.sessions where starts_with(session_id, $1) order by 1', [prefix])).map(
    (row) => row.session_id,
  );

test('a tree answers as one, as its user, and its spend is counted once at each level', async () => {
  const result = await shared.engine.session(root, 'tree').ask('job', { user: { id: 'ada' } });
  expect(result.text).toBe('job for ada');
  const [total] = await world.sql(
    `select count(*)::int as calls, sum(cost_usd) as usd from rails.usage where session_id like 'tree%'`,
  );
  expect(total.calls).toBe(6);
  expect(total.usd).toBeGreaterThan(0);
  expect(result.costUsd).toBeCloseTo(total.usd, 10);
});

test('a failing child is an error result beside the others, and facts cascade', async () => {
  const session = shared.engine.session(mixed);
  await session.facts.set('city', 'Oslo');
  expect((await session.ask('Go')).text).toMatch(
    /^Agent "broken" failed: .*\+Facts:\n- role: own\n- tone: dry\n- city: Oslo$/s,
  );
});

test("a grandchild's approval shows at the root and is decided there", async () => {
  const session = shared.engine.session(root);
  const turn = await session.send('risky');
  await until(async () => (await session.status()) === 'waiting');
  const [approval] = await session.approvals();
  expect(approval).toMatchObject({
    tool: 'work',
    input: { task: 'risky' },
    sessionId: expect.stringContaining('/leaf'),
  });
  await session.approve(approval.id, { input: { task: 'safe' } });
  expect(await session.approvals()).toEqual([]);
  await expect(session.deny(approval.id)).rejects.toMatchObject({ code: 'approval_decided' });
  expect((await turn.result()).text).toMatch(/\nsafe for undefined$/);
});

test.each(['cancel', 'delete'] as const)('%s at the root reaches the whole tree', async (how) => {
  held = gate();
  const session = shared.engine.session(root, how);
  await session.send('slow');
  await held.reached;
  await session[how]();
  await until(() => aborted.some((id) => id.startsWith(how)));
  await until(
    async () =>
      (await world.sql('select from rails.heads where starts_with(id, $1) and (active or status <> $2)', [how, 'idle']))
        .length === 0,
  );
  if (how === 'delete') {
    expect(await ids(how)).toEqual([]);
    return expect(await world.sql('select from rails.log where sid not in (select sid from rails.heads)')).toEqual([]);
  }
  const [total] = await world.sql(
    `select count(*)::int, sum(cost_usd) from rails.usage where session_id like 'cancel%'`,
  );
  expect(total.count).toBe(3);
  expect((await session.store()).stats.costUsd).toBeCloseTo(total.sum, 10);
});

test('deleting a child answers its parent, and a fork leaves the children with the original', async () => {
  held = gate();
  const session = shared.engine.session(middle, 'orphan');
  const turn = await session.send('slow');
  await held.reached;
  const fork = await session.fork();
  expect(await fork.status()).toBe('idle');
  await (await shared.engine.open((await ids('orphan/'))[0])).delete();
  expect((await turn.result()).text).toBe('Agent "leaf" was cancelled: deleted');
  expect(await collect(fork.events({ types: ['child.finished'] }))).toEqual([]);
});

describe('a request on its way to a child', () => {
  /** A parent that no worker serves, which owes its child a request. The test carries the mail. */
  async function asking(id: string) {
    const storage = await Storage.open(world.connection.databaseUrl, 2);
    world.defer(() => storage.close());
    const log = await storage.log(await ensureHead(storage.db, id, 'unserved'));
    await log.commit((batch) => {
      batch.add('turn.requested', { input: 'Go' }, 'client', 'turn');
      batch.add('turn.started', { definition: '' }, 'engine', 'turn');
      delegate(batch, log.session.sid, middle.data, { agent: 'unserved', input: 'Go' });
    });
    const courier = { storage, agents: new Map([['unserved', 0]]), wake: async () => undefined };
    return { storage, log, carry: () => deliver(courier, log) };
  }

  test('makes no session once the parent is deleted', async () => {
    const { carry } = await asking('gone');
    await (await shared.client.open('gone')).delete();
    await expect(carry()).rejects.toMatchObject({ code: 'unknown_session' });
    expect(await ids('gone')).toEqual([]);
  });

  test('is answered even if it lands while the child is being deleted', async () => {
    const { log, carry } = await asking('crossed');
    const child = shared.client.session('unserved', log.state.children[0].sessionId);
    const { storage } = child['handle'].backend;
    const own = await storage.log(await ensureHead(storage.db, child.id, 'unserved'));
    const commit = own.commit.bind(own);
    // Just after the delete has found that it owes no answer.
    jest.spyOn(own, 'commit').mockImplementationOnce((build) => commit(build).finally(carry));
    await child.delete();
    expect((await log.refresh()).children).toEqual([]);
    expect(await ids('crossed')).toEqual(['crossed']);
  });

  test('has its late spend counted once, however often that is reported', async () => {
    const { storage, log, carry } = await asking('late');
    await carry();
    const child = await storage.log((await findHead(storage.db, log.state.children[0].sessionId))!);
    await child.commit((batch) => {
      const [{ turnId }] = batch.state.inbox;
      batch.add('turn.started', { definition: '' }, 'engine', turnId);
      cancelTurn(batch, turnId, 'cancelled', 'client');
      batch.add('model.discarded', { request: 0, model: 'm', usage: noUsage, costUsd: 2 }, 'model', turnId);
    });
    const crashing = { session: child.session, state: child.state, commit: async () => undefined };
    for (const each of [crashing, child]) await deliver({ storage, wake: async () => undefined }, each as never);
    expect([(await log.refresh()).stats.costUsd, child.state.reports]).toEqual([2, []]);
  });
});

test('prune takes a tree once all of it is old, and leaves a fork of it', async () => {
  const session = shared.engine.session(root, 'aged');
  await session.ask('job');
  await session.fork({ id: 'kept' });
  await until(async () => (await world.sql(`select from rails.heads where id like 'aged%' and active`)).length === 0);
  const tree = await ids('aged');
  const age = (some: string[]) =>
    world.sql(`update rails.heads set updated_at = now() - interval '2 days' where id = any($1)`, [some]);
  const prune = (options = {}) => shared.client.prune({ olderThan: '1d', agent: 'root', ...options });
  await age(tree.slice(0, 2));
  expect(await prune()).toEqual([]);
  await age(tree);
  expect([await prune({ dryRun: true }), await prune(), await ids('aged')]).toEqual([tree, tree, []]);
  expect(await shared.client.session(root, 'kept').messages()).toHaveLength(4);
});

test('a hand-off passes the conversation and the store on, for later turns too, and can be handed back', async () => {
  const session = shared.engine.session(triage);
  expect((await session.ask('I want my money')).text).toBe('Billing here. I want my money');
  expect((await session.store()).counters.refunds).toBe(1);
  expect((await session.ask('Thanks')).text).toMatch(/^Billing here/);
  expect((await session.ask('Back')).text).toBe('Triage again.');
});

test('nesting beyond the limit is an error for the deepest model, not for the tree', async () => {
  expect((await shared.engine.session(deep).ask('Dig')).text).toMatch(/nested at most 8 deep/);
});
