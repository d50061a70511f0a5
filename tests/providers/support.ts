import type { ContextMessage } from '../../src/core/messages';
import { parseModel, type Model } from '../../src/core/model';
import type { ModelFault, ModelReply, ModelRequest } from '../../src/core/model-call';
import { callModel } from '../../src/providers';
import { startMockProvider, type MockProvider } from '../support/mock-provider';

export const formats = ['anthropic:claude-sonnet-4-5', 'openai-chat:gpt-4o', 'openai:gpt-5'];
export const everyService = [
  ...formats,
  'anthropic:claude-opus-5-5',
  'openai-chat:o1-mini',
  'gemini:gemini-3-pro-preview',
  'mistral:mistral-large-latest',
  'deepseek:deepseek-reasoner',
  'ollama:qwen3',
  'litellm:claude-sonnet-4-5',
  'copilot:gpt-4o',
];

export const add = {
  name: 'add',
  description: 'Adds',
  inputSchema: { type: 'object', properties: { a: { type: 'number' } } },
};
export const user = (content: string): ContextMessage => ({ role: 'user', content });
export const system = (content: string): ContextMessage => ({ role: 'system', content });

export function requestOf(request: Partial<ModelRequest> = {}): ModelRequest {
  return { instructions: 'Be brief.', messages: [user('Hi')], tools: [add], step: 0, ...request };
}

export function call(model: Model, request: Partial<ModelRequest> = {}, options = {}): Promise<ModelReply> {
  return callModel(parseModel(model), requestOf(request), {
    signal: new AbortController().signal,
    onText() {},
    ...options,
  });
}

export async function faultOf(reply: Promise<unknown>): Promise<ModelFault> {
  const outcome = await reply.catch((error) => error);
  expect(outcome).toHaveProperty('name', 'ModelFault');
  return outcome;
}

/** A reply and a result for each of its calls, as they would come back from the log. */
export function stepOf({ text, toolCalls, native }: ModelReply): ContextMessage[] {
  const results = toolCalls.map(({ id }) => ({ role: 'tool', content: 'done', toolCallId: id }));
  return JSON.parse(JSON.stringify([{ role: 'assistant', content: text, toolCalls, native }, ...results]));
}

/** A fresh mock provider for each test, and an environment that is put back after it. */
export function useMock(): MockProvider & { sent: () => MockProvider['requests'][number] } {
  const mock = { sent: () => mock.requests.at(-1) } as ReturnType<typeof useMock>;
  const before = { ...process.env };
  beforeEach(async () => void Object.assign(mock, await startMockProvider()));
  afterEach(async () => {
    for (const name of Object.keys(process.env)) if (!(name in before)) Reflect.deleteProperty(process.env, name);
    await mock.close();
  });
  return mock;
}
