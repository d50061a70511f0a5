import { agent, always, counter, dialogue, flow, scripted, stop, team, type Session } from 'durable-rails';
import { collect, until, useWorld } from '../support/world';

const world = useWorld();

const echo = (name: string) =>
  agent({ name, model: scripted(({ messages, step }) => `${name}${step}(${messages.at(-1)?.content})`) });
const [a, b, late] = ['a', 'b', 'late'].map(echo);
const broken = agent({ name: 'broken', model: scripted([]) });

const review = flow({
  name: 'review',
  start: 'draft',
  nodes: {
    draft: { agent: a, prompt: 'on {input}' },
    check: { run: ({ store }) => void store.increment('drafts') },
    signOff: { waitFor: ['approve', 'reject'] },
    publish: { parallel: [{ agent: b, prompt: '{draft} {output}' }, { agent: broken }] },
  },
  edges: [
    { from: 'draft', to: 'check' },
    { from: 'check', to: 'draft', when: counter('drafts').lt(2) },
    { from: 'check', to: 'signOff' },
    { from: 'signOff', to: 'publish', on: 'approve' },
  ],
});
const counting = flow({
  name: 'counting',
  start: 'up',
  maxSteps: 4,
  nodes: {
    up: {
      run({ output, store }) {
        store.increment('visits');
        if (output === 'throw') throw new Error('no');
        return Number(output) + 1;
      },
    },
  },
  edges: [{ from: 'up', to: 'up', when: ({ output }) => output !== 3 }],
});
const inner = team({ name: 'inner', members: [{ name: 'shout', run: ({ input }) => input.toUpperCase() }] });
const crew = team({ name: 'crew', members: [a, broken, inner] });
const talk = dialogue({
  name: 'talk',
  between: [a, b],
  rounds: 2,
  until: ({ output }) => String(output).includes('enough'),
});

const relay = flow({ name: 'relay', start: 'wait', nodes: { wait: { waitFor: 'go' } } });
const typo = flow({
  name: 'typo',
  start: 'ask',
  nodes: { ask: { agent: relay }, next: { agent: 'nobody' } },
  edges: [{ from: 'ask', to: 'next', when: ({ output }) => output === null }],
});

const shared = world.share([review, counting, crew, talk, late, typo]);
const waiting = (session: Session) => until(async () => (await session.status()) === 'waiting');

test('a flow cycles, waits for its event, and keeps the answers of the branches that did not fail', async () => {
  const session = shared.engine.session(review);
  const turn = await session.send('cats');
  await waiting(session);
  expect(await session.flow.position()).toMatchObject({ node: 'signOff', waitingFor: ['approve', 'reject'] });
  await expect(session.emit('aprove')).rejects.toThrow('The events are: approve, reject');
  await session.emit('approve', 'ok');
  expect((await turn.result()).output).toEqual([
    { agent: 'b', status: 'completed', text: 'b0(a1(on cats) ok)' },
    { agent: 'broken', status: 'failed', text: '', error: expect.any(String) },
  ]);
});

test('an early event is kept, once for each id, and nodes can be added while a flow runs', async () => {
  const session = shared.engine.session(review);
  await session.emit('reject', undefined, { id: 'click' });
  await session.emit('reject', undefined, { id: 'click' });
  expect((await session.ask('dogs')).text).toBe('a1(on dogs)');

  const turn = await session.send('fish');
  await waiting(session);
  await expect(session.flow.add({ nodes: { lost: { agent: late } } })).rejects.toThrow('no edge leads');
  await expect(session.flow.add({ edges: [{ from: 'draft', to: 'check', when: () => true }] })).rejects.toMatchObject({
    code: 'not_serializable',
  });
  await session.flow.add({
    nodes: { appeal: { agent: late } },
    edges: [{ from: 'signOff', to: 'appeal', on: 'reject' }],
  });
  await session.emit('reject');
  expect((await turn.result()).text).toBe('late0(a2(on fish))');
  expect(await session.flow.toMermaid()).toContain('n2 -->|"on reject"| n4');
});

test('a cycle ends by its condition or at the step limit, and a node that throws fails the turn by name', async () => {
  const session = shared.engine.session(counting);
  expect(await session.ask('0')).toMatchObject({ status: 'completed', output: 3, text: '3' });
  expect(await session.ask('10')).toMatchObject({ status: 'stopped', reason: 'max_steps', output: 14 });
  await expect(session.ask('throw')).rejects.toThrow('Node "up" failed: no');
  expect((await session.store()).counters.visits).toBe(8);
  await expect(session.ask('0', { model: 'gpt-5' })).rejects.toThrow('is a flow');
});

test('a stepwise turn runs one node at a time', async () => {
  const session = shared.engine.session(counting);
  const turn = await session.send('0', { stepwise: true });
  expect(await session.flow.step()).toMatchObject({ last: 'up', next: 'up' });
  expect((await session.store()).counters.visits).toBe(1);
  expect(await session.status()).toBe('waiting');
  await session.flow.resume();
  expect((await turn.result()).output).toBe(3);
});

test('a team broadcasts, instructs one, pipes, and changes its members', async () => {
  const session = shared.engine.session(crew);
  expect((await session.ask('hi')).text).toMatch(
    /^a: a0\(hi\)\n\nbroken: \[Agent "broken" failed.*\n\ninner: shout: HI$/s,
  );
  expect((await session.ask('you', { to: 'a' })).text).toBe('a1(you)');
  await session.members.add(late);
  await session.members.remove('broken');
  expect(await session.members.list()).toEqual(['a', 'inner', 'late']);
  expect((await session.ask('x', { through: ['late', 'a'] })).text).toBe('a2(late0(x))');
  await expect(session.ask('x', { to: 'broken' })).rejects.toThrow('has no member "broken"');
  await expect(shared.engine.session(a).ask('x', { to: 'b' })).rejects.toThrow('is for a team');
});

test('null is an output like any other, and an agent that no worker serves fails its node', async () => {
  const session = shared.engine.session(typo);
  const turn = await session.send('x');
  const { data } = await until(async () => (await collect(session.events({ types: ['child.requested'] })))[0]);
  const child = shared.engine.session(relay, data.sessionId);
  await child.emit('go', null, { id: 'once' });
  await expect(turn.result()).rejects.toThrow('Agent "nobody" failed: no worker has served it');

  const fork = await child.fork();
  await fork.emit('go', null, { id: 'once' });
  expect(await collect(fork.events({ types: ['event.emitted'] }))).toHaveLength(1);
});

test('a dialogue ends after its rounds, or earlier when told', async () => {
  expect((await shared.engine.session(talk).ask('x')).text).toBe('b1(a1(b0(a0(x))))');
  const session = shared.engine.session(talk);
  expect((await session.ask('enough')).status).toBe('completed');
  expect(await collect(session.events({ types: ['node.finished'] }))).toHaveLength(1);
});

test('a flow with an unknown or unreachable node is refused, and a good one prints itself', () => {
  const nodes = { one: { run: () => 1 }, two: { waitFor: 'a"]<b>' } };
  const make = (edges, start = 'one') => flow({ name: 'f', start, nodes, edges });
  expect(() => make([{ from: 'one', to: 'tow' }])).toThrow('unknown node "tow"');
  expect(() => make([])).toThrow('no edge leads from "one" to the node "two"');
  expect(() => make([{ from: 'one', to: 'two', on: 'x' }])).toThrow('does not wait for');
  expect(
    make([{ from: 'one', to: 'two', when: counter('n').gte(2) }])
      .toMermaid()
      .split('\n'),
  ).toEqual([
    'flowchart TD',
    '  n0("one")',
    '  n1{{"two: a#34;#93;#60;b#62;"}}',
    '  start((start)) --> n0',
    '  n0 -->|"n gte 2"| n1',
  ]);
});

test('a team refuses a rule, which it would never run, and clearing its history makes its members forget', async () => {
  const session = shared.engine.session(crew);
  await expect(session.rules.add({ name: 'halt', when: always(), do: stop('No') })).rejects.toThrow('would never run');
  const ask = async () => (await session.ask('hi', { to: 'a' })).text;
  expect(await ask()).toBe('a0(hi)');
  await session.clearHistory();
  expect([await ask(), await ask()]).toEqual(['a0(hi)', 'a1(hi)']);
});
