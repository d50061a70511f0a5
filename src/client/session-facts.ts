import { cloneJson, toJson, type JsonObject } from '../core/json';
import { checkName, limits } from '../core/limits';
import { show } from '../core/options';
import { factsOf, type FactEvents } from '../core/session/facts';
import type { Handle } from './handle';

/** Facts enter every system prompt of the session, and of the sub-agents and members that it asks from then on. */
export class SessionFacts {
  /** @internal */
  constructor(private readonly handle: Handle) {}

  async set(key: string, value: unknown): Promise<void> {
    await this.change({ key, value: toJson(value, `The fact ${show(key)}`, limits.resultExcerpt) });
  }

  async delete(key: string): Promise<void> {
    await this.change({ key, value: null, deleted: true });
  }

  /** The session's own, over its agent's. */
  async list(): Promise<JsonObject> {
    const { state } = await this.handle.state();
    return cloneJson(factsOf(await this.handle.definition(state), state));
  }

  private async change(data: FactEvents['fact.changed']): Promise<void> {
    const { handle } = this;
    checkName("A fact's key", data.key);
    await handle.backend.inOrder(handle.id, async () =>
      (await handle.logForWrite()).commit((batch) => batch.add('fact.changed', data, 'client')),
    );
  }
}
