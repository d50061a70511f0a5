import { createRequire } from 'node:module';
import type { Item } from './openai-agents-items';

export interface Request {
  readonly input: string | readonly Item[];
}

export interface Response {
  readonly output: readonly Item[];
  readonly usage?: { readonly inputTokens: number; readonly outputTokens: number };
}

export interface StreamEvent {
  readonly type: string;
  readonly response?: Response;
}

export interface Model {
  readonly supportsPromptModelSelection?: boolean;
  getResponse(request: Request): Promise<Response>;
  getStreamedResponse(request: Request): AsyncIterable<StreamEvent>;
  getRetryAdvice?(failure: unknown): unknown;
}

export interface ModelProvider {
  getModel(name?: string): object | Promise<object>;
}

type Sdk = { Runner: new () => { config: { modelProvider: ModelProvider } } };

const sdk = '@openai/agents';

/** The SDK has a CommonJS and an ES copy, each with its own defaults. This asks the one that the program loaded. */
export async function defaultProvider(): Promise<ModelProvider> {
  const load = createRequire(__filename);
  const { Runner } = (load.resolve(sdk) in load.cache ? load(sdk) : await import(sdk)) as Sdk;
  return new Runner().config.modelProvider;
}
