import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { Client, Connection } from '@temporalio/client';
import { gate } from '../support/mock-provider';
import { chainOf, workflowIdOf } from '../support/workflow-runs';
import { until, useWorld } from '../support/world';
import { results, steps, useScenarios, withRig } from './rig';

const { connection, env, sql } = useWorld();
const [left, right] = [useWorld(), useWorld()];
const scenario = useScenarios();

async function sendAndDie({ id }: { id: string }) {
  const sender = `
    require('node:diagnostics_channel').subscribe('durable-rails:commit', () => process.kill(process.pid, 'SIGKILL'));
    require('durable-rails').connect().then((client) => client.session(process.argv[1], process.argv[1]).send('Go', { id: 'lost' }));`;
  const sent = promisify(execFile)(process.execPath, ['-e', sender, id], { env: env(), cwd: __dirname });
  await expect(sent).rejects.toMatchObject({ signal: 'SIGKILL' });
}

scenario('a running workflow is signalled for a sender that died, and not again for the input that started it', () =>
  withRig(connection, steps('wait'), async (rig) => {
    const temporal = new Client({ connection: Connection.lazy(connection.temporal) });
    await rig.start();
    await rig.session.send('Go');
    await rig.waiting();
    const unsignalled = async () =>
      (await sql('select unsignalled from rails.heads where id = $1', [rig.session.id]))[0].unsignalled;
    expect(await unsignalled()).toBe(false);
    const workflowId = await workflowIdOf(temporal, rig.session);
    const signals = async () =>
      (await chainOf(temporal, workflowId)).flat().filter((event) => event.workflowExecutionSignaledEventAttributes)
        .length;
    const before = await signals();
    await sendAndDie(rig.session);
    await until(async () => !(await unsignalled()));
    rig.release();
    await rig.session.turn('lost').result();
    expect(await signals()).toBe(before + 1);
    await temporal.connection.close();
  }),
);

scenario('input is taken up though its sender died before it could signal', () =>
  withRig(connection, steps('work'), async (rig) => {
    await rig.start();
    await sendAndDie(rig.session);
    expect(await rig.session.turn('lost').result()).toMatchObject({ status: 'completed', text: 'Done.' });
    expect(rig.asked()).toEqual([0, 1]);
  }),
);

scenario('messages sent before any worker ever ran are answered in order', () =>
  withRig(
    connection,
    ({ step }) => `Reply ${step}`,
    async (rig) => {
      await rig.session.send('One');
      const last = await rig.session.send('Two');
      await rig.start();
      await last.result();
      expect((await rig.session.messages()).map(({ content }) => content).join()).toBe('One,Reply 0,Two,Reply 1');
    },
  ),
);

scenario('a deploy that adds an agent, and so changes the queue, strands no session', () =>
  withRig(connection, steps('work', 'wait'), async (rig) => {
    const old = rig.spawn();
    const running = await rig.session.send('Go');
    await rig.waiting();
    await old.kill();
    const queued = await rig.client.session(rig.agent()).send('Sent to the old queue');
    rig.release();
    await rig.start([rig.agent(), rig.agent({ name: 'added' })]);
    for (const turn of [running, queued]) expect(await turn.result()).toMatchObject({ status: 'completed' });
    expect(rig.journal('work')).toHaveLength(2);
    expect((await rig.session.store()).counters).toEqual({ work: 1, wait: 1 });
  }),
);

scenario("two programs on one database, and two databases on one namespace, never get each other's work", () =>
  withRig(left.connection, steps('work'), (one) =>
    withRig(right.connection, steps('work'), async (two) => {
      const programs = [
        { rig: one, name: 'same', version: 1 },
        { rig: one, name: 'other', version: 2 },
        { rig: two, name: 'same', version: 3 },
      ];
      for (const { rig, ...changes } of programs) await rig.start([rig.agent(changes)]);
      // Both databases begin with the same agent, session id and row number.
      for (const round of [0, 1, 2]) {
        await Promise.all(
          programs.map(({ rig, name, version }) => rig.client.session(name, name + round).ask(`For ${version}.`)),
        );
      }
      const pairs = ({ mock }) => mock.requests.map(({ raw }) => /Version (\d)/.exec(raw)[1] + /For (\d)/.exec(raw)[1]);
      expect(pairs(one).sort()).toEqual([...Array(6).fill('11'), ...Array(6).fill('22')]);
      expect(pairs(two)).toEqual(Array(6).fill('33'));
      expect([one, two].map((rig) => rig.journal('work').length)).toEqual([6, 3]);
    }),
  ),
);

scenario('a changed agent applies from the next turn, and a removed tool fails only its own call', () =>
  withRig(connection, steps(), async (rig) => {
    rig.mock.reply({ hold: gate().hold }, { toolCalls: [{ name: 'charge' }, { name: 'work' }] });
    const old = await rig.start();
    const turn = await rig.session.send('Go');
    await rig.mock.received(1);
    await old.close({ grace: 0 });
    await rig.start([rig.agent({ version: 2, without: 'charge' })]);
    expect(await turn.result()).toMatchObject({ status: 'completed' });
    expect((await results(rig.session)).sort((a, b) => a.call - b.call)).toMatchObject([
      { isError: true, output: 'Tool "charge" is no longer available.' },
      { isError: false },
    ]);
    await rig.session.ask('Again');
    const offered = rig.mock.requests.map(({ raw, body }) => `${/Version \d/.exec(raw)}, ${body.tools.length} tools`);
    expect(offered).toEqual([...Array(3).fill('Version 1, 4 tools'), 'Version 2, 3 tools']);
  }),
);
