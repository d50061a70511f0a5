import { RailsError } from '../errors';
import { cloneJson, isList, toJson, type Json } from '../json';
import { checkName, limits } from '../limits';
import { checkChoice, checkCount, checkOptions, show } from '../options';
import type { Condition } from '../rules/conditions';
import { parseCondition } from '../rules/parse';
import type { TaskGroup, TaskOutcome, TaskRequest } from './plan';
import { isTask, type Task } from './task';

export type TaskStatus = 'running' | TaskOutcome['status'];

export interface TaskStep {
  /** A task, or its name. */
  readonly task: Task | string;
  readonly args?: unknown;
}

export interface ParallelOptions {
  /** How many run at a time. Default: all. */
  readonly concurrency?: number;
  readonly wait?: 'all' | 'first';
}

export interface Tasks {
  /** Starts a task in the background, and gives its id. The same id again gives the same task. */
  start<Args>(task: Task<Args> | string, args?: Args, options?: { readonly id?: string }): Promise<string>;
  status(id: string): Promise<TaskStatus>;
  /** Waits for the task. Rejects with `task_failed` or `task_cancelled`. */
  result<T = Json>(id: string): Promise<T>;
  cancel(id: string): Promise<void>;
  /** Runs the steps in order, skipping each whose `when` does not hold as its turn comes. A skipped step gives null. */
  pipeline(steps: readonly (TaskStep & { readonly when?: Condition })[]): Promise<Json[]>;
  /** The first result, after which the other steps are cancelled. */
  parallel(steps: readonly TaskStep[], options: ParallelOptions & { readonly wait: 'first' }): Promise<Json>;
  /** All results, in order. If a step fails, the others still finish, and then this rejects. */
  parallel(steps: readonly TaskStep[], options?: ParallelOptions): Promise<Json[]>;
}

/** A request with what cannot be logged: the task itself, and the functions that its condition refers to. */
export interface LocalRequest {
  readonly request: TaskRequest;
  readonly task?: Task;
  readonly locals: readonly unknown[];
}

export interface TasksBackend {
  /** Gives the same ids again to a repeated attempt, which so finds the tasks that it had started. */
  nextId(): string;
  /** All or none. Does nothing if the first id is taken. */
  request(requests: readonly LocalRequest[]): Promise<void>;
  status(id: string): Promise<TaskStatus | undefined>;
  outcome(id: string): Promise<TaskOutcome & { readonly task: string }>;
  cancel(id: string): Promise<void>;
}

export function createTasks(backend: TasksBackend): Tasks {
  async function known(id: string): Promise<TaskStatus> {
    checkName('A task id', id);
    const status = await backend.status(id);
    if (!status) throw new RailsError('unknown_task', `There is no task with the id ${show(id)}.`);
    return status;
  }

  async function runGroup(
    steps: readonly TaskStep[],
    kind: TaskGroup['kind'],
    concurrency: number,
  ): Promise<Awaited<ReturnType<TasksBackend['outcome']>>[]> {
    if (!isList(steps)) throw new RailsError('invalid_argument', 'The steps must be a list of { task, args }.');
    for (const step of steps)
      checkOptions('A step', step, kind === 'pipeline' ? ['task', 'args', 'when'] : ['task', 'args']);
    const group = { id: backend.nextId(), kind, concurrency };
    const requests = steps.map((step, index) => requestOf(step, `${group.id}.${index + 1}`, group));
    if (requests.length > 0) await backend.request(requests);
    const outcomes = [];
    for (const { request } of requests) outcomes.push(await backend.outcome(request.taskId));
    return outcomes;
  }

  async function parallel(steps: readonly TaskStep[], options: ParallelOptions = {}): Promise<Json> {
    checkOptions('parallel()', options, ['concurrency', 'wait']);
    const { concurrency = limits.openTasks, wait = 'all' } = options;
    checkCount('concurrency', concurrency, 1);
    checkChoice('wait', wait, ['all', 'first']);
    const outcomes = await runGroup(steps, wait, concurrency);
    if (wait === 'all') return outcomes.map(resultOf);
    const first = outcomes.find(({ status }) => status === 'completed') ?? outcomes[0];
    if (!first) throw new RailsError('invalid_argument', "wait: 'first' needs at least one step.");
    return resultOf(first);
  }

  return {
    async start(task, args, options = {}) {
      checkOptions('start()', options, ['id']);
      const { id = backend.nextId() } = options;
      checkName('A task id', id);
      await backend.request([requestOf({ task, args }, id)]);
      return id;
    },
    status: known,
    result: async <T>(id: string) => (await known(id), resultOf(await backend.outcome(id)) as T),
    cancel: async (id) => (await known(id), backend.cancel(id)),
    pipeline: async (steps) => (await runGroup(steps, 'pipeline', 1)).map(resultOf),
    parallel: parallel as Tasks['parallel'],
  };
}

function requestOf(
  { task, args, when }: TaskStep & { readonly when?: Condition },
  taskId: string,
  group?: TaskGroup,
): LocalRequest {
  if (typeof task !== 'string' && !isTask(task))
    throw new RailsError('invalid_argument', `${show(task)} is not a task. Make one with task(), or give its name.`);
  const name = typeof task === 'string' ? task : task.name;
  checkName("A task's name", name);
  const locals: unknown[] = [];
  const condition = when && parseCondition(when, (local) => locals.push(local) - 1);
  const request = { taskId, task: name, args: taskArguments(args), when: condition, group };
  return { request, task: typeof task === 'string' ? undefined : task, locals };
}

/** With none given a task gets `{}`, so that it can always destructure. */
function taskArguments(args: unknown): Json {
  return args === undefined ? {} : toJson(args, 'args');
}

export function checkRoomForTasks(open: number): void {
  if (open > limits.openTasks)
    throw new RailsError(
      'limit_exceeded',
      `At most ${limits.openTasks} tasks may be unfinished at a time. Wait for some first.`,
    );
}

function resultOf({ task, status, result = null, error }: TaskOutcome & { readonly task: string }): Json {
  if (status === 'failed') throw new RailsError('task_failed', `Task ${show(task)} failed: ${error}`);
  if (status === 'cancelled') throw new RailsError('task_cancelled', `Task ${show(task)} was cancelled.`);
  return cloneJson(result);
}
