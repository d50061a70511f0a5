import { describeError, RailsError } from './errors';
import { isList } from './json';
import { checkName } from './limits';
import { checkOptions, show } from './options';
import type { RailsContext, Services } from './tool';

export interface LifecycleContext<S = Services> extends RailsContext {
  readonly services: S;
}

export type CleanUp = () => unknown;

export interface LifecycleOptions<S = Services> {
  readonly name: string;
  /** Highest first; ties in the order given. Default 0. */
  readonly priority?: number;
  /** May return its clean-up. */
  setup(context: LifecycleContext<S>): CleanUp | void | Promise<CleanUp | void>;
}

export type Lifecycle = Required<LifecycleOptions>;

const defined = new Map<string, Lifecycle>();

/** Set-up before a turn, with its clean-up after. Once defined, it can also be listed by its name. */
export function lifecycle<S = Services>(options: LifecycleOptions<S>): Lifecycle {
  const made = parseLifecycle(options as LifecycleOptions);
  defined.set(made.name, made);
  return made;
}

function parseLifecycle(options: LifecycleOptions): Lifecycle {
  checkOptions('lifecycle()', options, ['name', 'priority', 'setup'], 'invalid_definition');
  const { name, priority = 0 } = options;
  checkName("A lifecycle function's name", name);
  if (typeof options.setup !== 'function' || !Number.isFinite(priority)) {
    throw new RailsError(
      'invalid_definition',
      `Lifecycle ${show(name)} needs a setup function, and any priority must be a number.`,
    );
  }
  return Object.freeze({ ...options, priority });
}

/** In the order in which they are set up. */
export function orderLifecycles(given: readonly (LifecycleOptions<never> | string)[] = []): Lifecycle[] {
  if (!isList(given)) throw new RailsError('invalid_definition', 'lifecycle must be a list.');
  const found = given.map((each) => {
    const one = typeof each === 'string' ? defined.get(each) : parseLifecycle(each);
    if (one) return one;
    throw new RailsError(
      'invalid_definition',
      `There is no lifecycle function ${show(each)}. Define it with lifecycle() first.`,
    );
  });
  return found.sort((a, b) => b.priority - a.priority);
}

/** What has been set up so far. Whoever calls `setUp` must call `cleanUp`, whether or not it threw. */
export class SetUps {
  private readonly done: { name: string; cleanUp: CleanUp }[] = [];

  /** `around` wraps each call of a user's function. */
  constructor(private readonly around: (name: string, run: () => unknown) => unknown) {}

  async setUp(all: readonly Lifecycle[], context: LifecycleContext): Promise<void> {
    for (const each of all) {
      const cleanUp = await this.call(each.name, 'set-up', () => each.setup(context));
      if (typeof cleanUp === 'function') this.done.push({ name: each.name, cleanUp: cleanUp as CleanUp });
    }
  }

  /** Runs every clean-up once, in reverse, even if some throw, and gives their errors. */
  async cleanUp(): Promise<RailsError[]> {
    const errors: RailsError[] = [];
    for (const { name, cleanUp } of this.done.splice(0).reverse()) {
      await this.call(name, 'clean-up', cleanUp).catch((error: RailsError) => errors.push(error));
    }
    return errors;
  }

  private async call(name: string, phase: string, run: () => unknown): Promise<unknown> {
    try {
      return await this.around(name, run);
    } catch (error) {
      throw new RailsError('lifecycle_failed', `The ${phase} of ${show(name)} failed: ${describeError(error)}`, {
        cause: error,
      });
    }
  }
}
