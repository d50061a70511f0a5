import { z } from 'zod';
import { agent, counter, rule, scripted, stop, system, template, tool } from 'durable-rails';
import { calls, collect, gate, useWorld } from '../support/world';

const world = useWorld();

const fail = tool({
  name: 'fail',
  description: 'Counts a failure, then throws',
  input: z.object({ why: z.string().default('no reason') }),
  run({ why }, { store }) {
    store.increment('errors');
    throw new Error(why);
  },
});

test('tools write the store, a rule reads it and steers the model, and another client reads it all', async () => {
  const worker = agent({
    name: 'steered',
    model: scripted(({ messages }) => (messages.at(-1)?.rule ? `Told: ${messages.at(-1)?.content}` : calls('fail'))),
    tools: [fail],
    rules: [rule({ name: 'rethink', when: counter('errors').gte(2), do: template('{errors} errors, {missing}') })],
  });
  const engine = await world.start(worker);
  const result = await engine.session(worker, 'one').ask('Go');
  expect(result).toMatchObject({ status: 'completed', text: 'Told: 2 errors, {missing}', costUsd: 0 });

  const session = await (await world.connect()).open('one');
  expect(await session.store()).toMatchObject({
    counters: { errors: 2 },
    stats: { steps: 3, toolErrors: 2, messages: 7 },
  });
  expect((await session.messages()).map(({ role }) => role).join()).toBe(
    'user,assistant,tool,assistant,tool,system,assistant',
  );
  const events = await collect(session.events());
  expect(events.map(({ seq }) => seq)).toEqual(events.map((_, index) => index + 1));
  expect(events.findLast(({ type }) => type === 'counter.changed')).toMatchObject({
    cause: 'tool:fail',
    turnId: result.turnId,
    data: { key: 'errors', value: 2, previous: 1 },
  });
  expect(await world.sql(`select key, value from rails.counters where session_id = 'one'`)).toEqual([
    { key: 'errors', value: 2 },
  ]);
  expect(await world.sql(`select content from rails.messages where session_id = 'one' and is_error`)).toEqual([
    { content: 'no reason' },
    { content: 'no reason' },
  ]);
});

test('guidance is given once while its condition holds, and a stop rule ends the turn', async () => {
  const worker = agent({
    name: 'stopped',
    model: scripted(() => calls('fail')),
    tools: [fail],
    rules: [
      rule({ name: 'nudge', when: counter('errors').gte(1), do: system('Careful.') }),
      rule({ name: 'enough', when: counter('errors').gte(4), do: stop('too many errors') }),
    ],
  });
  const session = (await world.start(worker)).session(worker);
  expect(await session.ask('Go')).toMatchObject({ status: 'stopped', reason: 'too many errors' });
  expect(await session.messages({ role: 'system' })).toEqual([{ role: 'system', content: 'Careful.', rule: 'nudge' }]);
});

test.each(['auto', 'regular'] as const)('a long turn counts every step, with %s placement', async (placement) => {
  const maxSteps = placement === 'auto' ? 300 : 110;
  const worker = agent({
    name: placement,
    model: scripted(() => calls('fail')),
    tools: [fail],
    maxSteps,
    context: { maxMessages: 6 },
  });
  const session = (await world.start(worker, { placement })).session(worker);
  expect(await session.ask('Go')).toMatchObject({ status: 'stopped', reason: 'max_steps' });
  expect((await session.store()).counters.errors).toBe(maxSteps);
});

test('a steer that would gain roles, or act as another user, gets a turn of its own', async () => {
  const held = gate();
  const worker = agent({ name: 'roles', model: scripted(async () => (await held.wait(), 'ok')) });
  const session = (await world.start(worker)).session(worker);
  const running = await session.send('Go', { user: { id: 'ada', roles: ['admin'] } });
  await held.reached;
  const steers = [];
  for (const user of [undefined, { id: 'bob', roles: ['admin'] }, { id: 'ada' }, { id: 'ada', roles: ['x', 'admin'] }])
    steers.push(await session.send('Also', { whenBusy: 'steer', user }));
  held.open();
  const hosts = await Promise.all(steers.map(async (steer) => (await steer.result()).turnId));
  expect(hosts).toEqual([steers[0].id, steers[1].id, steers[2].id, running.id]);
});
