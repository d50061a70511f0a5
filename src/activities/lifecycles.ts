import { withContext } from '../ambient/current-rails';
import { describeError, failureOf, RailsError } from '../core/errors';
import { SetUps, type Lifecycle, type LifecycleContext } from '../core/lifecycle';
import { show } from '../core/options';
import type { Batch } from '../core/session/batch';
import type { OpenTurn, SessionState } from '../core/session/state';
import { endTurn } from '../core/session/turns';
import type { RailsContext } from '../core/tool';
import { isGone } from '../storage/heads';
import { commitResult, untilAborted } from './attempts';
import { lasting } from './burst';
import type { Scope } from './runtime';
import { inScope } from './scope';
import { Workspace } from './workspace';

/**
 * The turns whose lifecycle functions this worker has set up. Each worker that takes a step of a turn sets it up
 * and cleans it up, since what they open lives in one process; the log takes the writes of only the first of each.
 */
export class Lifecycles {
  private readonly turns = new Map<string, TurnLifecycle>();
  private readonly watching = new Set<Promise<unknown>>();

  /** Resolves once this worker has the open turn set up. */
  async enter(scope: Scope): Promise<TurnLifecycle | undefined> {
    const { turn } = scope.log.state;
    if (!turn || scope.pinned.lifecycle.length === 0) return undefined;
    const name = `${scope.log.session.sid}:${turn.key}:${scope.pinned.name}`;
    const lifecycle = this.turns.get(name) ?? this.begin(name, scope, turn);
    await untilAborted(scope.signal, () => lifecycle.ready);
    return lifecycle;
  }

  /** The turn's last step: cleans up, and commits those writes together with its end. */
  async end(scope: Scope): Promise<void> {
    const lifecycle = await this.enter(scope);
    const write = await lifecycle?.cleanUp();
    const saving = commitResult(scope, (batch) => {
      const outcome = scope.isOpen(batch.state) && batch.state.turn?.ending;
      if (!outcome) return false;
      write?.(batch);
      endTurn(batch, outcome);
      return true;
    });
    if (lifecycle) lifecycle.settled = saving.catch(() => false);
    await saving;
  }

  /** Resolves once the clean-ups that a shutdown set off have run. */
  async settled(): Promise<void> {
    await Promise.all(this.watching);
  }

  private begin(name: string, step: Scope, turn: OpenTurn): TurnLifecycle {
    let lifecycle!: TurnLifecycle;
    const { speaker } = step.log.state;
    // However the turn ends, and wherever, this worker cleans up what it set up.
    const watching = inScope(
      { ...step, log: lasting(step.log), isOpen: (state) => state.turn?.key === turn.key && state.speaker === speaker },
      async (scope) => {
        lifecycle = new TurnLifecycle(scope, turn);
        await lifecycle.ready.then(
          () => untilAborted(scope.signal, () => new Promise(() => undefined)).catch(() => undefined),
          () => undefined,
        );
        this.turns.delete(name);
        await lifecycle.leave();
      },
    ).catch((error: unknown) => {
      if (!isGone(error)) step.runtime.warn(`What a clean-up wrote was not saved: ${describeError(error)}`);
    });
    this.watching.add(watching);
    void watching.then(() => this.watching.delete(watching));
    this.turns.set(name, lifecycle);
    return lifecycle;
  }
}

class TurnLifecycle {
  readonly ready: Promise<void>;
  /** Whether the clean-up's writes have been dealt with. A cancel can come between the clean-up and its commit. */
  settled = Promise.resolve(false);
  private workspace: Workspace;
  private cleaned?: Promise<(batch: Batch) => void>;
  private readonly setUps = new SetUps((_, run) => withContext(this.workspace.context, run));

  constructor(
    private readonly scope: Scope,
    private readonly turn: OpenTurn,
  ) {
    this.workspace = this.open('setup', scope.signal);
    this.ready = this.setUp();
  }

  cleanUp(): Promise<(batch: Batch) => void> {
    return (this.cleaned ??= this.runCleanUps());
  }

  /** Cleans up after a turn that had no last step here. A cancelled turn has none anywhere, so its writes go in now. */
  async leave(): Promise<void> {
    const write = await this.cleanUp();
    if (await this.settled) return;
    const owed = ({ uncleaned }: SessionState): boolean => uncleaned === this.turn.key;
    if (!owed(this.scope.log.state)) return;
    await commitResult(this.scope, (batch) => {
      if (!owed(batch.state)) return;
      write(batch);
      batch.add('lifecycle.finished', {}, 'engine', this.turn.id);
    });
  }

  private async setUp(): Promise<void> {
    const { scope } = this;
    const { pinned, runtime } = scope;
    const context: LifecycleContext = {
      store: this.current('store'),
      rules: this.current('rules'),
      tasks: this.current('tasks'),
      services: runtime.services,
    };
    const error = await (async () =>
      this.setUps.setUp(
        pinned.lifecycle.map((name) => this.find(name)),
        context,
      ))().then(
      () => undefined,
      (thrown: unknown) => failureOf(thrown),
    );
    const write = this.workspace.close();
    if (error) await (this.settled = this.cleanUp().then(() => true));
    await commitResult(scope, (batch) => {
      const turn = scope.isOpen(batch.state) ? batch.state.turn : undefined;
      if (turn && error) endTurn(batch, turn.ending ?? { status: 'failed', error });
      else if (turn && !turn.setUp) {
        batch.add('lifecycle.started', { names: pinned.lifecycle });
        write(batch);
      }
    });
  }

  private async runCleanUps(): Promise<(batch: Batch) => void> {
    this.workspace = this.open('cleanup', this.scope.runtime.abandoned);
    for (const { message } of await this.setUps.cleanUp()) this.scope.runtime.warn(message);
    return this.workspace.close();
  }

  private open(phase: string, signal: AbortSignal): Workspace {
    return new Workspace(this.scope, this.scope.log.state, {
      cause: `lifecycle:${phase}`,
      key: `${this.turn.key}-${this.scope.pinned.name}-${phase}`,
      signal,
    });
  }

  /** A clean-up holds on to what its set-up was given, which must by then lead to the session as it is. */
  private current<K extends keyof RailsContext>(part: K): RailsContext[K] {
    return new Proxy(this.workspace.context[part], {
      get: (_, member) => Reflect.get(this.workspace.context[part], member) as unknown,
    });
  }

  private find(name: string): Lifecycle {
    const found = this.scope.agent.lifecycle.get(name);
    if (found) return found;
    throw new RailsError(
      'missing_function',
      `Lifecycle ${show(name)} is not in this worker, which was deployed after the turn began.`,
    );
  }
}
