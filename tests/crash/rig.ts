import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Semaphore } from 'async-mutex';
import { connect, start, type ConnectionOptions, type Session } from 'durable-rails';
// Loaded now, since loading it beside other scenarios would stall them all.
import '../../src/worker/engine';
import { startMockProvider, type Responder } from '../support/mock-provider';
import { noteTo, readJournal, spawnWorker, type WorkerPlan } from '../support/worker-process';
import { collect, until } from '../support/world';
import program from './program';

export type Rig = Awaited<ReturnType<typeof makeRig>>;

/**
 * Gives a `test` whose bodies run side by side, since they mostly wait for timeouts. They run in one hook: once any
 * `test.concurrent` has ended, jest refuses the lazy imports of those still running.
 */
export function useScenarios() {
  const bodies: (() => Promise<unknown>)[] = [];
  const slots = new Semaphore(4);
  const limited = (body) => Promise.race([body(), sleep(400_000, 0, { ref: false }).then(() => timedOut())]);
  const timedOut = () => Promise.reject(new Error('The scenario did not end.'));
  let outcomes: PromiseSettledResult<unknown>[];
  beforeAll(async () => {
    outcomes = await Promise.allSettled(bodies.map((body) => slots.runExclusive(() => limited(body))));
  }, 1_800_000);
  return (name: string, body: () => Promise<unknown>) => {
    const index = bodies.push(body) - 1;
    test(name, () => {
      if (outcomes[index].status === 'rejected') throw outcomes[index].reason;
    });
  };
}

/** Each rig has its own agent, and so its own queue, which lets the tests of a file wait for timeouts together. */
export async function withRig(connection: ConnectionOptions, script: Responder, body: (rig: Rig) => Promise<void>) {
  const cleanUps: (() => unknown)[] = [];
  try {
    await body(await makeRig(connection, script, (cleanUp) => void cleanUps.push(cleanUp)));
  } finally {
    for (const cleanUp of cleanUps.reverse()) await cleanUp();
  }
}

async function makeRig(connection: ConnectionOptions, script: Responder, defer: (cleanUp: () => unknown) => void) {
  const folder = mkdtempSync(join(tmpdir(), 'rails-crash-'));
  defer(() => rmSync(folder, { recursive: true, force: true }));
  const mock = await startMockProvider(script);
  defer(() => mock.close());
  const client = await connect(connection);
  defer(() => client.close());
  const journal = join(folder, 'journal');
  const name = `agent-${randomBytes(4).toString('hex')}`;
  const settings = { name, model: mock.model(), release: join(folder, 'release') };
  const agent = (changes = {}) => program({ ...settings, ...changes }, noteTo(journal));

  return {
    mock,
    client,
    agent,
    defer,
    session: client.session(agent(), name),
    journal: (point?: string) => readJournal(journal, point),
    /** The step of each request that the provider got. */
    asked: () => mock.requests.map(({ step }) => step),
    waiting: (count = 1) => until(() => readJournal(journal, 'waiting').length >= count),
    release: () => writeFileSync(settings.release, ''),
    spawn({ die, options }: Partial<WorkerPlan> = {}) {
      const plan = { program: join(__dirname, 'program.js'), settings, journal, die };
      const worker = spawnWorker({ ...plan, options: { ...connection, ...options } });
      defer(worker.kill);
      return worker;
    },
    /** A worker in the test's own process, for one that need not be killed. */
    async start(agents = [agent()], options = {}) {
      const engine = await start({ agents, ...connection, ...options });
      defer(() => engine.close({ grace: 0 }));
      return engine;
    },
  };
}

/** Calls these tools, one a step, and then says "Done." */
export function steps(...tools: string[]): Responder {
  return ({ step }) => (step < tools.length ? { toolCalls: [{ name: tools[step], input: { step } }] } : 'Done.');
}

export async function results(session: Session) {
  return (await collect(session.events({ types: ['tool.finished'] }))).map(({ data }) => data);
}
