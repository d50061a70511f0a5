import { randomUUID } from 'node:crypto';
import { describeError, RailsError } from '../core/errors';
import { cloneJson, toJson, type Json } from '../core/json';
import { show } from '../core/options';
import type { CheckFunction } from '../core/rules/conditions';
import { holdsWithChecks } from '../core/rules/judge';
import { readValue } from '../core/rules/read';
import { runnableTasks, unwantedTasks, withoutTask, type OpenTask, type TaskOutcome } from '../core/tasks/plan';
import { callTask, findTask, type Task } from '../core/tasks/task';
import { checkRoomForTasks, type LocalRequest, type TasksBackend, type TaskStatus } from '../core/tasks/tasks';
import type { Runtime } from './runtime';

/** How many finished tasks are remembered. */
const remembered = 10_000;

type Ended = TaskOutcome & { readonly task: string };

interface Job {
  readonly task: Task;
  readonly locals: readonly unknown[];
  readonly controller: AbortController;
  readonly ended: Promise<Ended>;
  readonly end: (outcome: Ended) => void;
  status: TaskStatus;
  begun?: true;
}

/** Tasks that last as long as the process. They follow the same plan as durable ones, and their writes land at once. */
export class MemoryTasks implements TasksBackend {
  private open: OpenTask[] = [];
  private readonly jobs = new Map<string, Job>();
  private readonly finished = new Set<string>();

  constructor(private readonly runtime: Runtime) {}

  nextId(): string {
    return randomUUID();
  }

  request(requests: readonly LocalRequest[]): Promise<void> {
    if (this.jobs.has(requests[0]?.request.taskId ?? '')) return Promise.resolve();
    checkRoomForTasks(this.open.length + requests.length);
    const found = requests.map((each) => ({ ...each, task: each.task ?? findTask(new Map(), each.request.task) }));
    for (const { request, task, locals } of found) {
      let end!: Job['end'];
      const ended = new Promise<Ended>((resolve) => (end = resolve));
      this.jobs.set(request.taskId, { task, locals, controller: new AbortController(), ended, end, status: 'running' });
      this.open.push({ ...request, key: 0, attempts: 0 });
    }
    this.launch();
    return Promise.resolve();
  }

  status(id: string): Promise<TaskStatus | undefined> {
    return Promise.resolve(this.jobs.get(id)?.status);
  }

  outcome(id: string): Promise<Ended> {
    return (
      this.jobs.get(id)?.ended ??
      Promise.reject(new RailsError('unknown_task', `There is no task with the id ${show(id)}.`))
    );
  }

  cancel(id: string): Promise<void> {
    this.finish(id, { status: 'cancelled' });
    return Promise.resolve();
  }

  /** Calls a task in the current scope. */
  call(
    task: Task,
    args: Json,
    taskId = this.nextId(),
    signal: AbortSignal = new AbortController().signal,
    previous?: Json,
  ): unknown {
    return callTask(task, args, {
      ...this.runtime.context,
      signal,
      taskId,
      idempotencyKey: taskId,
      attempt: 1,
      previous: cloneJson(previous),
      services: {},
    });
  }

  private launch(): void {
    for (const open of runnableTasks(this.open)) {
      const job = this.jobs.get(open.taskId);
      if (!job || job.begun) continue;
      job.begun = true;
      this.runtime
        .apart(`task:${open.task}`, () => this.run(open, job))
        .then(
          (outcome) => this.finish(open.taskId, outcome),
          (error: unknown) => this.finish(open.taskId, { status: 'failed', error: describeError(error) }),
        );
    }
  }

  private async run(
    { taskId, args, when, previous }: OpenTask,
    { task, locals, controller }: Job,
  ): Promise<TaskOutcome> {
    const { ledger, context } = this.runtime;
    const check = (ref: number): unknown => (locals[ref] as CheckFunction)(context.store);
    if (when && !(await holdsWithChecks(when, (test) => readValue(ledger, test), check))) return { status: 'skipped' };
    controller.signal.throwIfAborted();
    return {
      status: 'completed',
      result: toJson(await this.call(task, args, taskId, controller.signal, previous), 'its result'),
    };
  }

  private finish(id: string, outcome: TaskOutcome): void {
    const ended = this.open.find(({ taskId }) => taskId === id);
    if (!ended) return;
    const unwanted = unwantedTasks(this.open, ended, outcome);
    this.settle(ended, outcome);
    for (const other of unwanted) this.settle(other, { status: 'cancelled' });
    this.launch();
  }

  private settle({ taskId, task }: OpenTask, outcome: TaskOutcome): void {
    const job = this.jobs.get(taskId) as Job;
    this.open = withoutTask(this.open, taskId, outcome);
    job.status = outcome.status;
    job.end({ ...outcome, task });
    if (outcome.status === 'cancelled') job.controller.abort();
    const [oldest = taskId] = this.finished.add(taskId);
    if (this.finished.size > remembered && this.finished.delete(oldest)) this.jobs.delete(oldest);
  }
}
