import { createHash } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Steps } from '../activities';
import { Lifecycles } from '../activities/lifecycles';
import { Pace } from '../activities/pace';
import type { Runtime } from '../activities/runtime';
import { Backend } from '../client/backend';
import { Client } from '../client/client';
import type { Settings } from '../client/settings';
import type { Agent } from '../core/agent';
import { longestTimer, parseDuration, type Duration } from '../core/duration';
import { parseModel } from '../core/model';
import { checkOptions } from '../core/options';
import type { Services } from '../core/tool';
import type { McpServers } from '../mcp/servers';
import { prepareModel } from '../providers';
import { checkSchema } from '../schemas/validate';
import { registerRoutes } from '../storage/routes';
import { Queues } from './queues';
import { ScheduleKeeper } from './schedule-keeper';
import { runSinks } from './sink-worker';
import { Sweep } from './sweep';
import { TaskWorker } from './task-worker';
import { startPolling } from './temporal-worker';

export interface WorkerSettings {
  readonly agents: ReadonlyMap<string, Agent>;
  readonly services: Services;
  readonly concurrency: number;
  readonly placement: 'auto' | 'regular';
}

/** How long a worker that has let go of its calls waits for Temporal to hear of it. */
const reportMs = 5000;
const probeMs = 3000;

/** A worker and a client in one. */
export class Engine extends Client {
  private readonly draining = new AbortController();
  private readonly abandoned = new AbortController();
  private working: Promise<unknown> = Promise.resolve();
  private mcp?: McpServers;
  private closed?: Promise<void>;

  /** @internal */
  static async start(settings: Settings, worker: WorkerSettings): Promise<Engine> {
    for (const agent of worker.agents.values()) await checkSchemas(agent);
    const engine = new Engine(await Backend.open(settings), worker.agents);
    try {
      const work = (): Promise<void> => engine.work(worker);
      // The worker's loops would otherwise keep, for good, whichever span was active at the start.
      await (engine.backend.telemetry?.within(undefined, work) ?? work());
      return engine;
    } catch (error) {
      await engine.close();
      throw error;
    }
  }

  /** Whether this worker can take work now: it is not closing, and both servers answer within three seconds. */
  async ready(): Promise<boolean> {
    if (this.draining.signal.aborted) return false;
    const { storage, workflows } = this.backend;
    const answered = Promise.all([
      storage.db.run((query) => query.selectFrom('installation').select('id').execute(), 0),
      workflows.ping(),
    ]).then(
      () => true,
      () => false,
    );
    return Promise.race([answered, sleep(probeMs, false, { ref: false })]);
  }

  /** Takes no new work, and gives calls in flight `grace` (default 10 s) to commit. Another worker resumes the rest. */
  override async close(options: { readonly grace?: Duration } = {}): Promise<void> {
    checkOptions('close()', options, ['grace']);
    const timer = setTimeout(
      () => this.abandoned.abort(),
      parseDuration(options.grace ?? '10s', 'grace', longestTimer),
    );
    await (this.closed ??= this.shutDown()).finally(() => clearTimeout(timer));
  }

  private async work({ agents, services, concurrency, placement }: WorkerSettings): Promise<void> {
    const { backend } = this;
    const { storage } = backend;
    const names = [...agents.keys()].sort();
    const queue = `rails-${storage.installation}-${createHash('sha256').update(JSON.stringify(names)).digest('hex').slice(0, 12)}`;
    if ([...agents.values()].some(({ data }) => data.mcp)) {
      const { McpServers } = await import('../mcp/servers.js');
      this.mcp = new McpServers((message) => backend.warn(message));
    }
    const runtime: Runtime = {
      storage,
      agents,
      services,
      pace: new Pace(placement === 'auto'),
      draining: this.draining.signal,
      abandoned: this.abandoned.signal,
      wake: (session) => backend.wake(session),
      lifecycles: new Lifecycles(),
      mcp: this.mcp,
      telemetry: backend.telemetry,
      launchTasks: (log, before) => backend.launchTasks(log, before),
      warn: (message) => backend.warn(message),
    };
    setMaxListeners(0, runtime.draining, runtime.abandoned);

    const definitions = new Map<string, string>();
    for (const name of names) {
      const { data } = agents.get(name) as Agent;
      definitions.set(name, await storage.definitions.save(data));
      backend.served.set(name, queue);
    }
    await registerRoutes(storage.db, queue, definitions);
    const steps = new Steps(runtime, concurrency);
    const queues = new Queues(storage.db, queue);
    const schedules = new ScheduleKeeper(backend, queues, names);
    const activities = { ...steps.activities, fire: (key: string, at: string) => schedules.fire(key, at) };
    // The SDKs load while this thread would only wait for the workflow's to start.
    const [{ stopped }] = await Promise.all([
      startPolling({ backend, queue, activities, concurrency }, runtime.draining),
      ...[...agents.values()].map(({ options }) => prepareModel(parseModel(options.model))),
    ]);
    const tasks = new TaskWorker({ backend, activities: steps.taskActivities }, queues, names, runtime.draining);
    backend.onTasks = () => tasks.ensurePolling();
    this.working = Promise.all([
      stopped,
      tasks.run(),
      schedules.run(runtime.draining),
      runSinks(runtime),
      new Sweep(backend, queues, names).run(runtime.draining),
    ]).then(() => {
      this.abandoned.abort();
      return runtime.lifecycles.settled();
    });
  }

  private async shutDown(): Promise<void> {
    this.draining.abort();
    const gaveUp = new Promise((resolve) => this.abandoned.signal.addEventListener('abort', resolve)).then(() =>
      sleep(reportMs, undefined, { ref: false }),
    );
    await Promise.race([this.working, gaveUp]);
    this.abandoned.abort();
    await Promise.all([this.mcp?.close(), super.close()]);
  }
}

async function checkSchemas({ name, tools, options }: Agent): Promise<void> {
  await checkSchema(options.output, `Agent "${name}": output`);
  for (const tool of tools.values()) await checkSchema(tool.options.input, `Tool "${tool.name}": input`);
}
