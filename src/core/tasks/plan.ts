import type { Json } from '../json';
import type { Condition } from '../rules/conditions';

/** Tasks that were started together. A pipeline ends at its first failure, and a race (`first`) at its first success. */
export interface TaskGroup {
  readonly id: string;
  readonly kind: 'pipeline' | 'all' | 'first';
  readonly concurrency: number;
}

export interface TaskRequest {
  readonly taskId: string;
  readonly task: string;
  readonly args: Json;
  readonly when?: Condition;
  readonly group?: TaskGroup;
}

export interface TaskOutcome {
  readonly status: 'completed' | 'failed' | 'cancelled' | 'skipped';
  readonly result?: Json;
  readonly error?: string;
}

export interface TaskEvents {
  'task.requested': TaskRequest;
  'task.started': { readonly taskId: string; readonly task: string; readonly attempt: number };
  'task.finished': TaskOutcome & { readonly taskId: string; readonly task: string };
}

export interface OpenTask extends TaskRequest {
  /** The seq of its `task.requested`. */
  readonly key: number;
  readonly attempts: number;
  readonly previous?: Json;
}

/** The open tasks that may run now. */
export function runnableTasks<T extends TaskRequest>(open: readonly T[]): T[] {
  const running = new Map<string, number>();
  return open.filter(({ group }) => {
    if (!group) return true;
    const place = (running.get(group.id) ?? 0) + 1;
    running.set(group.id, place);
    return place <= group.concurrency;
  });
}

/** The open tasks that are no longer wanted once `ended` has this outcome. */
export function unwantedTasks<T extends TaskRequest>(
  open: readonly T[],
  ended: TaskRequest,
  { status }: TaskOutcome,
): T[] {
  const { group } = ended;
  const over =
    group?.kind === 'pipeline'
      ? status === 'failed' || status === 'cancelled'
      : group?.kind === 'first' && status === 'completed';
  return over ? open.filter((other) => other.group?.id === group?.id && other.taskId !== ended.taskId) : [];
}

/** The open tasks without the one that ended. The next step of its pipeline learns its result. */
export function withoutTask<T extends OpenTask>(
  open: readonly T[],
  taskId: string,
  { status, result }: TaskOutcome,
): T[] {
  const ended = open.find((task) => task.taskId === taskId);
  const rest = open.filter((task) => task !== ended);
  const next = ended?.group?.kind === 'pipeline' ? rest.find(({ group }) => group?.id === ended.group?.id) : undefined;
  return rest.map((task) =>
    task === next ? { ...task, previous: status === 'completed' ? result : ended?.previous } : task,
  );
}

/** A task's leases are kept apart from calls', which count up from 0. */
export function leaseHolder({ key }: OpenTask): number {
  return -key;
}
