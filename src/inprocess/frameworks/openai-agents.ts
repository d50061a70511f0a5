import { RailsError } from '../../core/errors';
import { isRecord } from '../../core/json';
import { checkOptions, show } from '../../core/options';
import { inputOf } from '../content';
import type { Rails } from '../rails';
import { Bridge, frameworkOptions, type FrameworkOptions } from './bridge';
import { callsOf, codec, group, isFailure, ungroup, type Item } from './openai-agents-items';
import { defaultProvider, type Model, type ModelProvider, type Request, type Response } from './openai-agents-provider';

export interface AgentsOptions extends FrameworkOptions<object | string> {
  /** Finds a model that is given by name. Pass it if your `Runner` has its own, which an agent cannot see. */
  readonly modelProvider?: ModelProvider;
}

interface Tool {
  readonly type: string;
  readonly name: string;
  invoke(context: unknown, input: string, details?: { toolCall?: { callId: string } }): Promise<unknown>;
}

interface Handoff {
  agent: Agent;
  onInvokeHandoff(...args: unknown[]): Agent | Promise<Agent>;
}

interface Agent {
  model: string | Model;
  modelSettings: object;
  tools: Tool[];
  handoffs: (Agent | Handoff)[];
  eventEmitter: unknown;
  clone(config: object): Agent;
  getMcpTools(...args: unknown[]): Promise<Tool[]>;
}

/** A copy of the agent, and of those it hands off to, whose model calls and function tools go through the rails. */
export function withRails<A extends object>(rails: Rails, agent: A, options: AgentsOptions = {}): A {
  checkOptions('withRails()', options, [...frameworkOptions, 'modelProvider']);
  if (!isRecord(agent) || typeof agent.getMcpTools !== 'function')
    throw new RailsError('invalid_argument', `withRails() takes an Agent, not ${show(agent)}.`);
  const { modelProvider, ...shared } = options;
  const about = { name: 'withRails()', codec, gating: 'Only function and local MCP tools can be gated.' };
  return new Wrapper(new Bridge(rails, shared, about), modelProvider).agent(agent as unknown as Agent) as unknown as A;
}

class Wrapper {
  private readonly agents = new WeakMap<Agent, Agent>();

  constructor(
    private readonly bridge: Bridge<Item[], object | string>,
    private provider?: ModelProvider,
  ) {}

  agent(original: Agent): Agent {
    const known = this.agents.get(original);
    if (known) return known;
    const tools = original.tools.map((tool) => this.tool(tool));
    const copy = original.clone({ model: this.model(original.model), modelSettings: original.modelSettings, tools });
    // Before its hand-offs, which may lead back to it.
    this.agents.set(original, copy).set(copy, copy);
    copy.handoffs = original.handoffs.map((to) => ('onInvokeHandoff' in to ? this.handoff(to) : this.agent(to)));
    copy.eventEmitter = original.eventEmitter;
    copy.clone = (config) => this.agent(original.clone(config));
    copy.getMcpTools = async (...args) => (await original.getMcpTools(...args)).map((tool) => this.tool(tool));
    return copy;
  }

  private handoff(original: Handoff): Handoff {
    return Object.assign(Object.create(Object.getPrototypeOf(original) as object) as Handoff, original, {
      agent: this.agent(original.agent),
      onInvokeHandoff: async (...args: unknown[]) => this.agent(await original.onInvokeHandoff(...args)),
    });
  }

  private tool(tool: Tool): Tool {
    if (tool.type !== 'function') return tool;
    const { bridge } = this;
    bridge.verdicts.tools.add(tool.name);
    const invoke: Tool['invoke'] = async (context, input, details) => {
      const call = { id: details?.toolCall?.callId ?? '', name: tool.name, input: inputOf(input) };
      const blocked = await bridge.blocked(call);
      const failed = (output: unknown): boolean => blocked !== undefined || isFailure(output);
      return bridge.adapter.runTool<unknown>(call, () => blocked ?? tool.invoke(context, input, details), failed);
    };
    // The SDK keeps some of a tool's settings in hidden properties.
    const properties = {
      ...Object.getOwnPropertyDescriptors(tool),
      invoke: { value: invoke, enumerable: true, writable: true, configurable: true },
    };
    return Object.defineProperties({}, properties) as Tool;
  }

  private model(own: string | Model): Model {
    const { bridge } = this;
    let latest: Model | undefined;
    const attemptOf = (request: Request): object => (typeof request.input === 'string' ? request : request.input);
    const prepare = async (request: Request): Promise<[Model, Request]> => {
      const items = typeof request.input === 'string' ? [{ role: 'user', content: request.input }] : request.input;
      const { messages, model = own } = await bridge.request(attemptOf(request), group(items), '');
      latest = await this.resolve(model);
      return [latest, { ...request, input: ungroup(messages) }];
    };
    const replied = (request: Request, { output, usage }: Response): Promise<void> =>
      bridge.replied(attemptOf(request), callsOf(output), usage?.inputTokens, usage?.outputTokens);
    return {
      supportsPromptModelSelection: typeof own === 'string' ? undefined : own.supportsPromptModelSelection,
      getRetryAdvice: (failure) => latest?.getRetryAdvice?.(failure),
      async getResponse(request) {
        const [model, edited] = await prepare(request);
        const response = await model.getResponse(edited);
        await replied(request, response);
        return response;
      },
      async *getStreamedResponse(request) {
        const [model, edited] = await prepare(request);
        for await (const event of model.getStreamedResponse(edited)) {
          if (event.type === 'response_done' && event.response) await replied(request, event.response);
          yield event;
        }
      },
    };
  }

  private async resolve(model: object | string): Promise<Model> {
    if (typeof model !== 'string') return model as Model;
    return (await (this.provider ??= await defaultProvider()).getModel(model || undefined)) as Model;
  }
}
