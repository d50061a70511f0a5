// LangChain's message classes, with only the fields that are read here. Its own types would slow every type check.
export interface BaseMessage {
  readonly type: string;
  readonly content: string | unknown[];
}

export interface AIMessage extends BaseMessage {
  readonly tool_calls?: readonly { readonly id?: string; readonly name: string; readonly args: unknown }[];
  readonly usage_metadata?: { readonly input_tokens: number; readonly output_tokens: number };
}

export interface ToolMessage extends BaseMessage {
  readonly tool_call_id: string;
  readonly status?: string;
}

interface MessageClass<M> {
  new (fields: object): M;
  isInstance(value: unknown): value is M;
}

interface Messages {
  readonly AIMessage: MessageClass<AIMessage>;
  readonly HumanMessage: MessageClass<BaseMessage>;
  readonly SystemMessage: MessageClass<BaseMessage>;
  readonly ToolMessage: MessageClass<ToolMessage>;
  readonly coerceMessageLikeToMessage: (like: unknown) => BaseMessage;
}

export const { AIMessage, HumanMessage, SystemMessage, ToolMessage, coerceMessageLikeToMessage } =
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- an import would bring in its types
  require('@langchain/core/messages') as Messages;
