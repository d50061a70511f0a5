import { z } from 'zod';
import {
  agent,
  always,
  blockTool,
  counter,
  guardrail,
  requireApproval,
  scripted,
  tool,
  type Session,
} from 'durable-rails';
import { calls, collect, until, useWorld } from '../support/world';

const world = useWorld();

const paid: number[] = [];
const pay = (approval?: (input: { usd: number }) => boolean) =>
  tool({
    name: 'pay',
    description: '',
    input: z.object({ usd: z.number() }),
    approval,
    run: ({ usd }) => (paid.push(usd), `paid ${usd}`),
  });
const paying = (...amounts: number[]) =>
  scripted(({ messages }) =>
    messages.at(-1)?.content === 'Pay' ? calls(...amounts.map((usd): [string, unknown] => ['pay', { usd }])) : 'done',
  );

const clerk = agent({ name: 'clerk', model: paying(5, 500, 900), tools: [pay(({ usd }) => usd > 100)] });
const capped = guardrail({
  name: 'cap',
  on: 'tool',
  check: (_, { value }) => ({ action: 'rewrite', value: { usd: Math.min(7, value.usd) } }),
});
const ruled = agent({
  name: 'ruled',
  model: scripted(({ messages }) =>
    messages.at(-1)?.content === 'Pay' ? calls(['pay', { usd: 70 }]) : messages.at(-1)!.content,
  ),
  guardrails: [capped],
  tools: [pay()],
  rules: [
    { name: 'ask', when: always(), do: requireApproval('pay') },
    { name: 'freeze', when: counter('frozen').gt(0), do: blockTool('pay', 'frozen') },
  ],
});

beforeEach(() => void (paid.length = 0));
const waiting = (session: Session) => until(async () => (await session.status()) === 'waiting' && session.approvals());
const results = async (session: Session) => (await session.messages({ role: 'tool' })).map(({ content }) => content);

test('decisions come in any order and with no worker, take effect once, and a message sent meanwhile is kept', async () => {
  const first = await world.start(clerk);
  const session = (await world.connect()).session(clerk);
  const turn = await session.send('Pay');
  const [small, large] = (await waiting(session)).sort((a, b) =>
    JSON.stringify(a.input).localeCompare(JSON.stringify(b.input)),
  );
  expect([small, large]).toMatchObject([{ tool: 'pay', input: { usd: 500 } }, { input: { usd: 900 } }]);
  expect(paid).toEqual([5]);
  expect(await world.sql('select active from rails.heads where id = $1', [session.id])).toEqual([{ active: false }]);
  await first.close();

  const typed = await session.send('Are you there?');
  await session.deny(large.id, { by: 'finance', reason: 'too much' });
  await expect(session.approve(small.id, { input: { usd: 'lots' } })).rejects.toThrow(/still waits.*usd/);
  const racing = await Promise.allSettled(
    [1, 2].map(() => session.approve(small.id, { by: 'finance', input: { usd: 450 } })),
  );
  expect(racing.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);
  await expect(session.approve(large.id)).rejects.toMatchObject({
    code: 'approval_decided',
    message: expect.stringContaining('denied by "finance"'),
  });
  await expect(session.deny('nope')).rejects.toMatchObject({ code: 'unknown_approval' });

  await world.start(clerk);
  expect((await turn.result()).status).toBe('completed');
  expect((await typed.result()).text).toBe('done');
  expect(paid).toEqual([5, 450]);
  expect(await results(session)).toEqual(['paid 5', 'paid 450', 'A person denied this call: too much']);
});

test('a rule asks about the guarded input unless another blocks the call, the model hears of an edit, and a cancel withdraws', async () => {
  const session = (await world.start(ruled)).session(ruled);
  const approved = await session.send('Pay');
  const [asked] = await waiting(session);
  expect(asked.input).toEqual({ usd: 7 });
  await session.approve(asked.id, { input: { usd: 6 } });
  expect((await approved.result()).text).toMatch(/approved this call changed its input to: {"usd":6}.*\npaid 6$/);

  const cancelled = await session.send('Pay');
  const [{ id }] = await waiting(session);
  await cancelled.cancel();
  expect(await session.approvals()).toEqual([]);
  await expect(session.approve(id)).rejects.toThrow('already withdrawn');

  await session.update((store) => store.increment('frozen'));
  await session.ask('Pay');
  expect(paid).toEqual([6]);
  expect(await results(session)).toEqual([
    'paid 6',
    expect.stringContaining('before this call ran'),
    'Blocked: frozen',
  ]);
  expect(await collect(session.events({ types: ['approval.requested'] }))).toMatchObject([
    { cause: 'rule:ask' },
    { cause: 'rule:ask' },
  ]);
});
