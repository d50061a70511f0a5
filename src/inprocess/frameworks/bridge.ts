import { LRUCache } from 'lru-cache';
import { RailsError } from '../../core/errors';
import type { ToolCall } from '../../core/messages';
import type { ModelConfig } from '../../core/model';
import { checkChoice, checkOptions, checkType } from '../../core/options';
import { Adapter, type Prepared } from '../adapter';
import { runtimeOf, type Rails } from '../rails';
import type { Abilities, Feature } from '../support';
import type { Codec } from '../translate';

export interface FrameworkOptions<Model> {
  /** Makes the framework's model for the one that `useModel` chose. */
  readonly model?: (chosen: ModelConfig) => Model | PromiseLike<Model>;
  /** USD per million tokens, for `stat('costUsd')`. */
  readonly price?: { readonly input: number; readonly output: number };
  /** The role of a rule's system message after the first place. Default: `'user'` where the provider needs that. */
  readonly guidanceRole?: 'system' | 'user';
  /** Tools that gates may name although this agent does not show them, such as those of another that shares the rails. */
  readonly otherTools?: readonly string[];
}

export const frameworkOptions = ['model', 'price', 'guidanceRole', 'otherTools'];

export const guidanceRoleFor = (provider: string): 'system' | 'user' =>
  /anthropic|claude|google|gemini|vertex|bedrock/i.test(provider) ? 'user' : 'system';

/** The gates' verdicts on calls that have yet to run, and the tools whose calls pass through here. */
export class Verdicts {
  readonly tools = new Set<string>();
  // A call that never runs leaves its verdict behind. One that has been dropped is simply judged again.
  private readonly byCall = new LRUCache<string, { blocked?: string }>({ max: 1000 });

  keep(calls: readonly ToolCall[], blocked: ReadonlyMap<string, string>): void {
    for (const { id, name } of calls) this.byCall.set(`${name} ${id}`, { blocked: blocked.get(id) });
  }

  take({ id, name }: ToolCall): { blocked?: string } | undefined {
    const verdict = this.byCall.get(`${name} ${id}`);
    this.byCall.delete(`${name} ${id}`);
    return verdict;
  }
}

/** What the three framework adapters have in common. */
export class Bridge<Native, Model> {
  readonly adapter: Adapter<Native>;
  /** A framework that retries a request passes the same list again, and gets the same decision. */
  private readonly decided = new WeakMap<object, Prepared<Native>>();

  constructor(
    rails: Rails,
    private readonly options: FrameworkOptions<Model>,
    { codec, ...abilities }: Abilities & { codec: Codec<Native> },
    readonly verdicts = new Verdicts(),
  ) {
    checkFrameworkOptions(abilities.name, options);
    const supports: Feature[] = ['blockTool', 'tokens'];
    if (options.model) supports.push('useModel');
    if (options.price) supports.push('costUsd');
    const remedies = {
      useModel: 'Give it the option "model": a function that makes the model which the rule chose.',
      costUsd: 'Give it the option "price".',
    };
    this.adapter = new Adapter(runtimeOf(rails), { supports, remedies, ...abilities }, () => codec);
  }

  /** `attempt` is whatever stays the same between retries of this request. */
  async request(attempt: object, natives: Native[], provider: string): Promise<{ messages: Native[]; model?: Model }> {
    const { guidanceRole, otherTools = [] } = this.options;
    const prepared =
      this.decided.get(attempt) ??
      (await this.adapter.request(natives, {
        tools: [...this.verdicts.tools, ...otherTools],
        guidanceRole: (chosen) => guidanceRole ?? guidanceRoleFor(chosen?.provider ?? provider),
      }));
    this.decided.set(attempt, prepared);
    return { messages: prepared.messages, model: prepared.model && (await this.options.model?.(prepared.model)) };
  }

  async replied(attempt: object, toolCalls: readonly ToolCall[], input = 0, output = 0): Promise<void> {
    this.decided.delete(attempt);
    const { price = { input: 0, output: 0 } } = this.options;
    const costUsd = (input * price.input + output * price.output) / 1e6;
    this.verdicts.keep(toolCalls, await this.adapter.replied({ toolCalls, tokens: input + output, costUsd }));
  }

  /** The result to give instead of running this call, if a gate blocks it. */
  async blocked(call: ToolCall): Promise<string | undefined> {
    const verdict = this.verdicts.take(call);
    return verdict ? verdict.blocked : (await this.adapter.gate([call])).get(call.id);
  }
}

function checkFrameworkOptions(what: string, options: FrameworkOptions<unknown>): void {
  checkOptions(what, options, frameworkOptions);
  checkType('model', options.model, 'function');
  checkChoice('guidanceRole', options.guidanceRole, ['system', 'user']);
  const { price = { input: 0, output: 0 }, otherTools = [] } = options;
  checkOptions('price', price, ['input', 'output']);
  if (![price.input, price.output].every((rate) => Number.isFinite(rate) && rate >= 0))
    throw new RailsError('invalid_argument', 'price takes input and output, in USD per million tokens.');
  if (!Array.isArray(otherTools)) throw new RailsError('invalid_argument', 'otherTools must be a list of names.');
}
