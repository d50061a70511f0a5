import { isRecord } from '../../core/json';
import { inputOf } from '../content';
import type { Rails } from '../rails';
import { Bridge, type FrameworkOptions } from './bridge';
import { callsOf, codec, providerOf } from './langchain-messages';
import { AIMessage, ToolMessage, type BaseMessage } from './langchain-core';

interface ModelRequest {
  readonly model: object;
  readonly messages: readonly object[];
  readonly tools: readonly object[];
}

interface ToolRequest {
  readonly toolCall: { readonly id?: string; readonly name: string; readonly args: unknown };
  readonly runtime?: { readonly signal?: AbortSignal };
}

type Wrapper<Request> = <R extends Request, Result>(
  request: R,
  handler: (request: R) => Result | Promise<Result>,
) => Promise<Result>;

/** Fits LangChain's `AgentMiddleware`. */
export interface LangChainMiddleware {
  readonly name: string;
  readonly wrapModelCall: Wrapper<ModelRequest>;
  readonly wrapToolCall: Wrapper<ToolRequest>;
}

/** For `createAgent({ middleware })`. List it first, so that it sees what the other middleware made of a failure. */
export function railsMiddleware(rails: Rails, options: FrameworkOptions<object> = {}): LangChainMiddleware {
  const bridge = new Bridge(rails, options, { name: 'railsMiddleware()', codec });
  return {
    name: 'Rails',

    async wrapModelCall(request, handler) {
      // A tool that the provider runs has no `invoke`, and never reaches wrapToolCall.
      for (const tool of request.tools)
        if ('invoke' in tool && 'name' in tool) bridge.verdicts.tools.add(String(tool.name));
      const given = request.messages as BaseMessage[];
      const { messages, model = request.model } = await bridge.request(given, given, providerOf(request.model));
      const response = await handler({ ...request, messages, model });
      const reply = replyOf(response);
      const { input_tokens: input, output_tokens: output } = reply?.usage_metadata ?? {};
      await bridge.replied(given, reply ? callsOf(reply) : [], input, output);
      return response;
    },

    async wrapToolCall<R extends ToolRequest, Result>(request: R, handler: (request: R) => Result | Promise<Result>) {
      const { id = '', name, args } = request.toolCall;
      const call = { id, name, input: inputOf(args) };
      // A ToolMessage is among the results that any handler may give.
      const failure = (content: string): Result =>
        new ToolMessage({ content, name, tool_call_id: id, status: 'error' }) as Result;
      const failed = (result: Result): boolean => ToolMessage.isInstance(result) && result.status === 'error';
      const blocked = await bridge.blocked(call);
      let result: Result;
      try {
        result = blocked === undefined ? await bridge.adapter.enter(name, () => handler(request)) : failure(blocked);
      } catch (error) {
        if ((isRecord(error) && error.is_bubble_up) || request.runtime?.signal?.aborted) throw error;
        // LangChain hands a tool's error to the model only while no middleware wraps tools. Keep that behaviour.
        result = failure(String(error));
      }
      return bridge.adapter.runTool(call, () => result, failed);
    },
  };
}

/** With structured output, the reply comes inside an update of the agent's state. */
function replyOf(response: unknown): AIMessage | undefined {
  const update = isRecord(response) && isRecord(response.update) ? response.update : response;
  const messages: unknown[] = isRecord(update) && Array.isArray(update.messages) ? update.messages : [response];
  return messages.find((message) => AIMessage.isInstance(message));
}
