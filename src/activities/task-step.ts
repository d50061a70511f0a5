import { withContext } from '../ambient/current-rails';
import type { Agent } from '../core/agent';
import { describeError, RailsError } from '../core/errors';
import { toJson } from '../core/json';
import { limits } from '../core/limits';
import { holds } from '../core/rules/judge';
import { readerOf } from '../core/rules/read';
import type { Batch } from '../core/session/batch';
import type { SessionState } from '../core/session/state';
import { finishTask } from '../core/session/tasks';
import { hasWork } from '../core/session/turns';
import { leaseHolder, type OpenTask, type TaskOutcome } from '../core/tasks/plan';
import { callTask, findTask } from '../core/tasks/task';
import type { Log } from '../storage/session-log';
import { commitResult, untilAborted } from './attempts';
import { leaseSource } from './leases';
import type { Runtime, Scope } from './runtime';
import { inScope } from './scope';
import { idempotencyKey, Workspace } from './workspace';

/** One attempt at a background task. Like a tool's, its writes commit once, with its result. */
export async function taskStep(runtime: Runtime, log: Log, agent: Agent, key: number): Promise<void> {
  const find = (state: SessionState): OpenTask | undefined => state.tasks.find((task) => task.key === key);
  const before = await log.refresh();
  await inScope(
    { runtime, log, agent, pinned: agent.data, isOpen: (state) => find(state) !== undefined },
    async (scope) => {
      const begun = await log.commit((batch) => beginAttempt(batch, scope, find(batch.state)));
      if (!begun) return;
      const { task, state } = begun;
      const { outcome, write } = await run(scope, task, state);
      const cause = `task:${task.task}`;
      await commitResult(scope, (batch) => {
        if (!scope.isOpen(batch.state)) return;
        write(batch);
        finishTask(batch, task.taskId, outcome, cause);
      }).catch((error: unknown) => {
        if (!(error instanceof RailsError) || error.code !== 'limit_exceeded') throw error;
        const failed = { status: 'failed', error: `it ran, but its writes were not saved. ${error.message}` } as const;
        return commitResult(scope, (batch) => finishTask(batch, task.taskId, failed, cause));
      });
    },
  );
  runtime.abandoned.throwIfAborted();
  await runtime.launchTasks(log, before);
  if (!log.state.turn && hasWork(log.state)) await runtime.wake(log.session);
}

function beginAttempt(
  batch: Batch,
  { pinned }: Scope,
  task: OpenTask | undefined,
): { task: OpenTask; state: SessionState } | undefined {
  if (!task) return undefined;
  const { taskId, attempts, when } = task;
  const readable = { data: batch.state.store, stats: batch.state.stats, queues: pinned.queues };
  if (attempts === 0 && when && holds(when, readerOf(readable)) !== true) {
    return void finishTask(batch, taskId, { status: 'skipped' }, 'engine');
  }
  if (attempts >= limits.interruptions) {
    return void finishTask(
      batch,
      taskId,
      { status: 'failed', error: `it was interrupted ${attempts} times.` },
      'engine',
    );
  }
  batch.add('task.started', { taskId, task: task.task, attempt: attempts + 1 });
  return { task, state: batch.state };
}

async function run(
  scope: Scope,
  task: OpenTask,
  state: SessionState,
): Promise<{ outcome: TaskOutcome; write: (batch: Batch) => void }> {
  const { signal, runtime, agent } = scope;
  const cause = `task:${task.task}`;
  const key = `task${task.key}`;
  const workspace = new Workspace(scope, state, {
    cause,
    key,
    signal,
    source: leaseSource(scope, leaseHolder(task), cause),
  });
  const context = {
    ...workspace.context,
    signal,
    taskId: task.taskId,
    idempotencyKey: idempotencyKey(scope, key),
    attempt: task.attempts + 1,
    previous: structuredClone(task.previous),
    services: runtime.services,
  };
  try {
    const returned = await untilAborted(signal, () =>
      withContext(context, () => callTask(findTask(agent.tasks, task.task), task.args, context)),
    );
    return { outcome: { status: 'completed', result: toJson(returned, 'its result') }, write: workspace.close() };
  } catch (error) {
    signal.throwIfAborted();
    return {
      outcome: { status: 'failed', error: describeError(error).slice(0, limits.resultExcerpt) },
      write: workspace.close(),
    };
  }
}
