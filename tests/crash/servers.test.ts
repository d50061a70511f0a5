import { stackStatus } from '../../src/local';
import { startProxy } from '../storage/proxy';
import { gate } from '../support/mock-provider';
import { until, useWorld } from '../support/world';
import { wipeTemporal, withHome } from './home';
import { steps, useScenarios, withRig, type Rig } from './rig';

const { databaseUrl, temporal, onWarning } = useWorld().connection;
const scenario = useScenarios();

/** The server that `shared` leaves out runs in a home of its own, where it can be killed. */
function withOwnServer(shared: object, body: (rig: Rig, home: string) => Promise<void>) {
  return withHome((home) =>
    withRig({ home, onWarning, ...shared }, steps('work', 'wait', 'work'), (rig) => body(rig, home)),
  );
}

for (const which of ['the same', 'a new'])
  scenario(`a turn outlives Temporal's data, on ${which} worker`, () =>
    withOwnServer({ databaseUrl }, async (rig, home) => {
      const worker = rig.spawn();
      const turn = await rig.session.send('Go');
      await rig.waiting();
      if (which === 'a new') await worker.kill();
      await wipeTemporal(home);
      if (which === 'a new') await until(() => rig.start().catch(() => undefined));
      rig.release();
      expect(await turn.result()).toMatchObject({ status: 'completed', text: 'Done.' });
      expect(rig.asked()).toEqual([0, 1, 2, 3]);
      expect(rig.journal('work').map(({ step }) => step)).toEqual([0, 2]);
      expect(rig.journal('waiting')).toHaveLength(which === 'a new' ? 2 : 1);
      expect((await rig.session.store()).counters).toEqual({ work: 2, wait: 1 });
    }),
  );

scenario('killing Postgres under a model call and under a tool loses nothing, and repeats nothing', () =>
  withOwnServer({ temporal }, async (rig, home) => {
    const killPostgres = async () => process.kill((await stackStatus({ home })).postgres.pid, 'SIGKILL');
    const reply = gate();
    rig.mock.reply({ toolCalls: [{ name: 'work', input: { step: 0 } }], hold: reply.hold });
    rig.spawn();
    const turn = await rig.session.send('Go');
    await rig.mock.received(1);
    await killPostgres();
    reply.release();
    await rig.waiting();
    await until(async () => (await stackStatus({ home })).postgres.running);
    await killPostgres();
    rig.release();
    expect((await turn.result()).usage).toEqual(rig.mock.billed());
    expect(rig.asked()).toEqual([0, 1, 2, 3]);
    expect(rig.journal('waiting')).toHaveLength(1);
    expect((await rig.session.store()).counters).toEqual({ work: 2, wait: 1 });
  }),
);

for (const type of ['model.replied', 'queue.leased'])
  scenario(`a long outage that begins as ${type} commits changes nothing`, () =>
    withRig({ databaseUrl, temporal, onWarning }, steps('take'), async (rig) => {
      const proxy = await startProxy(databaseUrl);
      rig.defer(proxy.close);
      const restore = (message: string) => message.startsWith('A result is waiting') && proxy.restore();
      await rig.start(undefined, { databaseUrl: proxy.url, onWarning: restore });
      await rig.session.update((store) => [...'abc'].forEach((job) => store.push('jobs', job)));
      proxy.loseAnswer(['rails.commit', type], { stayDown: true });
      expect(await rig.session.ask('Go')).toMatchObject({ status: 'completed' });
      expect(proxy.lost()).toBe(1);
      expect(rig.asked()).toEqual([0, 1]);
      expect(rig.journal('take')).toMatchObject([{ item: ['a', 'b'] }]);
      const tokens = rig.mock.billed().input + rig.mock.billed().output;
      expect(await rig.session.store()).toMatchObject({
        counters: { take: 1 },
        queues: { jobs: ['c'] },
        stats: { tokens },
      });
    }),
  );
