import { agent, scripted, tool, type Message } from 'durable-rails';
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
  expect((await turn.result()).text).toBe('safe for undefined');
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
  if (how === 'cancel') expect((await session.store()).stats.costUsd).toBeGreaterThan(0);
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
