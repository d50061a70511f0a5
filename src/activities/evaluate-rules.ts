import { withContext } from '../ambient/current-rails';
import { RailsError } from '../core/errors';
import type { Json } from '../core/json';
import type { Decision } from '../core/position';
import { blockedText, type RunTask } from '../core/rules/actions';
import type { RulesDraft } from '../core/rules/control';
import { Pass, type Middleware } from '../core/rules/pass';
import type { Shape } from '../core/rules/rulebook';
import { shapeOf } from '../core/rules/shape';
import type { Batch } from '../core/session/batch';
import { calledTools, dueRules, rulesAreSilent } from '../core/session/due-rules';
import { changeMode } from '../core/session/modes';
import { isRepeat } from '../core/session/repeats';
import type { SessionState } from '../core/session/state';
import { requestTasks } from '../core/session/tasks';
import { answerCall, finishTurn } from '../core/session/turns';
import { callTask, findTask } from '../core/tasks/task';
import type { Build } from '../storage/session-log';
import { untilAborted } from './attempts';
import { loadContext, messagesOf } from './context';
import type { Scope } from './runtime';
import { idempotencyKey, Workspace } from './workspace';

/** After this many evaluations have gone stale, the next one stands, so a busy writer cannot starve the turn. */
const staleAllowed = 3;
const stale = Symbol('stale');

interface Evaluation {
  readonly pass: Pass;
  readonly rules: RulesDraft;
  readonly shape?: Shape;
}

/**
 * Commits the rules' decision, unless an earlier attempt did, together with what `begin` adds. If the log has moved
 * since the workflow decided, the rules run again. Undefined if the step is not, or is no longer, to be taken.
 */
export async function beginStep<T>(
  scope: Scope,
  decision: Decision | undefined,
  begin: Build<T>,
): Promise<T | undefined> {
  for (let round = 0; ; round++) {
    const seen = scope.log.state;
    const evaluation = scope.isOpen(seen) && !seen.turn?.evaluated ? await evaluate(scope, seen, decision) : undefined;
    const result = await scope.log.commit((batch) => {
      if (!scope.isOpen(batch.state)) return undefined;
      if (!batch.state.turn?.evaluated) {
        const moved = batch.state !== seen;
        if (moved && round < staleAllowed) return stale;
        if (evaluation) enact(batch, scope, evaluation, seen.seq);
        // The rules may have something to say by now, so the log must tell on which state they were silent.
        else if (moved)
          batch.add('rules.evaluated', { at: seen.seq, before: calledTools(seen) ? 'tools' : 'model', flipped: [] });
      }
      return scope.isOpen(batch.state) ? begin(batch) : undefined;
    });
    if (result === stale) continue;
    if (scope.log.state.tasks !== seen.tasks) void scope.runtime.launchTasks(scope.log, seen);
    return result;
  }
}

async function evaluate(
  scope: Scope,
  state: SessionState,
  decision: Decision | undefined,
): Promise<Evaluation | undefined> {
  const { pinned, agent } = scope;
  const called = calledTools(state);
  const due = dueRules(pinned.rules, state.rules.overlay, called);
  const deferred = called ? [] : (state.turn?.deferred ?? []);
  const middleware = called ? [] : pinned.middleware.map((name) => ({ name, run: findMiddleware(scope, name) }));
  if (deferred.length + middleware.length === 0 && rulesAreSilent(state, pinned)) return undefined;

  const context = called ? undefined : await loadContext(scope);
  const entries = context?.();
  const key = `${state.turn?.key}-${state.stats.steps}-${called ? 'gates' : 'rules'}`;
  const { draft, rules, context: rails } = new Workspace(scope, state, { cause: 'engine', key, signal: scope.signal });
  const runTask = (rule: string, { task, args }: RunTask): unknown => {
    const taskId = `${key}-${rule}-${task as string}`;
    const ids = { taskId, idempotencyKey: idempotencyKey(scope, taskId), attempt: 1 };
    const taskContext = { ...rails, ...ids, signal: scope.signal, services: scope.runtime.services };
    return callTask(findTask(agent.tasks, task as string), args as Json, taskContext);
  };
  const pass = await untilAborted(scope.signal, () =>
    Pass.run({
      rules: due,
      state: state.rules,
      draft,
      messages: entries && messagesOf(entries),
      deferred,
      middleware,
      decided: decision?.seq === state.seq ? decision.holds : undefined,
      local: (rule, ref) => agent.rules.get(rule)?.locals[ref] ?? missing(),
      isRepeat: (rule, message) => isRepeat(entries ?? [], state.rules, due, rule, message),
      runTask,
      enter: (run) => withContext(rails, run),
    }),
  );
  const guidance = pass.effects.flatMap((effect) => (effect.type === 'guidance' ? [effect.message] : []));
  const shape = context && pass.edited ? shapeOf(messagesOf(context(guidance)), pass.messages ?? []) : undefined;
  return { pass, rules, shape };
}

function findMiddleware({ agent }: Scope, name: string): Middleware {
  return agent.middleware.get(name) ?? missing;
}

function missing(): never {
  throw new RailsError(
    'missing_function',
    'its function is not in this worker, which was deployed after the turn began.',
  );
}

function enact(batch: Batch, { pinned }: Scope, { pass, rules, shape }: Evaluation, at: number): void {
  const { effects, flipped, checks, deferred, model } = pass;
  const quiet = effects.length + flipped.length + checks.length + rules.changes.length === 0 && !shape && !model;
  if (quiet && at === batch.state.seq && batch.state.turn?.deferred.length === 0) return;
  const gates = effects.filter((effect) => effect.type === 'gate');
  const approvals = gates.flatMap(({ rule, gate: { type, tool } }) =>
    type === 'requireApproval' ? { rule, tool } : [],
  );
  batch.add('rules.evaluated', {
    at,
    before: pass.messages ? 'model' : 'tools',
    flipped,
    ...(checks.length > 0 && { checks }),
    ...(deferred.length > 0 && { deferred }),
    ...(approvals.length > 0 && { approvals }),
  });
  const ids = new Map<number | undefined, number>();
  for (const effect of effects) {
    if (effect.type === 'writes') batch.write(effect.operations, pinned.queues, effect.cause, ids);
    if (effect.type === 'guidance') batch.add('message.added', { message: effect.message }, `rule:${effect.rule}`);
    if (effect.type === 'mode') changeMode(batch, pinned, effect.mode, `rule:${effect.rule}`);
    if (effect.type === 'background') {
      const { task, args } = effect.action;
      requestTasks(
        batch,
        [{ taskId: `rule-${batch.state.seq + 1}`, task: task as string, args: args as Json }],
        `rule:${effect.rule}`,
      );
    }
    if (effect.type === 'fired') {
      const { name, do: actions } = effect.rule;
      batch.add('rule.fired', { rule: name, actions: actions.map(({ type }) => type) }, `rule:${name}`);
    }
  }
  for (const { type, data } of rules.changes) batch.add(type, data);
  if (shape ?? model) batch.add('request.edited', { shape, model });
  for (const { rule, gate } of gates.filter(({ gate }) => gate.type === 'blockTool')) {
    for (const call of batch.state.turn?.calls.filter(({ name }) => name === gate.tool) ?? [])
      answerCall(batch, call, 'blocked', blockedText(rule, gate), `rule:${rule}`);
  }
  if (pass.stop) finishTurn(batch, { status: 'stopped', reason: pass.stop.reason }, `rule:${pass.stop.rule}`);
}
