import { byName, listOf, nameFunctions, type AgentOptions } from '../core/agent';
import { RailsError } from '../core/errors';
import { isRecord } from '../core/json';
import { orderLifecycles, SetUps, type Lifecycle } from '../core/lifecycle';
import type { Message } from '../core/messages';
import { metricsOf, type Metrics } from '../core/metrics';
import { checkCount, checkOptions, checkType, show } from '../core/options';
import type { Rules } from '../core/rules/control';
import type { Middleware } from '../core/rules/pass';
import { flatRules, rule, ruleData, type RuleList } from '../core/rules/rule';
import { noRules } from '../core/rules/rulebook';
import type { Queues } from '../core/store/data';
import { parseQueues, type Store } from '../core/store/store';
import type { Tasks } from '../core/tasks/tasks';
import { Adapter } from './adapter';
import { keepLocals } from './evaluation';
import { Feed, type EventsOptions, type RailsEvent, type RailsEventType } from './feed';
import { Ledger } from './ledger';
import { plainCodec, type PlainMessage } from './plain';
import { Runtime } from './runtime';
import { restore, save, type RailsSnapshot } from './snapshot';

export interface RailsOptions {
  readonly rules?: RuleList;
  readonly queues?: Queues;
  readonly middleware?: readonly Middleware[];
  /** Set up before the function given to `run`, and cleaned up after it. */
  readonly lifecycle?: AgentOptions['lifecycle'];
  /** From `rails.snapshot()`, `store.snapshot()` or a durable session's `store()`. */
  readonly snapshot?: Partial<RailsSnapshot>;
  /** How many of the latest events `events()` keeps. Default 10,000. */
  readonly history?: number;
  /** Hears of a listener that failed. Default `process.emitWarning`. */
  readonly onWarning?: (message: string) => void;
}

const runtimes = new WeakMap<object, Runtime>();

export function runtimeOf(rails: Rails): Runtime {
  const runtime = runtimes.get(rails);
  if (runtime) return runtime;
  throw new RailsError('invalid_argument', `The first argument must be made by new Rails(), not ${show(rails)}.`);
}

/** A store and its rules in this process, with no server. Like a session, it serves one conversation. */
export class Rails {
  readonly store: Store;
  readonly rules: Rules;
  readonly tasks: Tasks;
  readonly #lifecycle: readonly Lifecycle[];
  readonly #runtime: Runtime;
  readonly #plain: Adapter<PlainMessage>;

  constructor(options: RailsOptions = {}) {
    checkOptions('new Rails()', options, [
      'rules',
      'queues',
      'middleware',
      'lifecycle',
      'snapshot',
      'history',
      'onWarning',
    ]);
    checkCount('history', options.history, 1);
    checkType('onWarning', options.onWarning, 'function');
    const { history = 10_000, onWarning = (message: string) => process.emitWarning(message, 'RailsWarning') } = options;
    const rules = listOf('rules', flatRules(options.rules), 'made by rule()', isRecord).map(rule);
    const functions = listOf('middleware', options.middleware, 'functions', (item) => typeof item === 'function');

    const queues = parseQueues(options.queues);
    if (Object.values(queues).some(({ trigger }) => trigger))
      throw new RailsError('invalid_definition', 'A queue with a trigger starts turns, so it needs a durable session.');
    const ledger = new Ledger(queues, new Feed(history, onWarning));
    byName('Rails', 'rules', rules).forEach(keepLocals);
    ledger.rules = { ...noRules, overlay: { ...noRules.overlay, added: rules.map(ruleData) } };
    if (options.snapshot !== undefined) restore(ledger, options.snapshot);

    const middleware = [...nameFunctions(functions)].map(([name, run]) => ({ name, run }));
    this.#runtime = new Runtime(ledger, middleware);
    this.#plain = new Adapter(this.#runtime, { name: 'rails.process()' }, plainCodec);
    this.store = this.#runtime.context.store;
    this.rules = this.#runtime.context.rules;
    this.tasks = this.#runtime.context.tasks;
    this.#lifecycle = [...byName('Rails', 'lifecycle functions', orderLifecycles(options.lifecycle)).values()];
    runtimes.set(this, this.#runtime);
  }

  /** The messages to send to the model. It never changes its argument. `stop()` throws `RailsStopped`. */
  process(messages: readonly Message[]): Promise<Message[]>;
  process<M extends PlainMessage>(messages: readonly M[]): Promise<M[]>;
  async process(messages: readonly PlainMessage[]): Promise<PlainMessage[]> {
    const prepared = await this.#plain.request(messages);
    await this.#plain.replied();
    return prepared.messages;
  }

  /** Runs `work` between the lifecycle's set-up and clean-up. In it, `currentRails()` works at any depth. */
  async run<T>(work: () => T | PromiseLike<T>): Promise<T> {
    if (typeof work !== 'function') throw new RailsError('invalid_argument', 'run() takes a function.');
    const runtime = this.#runtime;
    const setUps = new SetUps((name, run) => runtime.enter(`lifecycle:${name}`, run));
    let result: T;
    let errors: RailsError[];
    try {
      if (this.#lifecycle.length > 0) await setUps.setUp(this.#lifecycle, { ...runtime.context, services: {} });
      result = await runtime.enter('client', work);
    } finally {
      errors = await setUps.cleanUp();
    }
    if (errors[0]) throw errors[0];
    return result;
  }

  /** Listens until the returned function is called. A listener that fails is reported and changes nothing. */
  on<T extends RailsEventType>(type: T | '*', listener: (event: RailsEvent<T>) => unknown): () => void {
    // The feed calls it only with events of that type.
    return this.#runtime.ledger.feed.on(type, listener as (event: RailsEvent) => unknown);
  }

  /** The events still in the history, oldest first; with `follow`, new ones too. */
  events(options?: EventsOptions & { follow?: false }): RailsEvent[];
  events(options: EventsOptions): AsyncIterable<RailsEvent>;
  events(options: EventsOptions = {}): RailsEvent[] | AsyncIterable<RailsEvent> {
    return this.#runtime.ledger.feed.read(options);
  }

  metrics(): Metrics {
    const { data, stats, rules, feed } = this.#runtime.ledger;
    return metricsOf([], { rules, store: data, stats, seq: feed.seq });
  }

  /** JSON for the `snapshot` option. It holds what the rules remember, but not the rules. */
  snapshot(): RailsSnapshot {
    return save(this.#runtime.ledger);
  }
}
