import { AsyncLocalStorage } from 'node:async_hooks';
import { Mutex } from 'async-mutex';
import { withContext } from '../ambient/current-rails';
import { RailsError } from '../core/errors';
import type { Json } from '../core/json';
import type { Message } from '../core/messages';
import type { RunTask } from '../core/rules/actions';
import { createRules } from '../core/rules/control';
import { Pass, type PassInput } from '../core/rules/pass';
import type { RuleData } from '../core/rules/rule';
import type { Deferred } from '../core/rules/rulebook';
import { dueRules } from '../core/session/due-rules';
import { createStore } from '../core/store/store';
import { findTask, type Task } from '../core/tasks/task';
import { createTasks } from '../core/tasks/tasks';
import type { RailsContext } from '../core/tool';
import { Evaluation, keepLocals, localOf, noOwnRules } from './evaluation';
import type { Ledger } from './ledger';
import { MemoryTasks } from './memory-tasks';
import { RailsStopped } from './stopped';
import { Tally } from './tally';

interface Scope {
  readonly cause: string;
  readonly evaluation?: Evaluation;
}

/** On whose behalf the running code writes, for each runtime that it is inside. */
const scopes = new AsyncLocalStorage<ReadonlyMap<Runtime, Scope>>();

export interface Outcome {
  readonly pass: Pass;
  local(rule: string, ref: number): unknown;
}

/** The inside of a `Rails`, which its adapters share. */
export class Runtime {
  readonly context: RailsContext;
  readonly tally: Tally;
  /** A gate's messages and edits, with the rules they came from. They wait for the next request. */
  private waiting: { actions: readonly Deferred[]; rules: readonly RuleData[] }[] = [];
  private readonly tasks = new MemoryTasks(this);
  private readonly mutex = new Mutex();
  private running?: Evaluation;

  constructor(
    readonly ledger: Ledger,
    private readonly middleware: PassInput['middleware'],
  ) {
    this.tally = new Tally(ledger);
    const inside = (): Evaluation | undefined => this.inside();
    const store = createStore({
      get data() {
        return (inside()?.draft ?? ledger).data;
      },
      get stats() {
        return (inside()?.draft ?? ledger).stats;
      },
      write: (operation) => {
        const evaluation = inside();
        if (evaluation) evaluation.draft.write(operation);
        else this.atOnce((cause) => ledger.write([operation], cause));
      },
      pop: (key) => inside()?.draft.pop(key) ?? Promise.resolve(this.atOnce((cause) => ledger.pop(key, cause))),
    });
    const rules = createRules({
      own: noOwnRules,
      get state() {
        return inside()?.rules.state ?? ledger.rules;
      },
      admit: keepLocals,
      write: (change) => {
        const evaluation = inside();
        if (evaluation) evaluation.rules.write(change);
        else this.atOnce((cause) => ledger.change(change, cause));
      },
    });
    this.context = { store, rules, tasks: createTasks(this.tasks) };
  }

  /** Runs code in which `currentRails()` works, and whose writes are put down to `cause`. */
  enter<T>(cause: string, run: () => T, evaluation = this.inside()): T {
    return scopes.run(new Map(scopes.getStore()).set(this, { cause, evaluation }), () =>
      withContext(this.context, run),
    );
  }

  /** Like `enter`, for work that is no part of whatever started it. */
  apart<T>(cause: string, run: () => T): T {
    return scopes.run(new Map(), () => this.enter(cause, run));
  }

  /** Runs the rules before a model call. `prepare` runs first, once it is this evaluation's turn. */
  beforeModel(messages: readonly Message[], prepare: () => { newTurn: boolean }): Promise<Outcome> {
    return this.alone(async () => {
      if (prepare().newTurn) this.waiting = [];
      const { waiting, middleware } = this;
      const deferred = waiting.flatMap(({ actions }) => actions);
      const gates = waiting.flatMap(({ rules }) => rules);
      const outcome = await this.evaluate(this.due(), { messages, deferred, middleware }, gates);
      this.waiting = [];
      return outcome;
    });
  }

  /** Runs the rules that gate any of the `called` tools. */
  beforeTools(called: readonly string[]): Promise<Outcome> {
    return this.alone(async () => {
      const rules = this.due(called);
      const outcome = await this.evaluate(rules, {});
      const actions = outcome.pass.deferred;
      if (actions.length > 0 && !outcome.pass.stop) this.waiting.push({ actions, rules });
      return outcome;
    });
  }

  private due(called?: readonly string[]): RuleData[] {
    return dueRules(noOwnRules, this.ledger.rules.overlay, called);
  }

  /** One evaluation at a time, so that `once`, `rising` and cooldowns hold under concurrent calls. */
  private async alone(evaluate: () => Promise<Outcome>): Promise<Outcome> {
    if (this.inside()) {
      throw new RailsError(
        'invalid_argument',
        'The rules cannot run from inside one of their own functions. Call the model without these rails there.',
      );
    }
    const outcome = await this.mutex.runExclusive(evaluate);
    const { stop } = outcome.pass;
    if (stop) throw new RailsStopped(stop.rule, stop.reason);
    return outcome;
  }

  private async evaluate(
    rules: readonly RuleData[],
    request: Pick<PassInput, 'messages' | 'deferred' | 'middleware'>,
    gates: readonly RuleData[] = [],
  ): Promise<Outcome> {
    const { ledger } = this;
    const evaluation = (this.running = new Evaluation(ledger, this.context.store));
    const local = (rule: string, ref: number): unknown => localOf([...rules, ...gates], rule, ref);
    const taskOf = (rule: string, { task, ref }: RunTask): Task =>
      ref === undefined ? findTask(new Map(), task as string) : (local(rule, ref) as Task);
    try {
      const pass = await Pass.run({
        ...request,
        rules,
        state: ledger.rules,
        draft: evaluation.draft,
        local,
        runTask: (rule, action) => this.tasks.call(taskOf(rule, action), action.args as Json),
        enter: (run) => this.enter('engine', run, evaluation),
      });
      evaluation.commit(pass, rules);
      for (const effect of pass.effects) {
        if (effect.type === 'background')
          await this.context.tasks.start(taskOf(effect.rule, effect.action), effect.action.args as never);
      }
      return { pass, local };
    } finally {
      this.running = undefined;
      ledger.release();
      ledger.feed.tell();
    }
  }

  /** The evaluation that the running code is part of, if that has not ended. */
  private inside(): Evaluation | undefined {
    return this.running && scopes.getStore()?.get(this)?.evaluation === this.running ? this.running : undefined;
  }

  private atOnce<T>(change: (cause: string) => T): T {
    const result = change(scopes.getStore()?.get(this)?.cause ?? 'client');
    this.ledger.feed.tell();
    return result;
  }
}
