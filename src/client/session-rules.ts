import { createRules, RulesDraft, type RuleInfo } from '../core/rules/control';
import { rule, type RuleOptions } from '../core/rules/rule';
import type { Handle } from './handle';
import { transact } from './update';

/** A session's rules. Changes are logged, apply from the next evaluation, and last for the rest of the session. */
export class SessionRules {
  /** @internal */
  constructor(private readonly handle: Handle) {}

  /** A rule that holds a function cannot travel, and is refused with `not_serializable`. */
  async add(options: RuleOptions): Promise<void> {
    const added = rule(options);

    return transact(this.handle, ({ rules }) => rules.add(added));
  }

  remove(name: string): Promise<void> {
    return transact(this.handle, ({ rules }) => rules.remove(name));
  }

  enable(name: string): Promise<void> {
    return transact(this.handle, ({ rules }) => rules.enable(name));
  }

  disable(name: string): Promise<void> {
    return transact(this.handle, ({ rules }) => rules.disable(name));
  }

  /** In the order in which they run. */
  async list(): Promise<RuleInfo[]> {
    const { state } = await this.handle.state();
    const definition = await this.handle.definition(state);
    return createRules(new RulesDraft(definition?.rules ?? [], state.rules)).list();
  }
}
