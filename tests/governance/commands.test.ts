import { agent, scripted, tool } from 'durable-rails';
import { cliPath, launch } from '../cli/support';
import { calls, until, useWorld } from '../support/world';

const world = useWorld();
const paid: unknown[] = [];
const pay = tool({
  name: 'pay',
  description: '',
  input: { type: 'object' },
  approval: true,
  run: (input) => paid.push(input),
});
const clerk = agent({
  name: 'clerk',
  tools: [pay],
  model: scripted([calls(['pay', { usd: 1 }], ['pay', { usd: 2 }]), 'Paid.']),
});
const boss = agent({ name: 'boss', agents: [clerk], model: scripted([calls(['clerk', { task: 'Pay' }]), 'Done.']) });

function cli(...args: string[]) {
  const started = launch(process.execPath, [cliPath, ...args], { env: { ...world.env(), FORCE_COLOR: '' } });
  world.defer(() => started.child.kill('SIGKILL'));
  return started;
}

test('without a terminal, a turn says how to decide a sub-agent’s calls, and the commands do it', async () => {
  const engine = await world.start(boss);
  const waiting = cli('send', 'bills', 'Go', '--agent', 'boss', '--wait');
  await until(() => waiting.seen.stderr.match(/durable-rails approve bills \d+-\d+/g)?.length === 2);
  const listed = JSON.parse((await cli('approvals', '--json').done).stdout);
  expect(listed.map(({ input }) => input.usd).sort()).toEqual([1, 2]);

  const approved = await cli('approve', 'bills', listed[0].id, '--input', '{"usd":3}', '--by', 'finance').done;
  expect(approved).toMatchObject({ code: 0, stdout: `Approved ${listed[0].id}.\n` });
  await cli('deny', listed[1].sessionId, listed[1].id, '--reason', 'twice').done;
  expect(await waiting.done).toMatchObject({
    code: 0,
    stdout: 'Done.\n',
    stderr: expect.stringContaining('pay approved by finance'),
  });
  expect(paid).toEqual([{ usd: 3 }]);
  const results = await (await engine.open(listed[1].sessionId)).messages({ role: 'tool' });
  expect(results.map(({ content }) => content)).toContain('A person denied this call: twice');

  // With no worker, a cancel has not reached the sub-agent, whose calls must not be approved all the same.
  const session = (await world.connect()).session(boss);
  await session.send('Go');
  const { id, sessionId } = await until(async () => (await session.approvals())[1]);
  await engine.close();
  await session.cancel();
  const child = await (await world.connect()).open(sessionId);
  expect([await child.status(), await child.approvals()]).toEqual(['waiting', []]);
  await expect(child.approve(id)).rejects.toMatchObject({ code: 'unknown_approval' });
});
