import { gate } from '../support/mock-provider';
import { collect, until, useWorld } from '../support/world';
import { results, steps, useScenarios, withRig } from './rig';

const { connection } = useWorld();
const scenario = useScenarios();
const range = (length: number) => Array.from({ length }, (_, index) => index);

scenario('a call that kills five workers is given up, and the turn goes on', () =>
  withRig(connection, steps('work'), async (rig) => {
    const turn = await rig.session.send('Go');
    for (let life = 0; life < 5; life++) expect(await rig.spawn({ die: { at: 'work' } }).exited).toBe('SIGKILL');
    await rig.start();
    expect(await turn.result()).toMatchObject({ status: 'completed' });
    expect(rig.journal('work').map(({ attempt }) => attempt)).toEqual([1, 2, 3, 4, 5]);
    expect(await results(rig.session)).toMatchObject([
      { outcome: 'unknown', output: expect.stringContaining('interrupted 5 times') },
    ]);
    expect((await rig.session.store()).counters).toEqual({});
  }),
);

const moments = [
  { when: 'during a model call', at: 'provider' },
  { when: 'during a tool', at: 'work' },
  { when: 'just after a reply commits', at: 'model.replied' },
  { when: 'just after a result commits', at: 'tool.finished' },
];
const cases = (['auto', 'regular'] as const).flatMap((placement) => moments.map((each) => ({ ...each, placement })));

// A call is local only once it has been seen to be quick, so the turn goes on until one is.
for (const { when, at, placement } of cases)
  scenario(`SIGKILL ${when}, with ${placement} placement`, async () => {
    const local = placement === 'auto';
    let respond;
    await withRig(
      connection,
      (request) => respond(request),
      async (rig) => {
        const worker = rig.spawn({ options: { placement }, die: { at, local, skip: 2 } });
        let killedStep: number | undefined;
        let last = Infinity;
        respond = async ({ step }) => {
          if (at === 'provider' && !killedStep && step >= 2 && rig.journal('model.requested').at(-1).local === local) {
            killedStep = step;
            await worker.kill();
          }
          return step < last ? { toolCalls: [{ name: 'work', input: { step } }] } : 'Done.';
        };
        const turn = await rig.session.send('Go');
        expect(await worker.exited).toBe('SIGKILL');
        const death = rig.journal().at(-1);
        expect(death).toMatchObject({ point: at === 'provider' ? 'model.requested' : at, local });
        if (!local) expect(rig.journal().filter((each) => each.local && /^(model|tool)/.test(each.point))).toEqual([]);

        last = rig.mock.requests.length + 2;
        await rig.start(undefined, { placement });
        expect(await turn.result()).toMatchObject({ status: 'completed', text: 'Done.' });
        const withRepeat = (count, repeated) =>
          range(count).flatMap((step) => (step === repeated ? [step, step] : step));
        expect(rig.asked()).toEqual(withRepeat(last + 1, killedStep));
        const runs = rig.journal('work');
        expect(runs.map(({ step }) => step)).toEqual(withRepeat(last, death.step));
        expect(new Set(runs.map(({ idempotencyKey }) => idempotencyKey)).size).toBe(last);
        expect(await rig.session.store()).toMatchObject({
          counters: { work: last },
          stats: { steps: last + 1, toolCalls: last, toolErrors: 0 },
        });
      },
    );
  });

scenario('a repeated attempt pops the same items, and they leave the queue once', () =>
  withRig(connection, steps('take', 'take'), async (rig) => {
    await rig.session.update((store) => [...'abcde'].forEach((job) => store.push('jobs', job)));
    const turn = await rig.session.send('Go');
    expect(await rig.spawn({ die: { at: 'take' } }).exited).toBe('SIGKILL');
    await rig.start();
    await turn.result();
    expect(rig.journal('take').map(({ item }) => item.join(''))).toEqual(['ab', 'ab', 'cd']);
    expect(await rig.session.store()).toMatchObject({ counters: { take: 2 }, queues: { jobs: ['e'] } });
  }),
);

scenario('an unrepeatable tool that a crash interrupts is "unknown", and does not run again', () =>
  withRig(connection, steps('charge'), async (rig) => {
    const turn = await rig.session.send('Go');
    expect(await rig.spawn({ die: { at: 'charge' } }).exited).toBe('SIGKILL');
    await rig.start();
    expect(await turn.result()).toMatchObject({ status: 'completed' });
    expect(rig.journal('charge')).toHaveLength(1);
    expect(await results(rig.session)).toMatchObject([{ outcome: 'unknown', isError: true }]);
    expect(rig.mock.requests[1].raw).toContain('outcome of this call is unknown');
    expect((await rig.session.store()).counters).toEqual({});
  }),
);

scenario('SIGKILL during a summary has it written again, and just after one does not', () =>
  withRig(connection, steps(), async (rig) => {
    const worker = rig.spawn();
    await rig.session.ask('A long story. '.repeat(500));
    rig.mock.reply(
      { status: 400, error: 'prompt is too long: 300000 tokens > 200000 maximum' },
      { text: 'Lost.', hold: gate().hold },
      'The gist.',
    );
    const turn = await rig.session.send('Go on');
    await until(() => rig.mock.requests.length === 3);
    await worker.kill();
    expect(await rig.spawn({ die: { at: 'context.compacted' } }).exited).toBe('SIGKILL');
    await rig.start();
    expect(await turn.result()).toMatchObject({ status: 'completed', text: 'Done.' });
    const [, , lost, kept, ...after] = rig.mock.requests.map(({ raw }) => raw);
    expect(kept).toBe(lost);
    expect(after).toEqual([expect.stringContaining('The gist.')]);
    expect(await collect(rig.session.events({ types: ['context.compacted'] }))).toHaveLength(1);
  }),
);

scenario('a stream across a crash takes back the lost text, and repeats nothing', () =>
  withRig(connection, steps(), async (rig) => {
    rig.mock.reply({ text: 'A reply that is lost.', after: 'text', hold: gate().hold }, 'The reply that counts.');
    const worker = rig.spawn();
    const turn = await rig.session.send('Go');
    const seen = [];
    const streamed = (async () => {
      for await (const event of turn.stream()) seen.push(event);
    })();
    // If the scenario fails first, closing the client ends the stream, and that must not fail the others.
    streamed.catch(() => undefined);
    await until(() => seen.some(({ type }) => type === 'text.delta'));
    await worker.kill();
    await rig.start();
    await streamed;
    const text = seen.map(({ type, data }) => (type === 'text.reset' ? '|' : type === 'text.delta' ? data.text : ''));
    expect(text.join('')).toMatch(/^A[^|]*\|The reply that counts\.$/);
    expect(seen.filter(({ type }) => !type.startsWith('text.'))).toEqual(await collect(rig.session.events()));
  }),
);

scenario('a frozen worker that wakes after its call was taken over writes nothing', () =>
  withRig(connection, steps('wait'), async (rig) => {
    const frozen = rig.spawn();
    const turn = await rig.session.send('Go');
    await rig.waiting();
    frozen.signal('SIGSTOP');
    const engine = await rig.start();
    await rig.waiting(2);
    rig.release();
    await turn.result();
    await engine.close();
    frozen.signal('SIGCONT');
    // Only the thawed worker can take this turn, and it has dealt with its old attempt by the end of it.
    await rig.session.ask('Again');
    expect(await results(rig.session)).toMatchObject([{ outcome: 'ok' }]);
    expect((await rig.session.store()).counters).toEqual({ wait: 1 });
  }),
);
