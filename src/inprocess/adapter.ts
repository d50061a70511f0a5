import { RailsError } from '../core/errors';
import { isList } from '../core/json';
import type { Message, ToolCall } from '../core/messages';
import type { Model, ModelConfig } from '../core/model';
import { resolveModel } from '../core/model-ref';
import { checkChoice, checkOptions, show } from '../core/options';
import { blockedText } from '../core/rules/actions';
import type { Runtime } from './runtime';
import { checkSupport, features, type Abilities } from './support';
import { Translation, type Codec } from './translate';

export interface AdapterOptions<Native> extends Abilities, Partial<Codec<Native>> {}

type GuidanceRole = 'system' | 'user';

export interface RequestOptions {
  /** By default, a request that does not end in tool results starts a turn. */
  readonly newTurn?: boolean;
  /** The tools that can be gated. A gate on any other is refused. */
  readonly tools?: readonly string[];
  /** `'user'` for a provider that takes system messages only at the start. A function is told the chosen model. */
  readonly guidanceRole?: GuidanceRole | ((chosen?: ModelConfig) => GuidanceRole);
}

export interface Prepared<Native> {
  readonly messages: Native[];
  /** The model that a rule chose for this call. */
  readonly model?: ModelConfig;
}

export interface Reply {
  readonly toolCalls?: readonly ToolCall[];
  readonly tokens?: number;
  readonly costUsd?: number;
}

/** What stands between a framework's loop and the rules. Call `request`, `replied` and `runTool` as the loop goes. */
export class Adapter<Native> {
  /** @internal */
  constructor(
    private readonly runtime: Runtime,
    private readonly abilities: Abilities,
    private readonly codecFor: (messages: readonly Native[]) => Codec<Native>,
  ) {
    for (const feature of abilities.supports ?? []) checkChoice('Each of supports', feature, features);
  }

  /** Runs middleware and rules before a model call. It never changes `natives`. `stop()` throws `RailsStopped`. */
  async request(natives: readonly Native[], options: RequestOptions = {}): Promise<Prepared<Native>> {
    if (!isList(natives))
      throw new RailsError(
        'invalid_argument',
        `${this.abilities.name} takes a list of messages, not ${show(natives)}.`,
      );
    checkOptions('request()', options, ['newTurn', 'tools', 'guidanceRole']);
    const { guidanceRole } = options;
    if (typeof guidanceRole !== 'function') checkChoice('guidanceRole', guidanceRole, ['system', 'user']);
    const { runtime } = this;
    const translation = new Translation(this.codecFor(natives), [...natives]);
    const outcome = await runtime.beforeModel(translation.messages, () => {
      checkSupport(this.abilities, runtime.ledger.rules.overlay, options.tools);
      return runtime.tally.requested(translation.messages, options.newTurn);
    });
    const { messages = [], edited, model } = outcome.pass;
    const chosen = model && resolveModel(model.model, outcome.local(model.rule, model.ref ?? -1) as Model | undefined);
    const role = typeof guidanceRole === 'function' ? guidanceRole(chosen) : guidanceRole;
    return {
      messages: translation.back(role === 'user' ? withoutLateSystem(messages) : messages, edited),
      model: chosen,
    };
  }

  /** Counts a reply and runs the gates on its calls. Gives, by call id, the result of each call that must not run. */
  async replied(reply: Reply = {}): Promise<Map<string, string>> {
    checkOptions('replied()', reply, ['toolCalls', 'tokens', 'costUsd']);
    const { toolCalls, tokens = 0, costUsd = 0 } = reply;
    if (![tokens, costUsd].every((amount) => Number.isFinite(amount) && amount >= 0))
      throw new RailsError('invalid_argument', 'replied() takes tokens and costUsd as numbers of at least 0.');
    this.runtime.tally.replied(tokens, costUsd, toolCalls);
    return this.gate(toolCalls ?? []);
  }

  /** Runs the gates alone, for calls that no reply of this process asked for, as after a resume. */
  async gate(calls: readonly ToolCall[]): Promise<Map<string, string>> {
    const blocked = new Map<string, string>();
    if (calls.length === 0) return blocked;
    checkSupport(this.abilities, this.runtime.ledger.rules.overlay);
    const { pass } = await this.runtime.beforeTools(calls.map(({ name }) => name));
    for (const effect of pass.effects) {
      if (effect.type !== 'gate') continue;
      for (const { id, name } of calls)
        if (name === effect.gate.tool && !blocked.has(id)) blocked.set(id, blockedText(effect.rule, effect.gate));
    }
    return blocked;
  }

  /** Runs a call with `currentRails()` at hand, and counts it: as an error if it throws, or if `failed` says so. */
  async runTool<T>(
    call: Pick<ToolCall, 'id' | 'name'>,
    run: () => T | PromiseLike<T>,
    failed: (result: T) => boolean = () => false,
  ): Promise<T> {
    let isError = true;
    try {
      const result = await this.enter(call.name, run);
      isError = failed(result);
      return result;
    } finally {
      this.runtime.tally.finished(call.id, isError);
    }
  }

  /** Runs part of a tool with `currentRails()` at hand. The call is counted when a request shows its result. */
  enter<T>(tool: string, run: () => T): T {
    return this.runtime.enter(`tool:${tool}`, run);
  }
}

function withoutLateSystem(messages: readonly Message[]): Message[] {
  return messages.map((message, index) =>
    index > 0 && message.role === 'system' && message.rule !== undefined ? { ...message, role: 'user' } : message,
  );
}
