import { checkMode } from '../core/modes';
import { createRules, RulesDraft } from '../core/rules/control';
import type { Batch } from '../core/session/batch';
import { changeMode } from '../core/session/modes';
import type { SessionState } from '../core/session/state';
import { StoreDraft, type ItemSource } from '../core/store/draft';
import type { Tasks } from '../core/tasks/tasks';
import type { RailsContext, ToolContext } from '../core/tool';
import { openKnowledge } from '../knowledge/knowledge';
import { durableTasks } from '../tasks/durable-tasks';
import { commitResult } from './attempts';
import type { Scope } from './runtime';

/** Who is running. `key` names the work in the log, and is the same for each attempt at it. */
export interface Actor {
  readonly cause: string;
  readonly key: string;
  readonly signal: AbortSignal;
  readonly source?: ItemSource;
}

/** What one run of a user's code can touch: the session as it was in `state`, with its writes kept for one commit. */
export class Workspace {
  readonly draft: StoreDraft;
  readonly rules: RulesDraft;
  readonly context: RailsContext;
  private readonly modes: (string | null)[] = [];

  constructor(
    private readonly scope: Scope,
    state: SessionState,
    private readonly actor: Actor,
  ) {
    const { pinned } = scope;
    this.draft = new StoreDraft(state.store, state.stats, pinned.queues, actor.source);
    this.rules = new RulesDraft(pinned.rules, state.rules, pinned);
    this.context = { store: this.draft.store, rules: createRules(this.rules), tasks: tasksFor(scope, actor) };
  }

  /** Enters a mode, or with null, leaves the last. */
  changeMode(name: string | null): void {
    if (name !== null) checkMode(this.scope.pinned.modes, name);
    this.modes.push(name);
  }

  /** Ends the run, and gives the function that adds its writes to a commit. */
  close(): (batch: Batch) => void {
    const { pinned, runtime } = this.scope;
    const { cause } = this.actor;
    const operations = this.draft.drain();
    const changes = [...this.rules.changes];
    this.draft.seal(() =>
      runtime.warn(
        `${cause} wrote to the store after it had returned, so that write is not saved. Await all of its work.`,
      ),
    );
    return (batch) => {
      batch.write(operations, pinned.queues, cause);
      for (const { type, data } of changes) batch.add(type, data, cause);
      for (const mode of this.modes) changeMode(batch, pinned, mode ?? undefined, cause);
    };
  }
}

export function idempotencyKey({ runtime, log }: Scope, key: string): string {
  return `${runtime.storage.installation}-${log.session.sid}-${key}`;
}

/** Knowledge bases whose calls to embed are charged to the turn. */
export function knowledgeFor(scope: Scope, { turn }: SessionState, cause: string): ToolContext['knowledge'] {
  return (name, options) =>
    openKnowledge(scope.runtime.storage.db, name, options, (spend) =>
      commitResult(scope, (batch) => batch.add('model.embedded', spend, cause, turn?.id)),
    );
}

function tasksFor({ runtime, log, agent }: Scope, { cause, key, signal }: Actor): Tasks {
  let started = 0;
  return durableTasks({
    storage: runtime.storage,
    cause,
    signal,
    own: agent.tasks,
    log: () => Promise.resolve(log),
    nextId: () => `${key}-${++started}`,
    launch: runtime.launchTasks,
  });
}
