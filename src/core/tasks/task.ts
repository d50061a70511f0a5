import { RailsError } from '../errors';
import type { Json } from '../json';
import { checkName } from '../limits';
import { checkOptions, show } from '../options';
import type { RailsContext, Services } from '../tool';

export interface TaskContext<S = Services> extends RailsContext {
  readonly signal: AbortSignal;
  readonly taskId: string;
  /** The same for every attempt of one task, and for no other. */
  readonly idempotencyKey: string;
  /** From 1, counting crashes. */
  readonly attempt: number;
  /** In a pipeline, the result of the last step that ran. */
  readonly previous?: Json;
  readonly services: S;
}

export interface Task<Args = never, Result = unknown> {
  readonly name: string;
  readonly run: (args: Args, context: TaskContext<never>) => Result | Promise<Result>;
}

/** After a crash a worker has only a task's name to go by, so every task is remembered under it. */
const defined = new Map<string, Task>();

/** Work that a rule, a tool or a client can start. Its arguments and result are JSON. */
export function task<Args = Json, Result = unknown, S = Services>(options: {
  readonly name: string;
  readonly run: (args: Args, context: TaskContext<S>) => Result | Promise<Result>;
}): Task<Args, Result> {
  checkOptions('task()', options, ['name', 'run'], 'invalid_definition');
  if (!isTask(options)) throw new RailsError('invalid_definition', 'A task needs a name and a run function.');
  checkName("A task's name", options.name);
  const made = Object.freeze({ ...options });
  defined.set(made.name, made);
  return made;
}

export function isTask(value: unknown): boolean {
  const { name, run } = (value ?? {}) as Partial<Task>;
  return typeof name === 'string' && name !== '' && typeof run === 'function';
}

/** The agent's own task of that name, or else the last that this process defined. */
export function findTask(own: ReadonlyMap<string, Task>, name: string): Task {
  const found = own.get(name) ?? defined.get(name);
  if (found) return found;
  throw new RailsError('missing_function', `This worker has no task ${show(name)}. List it in the agent's tasks.`);
}

/** Calls a task. Its arguments crossed into JSON when it was started, and its services are whatever the worker has. */
export function callTask({ run }: Task, args: Json, context: TaskContext): unknown {
  return run(JSON.parse(JSON.stringify(args)) as never, context as TaskContext<never>);
}
