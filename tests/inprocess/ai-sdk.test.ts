import {
  APICallError,
  generateText,
  simulateReadableStream,
  stepCountIs,
  streamText,
  tool,
  wrapLanguageModel,
} from 'ai';
import { MockLanguageModelV3 } from 'ai/test';
import { z } from 'zod';
import { railsMiddleware, railsTools } from 'durable-rails/ai-sdk';
import * as r from 'durable-rails/inprocess';
import { blockWipe, nudge, redact, stopOnWipe, switchModel } from './rules';

const usage = {
  inputTokens: { total: 10, noCache: 10, cacheRead: 0, cacheWrite: 0 },
  outputTokens: { total: 5, text: 5, reasoning: 0 },
};

/** Each step is the tools to call; after the last it says "Done". */
function modelOf(steps: string[][], provider = 'mock') {
  let step = 0;
  const next = () => {
    const calls = (steps[step++] ?? []).map((toolName, index) => ({
      type: 'tool-call' as const,
      toolCallId: `${step}.${index}`,
      toolName,
      input: '{}',
      providerMetadata: { mock: { signature: 'signed' } },
    }));
    const finishReason = { unified: calls.length ? ('tool-calls' as const) : ('stop' as const), raw: undefined };
    return { calls, finishReason };
  };
  return new MockLanguageModelV3({
    provider,
    async doGenerate() {
      const { calls, finishReason } = next();
      return { content: calls.length ? calls : [{ type: 'text', text: 'Done' }], finishReason, usage, warnings: [] };
    },
    async doStream() {
      const { calls, finishReason } = next();
      const text = [
        { type: 'text-start' as const, id: 't' },
        ...['Do', 'ne'].map((delta) => ({ type: 'text-delta' as const, id: 't', delta })),
        { type: 'text-end' as const, id: 't' },
      ];
      const chunks = [...(calls.length ? calls : text), { type: 'finish' as const, finishReason, usage }];
      return { stream: simulateReadableStream({ chunks }) };
    },
  });
}

const inputSchema = z.object({});
const tools = {
  fail: tool({
    inputSchema,
    async execute(): Promise<string> {
      r.currentRails().store.increment('errors');
      throw new Error('a secret failed');
    },
  }),
  wipe: tool({ inputSchema, execute: async () => r.currentRails().store.increment('wiped') }),
  progress: tool({
    inputSchema,
    async *execute() {
      yield r.currentRails().store.increment('ticks');
      yield r.currentRails().store.increment('ticks');
    },
  }),
};

const settings = (rails: r.Rails, model: MockLanguageModelV3, options = {}) => ({
  model: wrapLanguageModel({ model, middleware: railsMiddleware(rails, options) }),
  tools: railsTools(rails, tools),
  stopWhen: stepCountIs(5),
  prompt: 'Go',
});

describe.each(['generate', 'stream'])('%s', (mode) => {
  async function run(rails: r.Rails, model: MockLanguageModelV3, options = {}) {
    if (mode === 'generate') return [(await generateText(settings(rails, model, options))).text];
    const deltas = [];
    for await (const part of streamText({ ...settings(rails, model, options), onError() {} }).fullStream) {
      if (part.type === 'error') throw part.error;
      if (part.type === 'text-delta') deltas.push(part.text);
    }
    return deltas;
  }
  const prompts = (model: MockLanguageModelV3) =>
    [...model.doGenerateCalls, ...model.doStreamCalls].map(({ prompt }) => prompt);

  test('tools write the store, a rule steers the model, and everything is counted', async () => {
    const rails = new r.Rails({ rules: [nudge] });
    const model = modelOf([['progress', 'fail'], ['fail']]);
    const deltas = await run(rails, model, { price: { input: 1e6, output: 2e6 } });
    expect(deltas).toEqual(mode === 'stream' ? ['Do', 'ne'] : ['Done']);
    expect(prompts(model).map((prompt) => prompt.at(-1)?.role)).toEqual(['user', 'tool', 'system']);
    expect(prompts(model)[2].at(-1)).toEqual({ role: 'system', content: '2 errors' });
    expect(rails.store.snapshot()).toMatchObject({
      counters: { errors: 2, ticks: 2 },
      stats: { turns: 1, steps: 3, messages: 7, toolCalls: 3, toolErrors: 2, tokens: 45, costUsd: 60 },
    });
    expect(rails.events().map(({ cause }) => cause)).toContain('tool:fail');
  });

  test('a gate blocks its tool and no other', async () => {
    const rails = new r.Rails({ rules: [blockWipe] });
    const model = modelOf([['wipe', 'fail']]);
    await run(rails, model);
    expect(rails.store.snapshot().counters).toEqual({ errors: 1 });
    expect(prompts(model)[1].slice(2)).toMatchObject([
      { content: [{ output: { type: 'error-text', value: 'Blocked: Too risky.' } }, { toolName: 'fail' }] },
      { role: 'system', content: 'Ask first.' },
    ]);
  });

  test('a gate that stops the turn runs no call of the batch', async () => {
    const rails = new r.Rails({ rules: [stopOnWipe] });
    await expect(run(rails, modelOf([['fail', 'wipe']]))).rejects.toBeInstanceOf(r.RailsStopped);
    expect(rails.store.snapshot().counters).toEqual({});
  });

  test("edits keep the SDK's own fields, and a call with its result", async () => {
    const model = modelOf([['fail']]);
    await run(new r.Rails({ rules: [redact] }), model);
    const providerOptions = { mock: { signature: 'signed' } };
    expect(prompts(model)[1].slice(1)).toMatchObject([
      { role: 'assistant', content: [{ type: 'tool-call', providerOptions }] },
      { role: 'tool', content: [{ toolName: 'fail', providerOptions, output: { value: 'a *** failed' } }] },
      { role: 'user', content: [{ type: 'text', text: 'Wedge' }] },
    ]);
  });

  test('useModel switches the model, or is refused', async () => {
    const [first, second] = [modelOf([['fail']]), modelOf([])];
    const model = jest.fn(() => second);
    await run(new r.Rails({ rules: [switchModel] }), first, { model });
    expect([prompts(first).length, prompts(second).length]).toEqual([1, 1]);
    expect(model).toHaveBeenCalledWith(expect.objectContaining({ provider: 'openai', name: 'small' }));
    await expect(run(new r.Rails({ rules: [switchModel] }), first)).rejects.toThrow(/"switch" uses useModel.*"model"/);
  });
});

test('a gate on a tool that was not wrapped is refused', async () => {
  const middleware = railsMiddleware(new r.Rails({ rules: [blockWipe] }));
  const model = wrapLanguageModel({ model: modelOf([['wipe']]), middleware });
  await expect(generateText({ model, tools, prompt: 'Go' })).rejects.toThrow(/no tool "wipe".*railsTools/);
});

test('guidance goes as the user to a provider that takes no late system message', async () => {
  const model = modelOf([['fail', 'fail']], 'anthropic.messages');
  await generateText(settings(new r.Rails({ rules: [nudge] }), model));
  expect(model.doGenerateCalls[1].prompt.at(-1)).toEqual({
    role: 'user',
    content: [{ type: 'text', text: '2 errors' }],
  });
});

test('a retried request keeps its guidance and counts once', async () => {
  const rails = new r.Rails({ rules: [{ name: 'hi', when: r.always(), do: r.system('Hi'), fire: 'once' }] });
  const model = modelOf([]);
  const busy = { message: 'Busy', url: '', requestBodyValues: {}, statusCode: 429 };
  jest
    .spyOn(model, 'doGenerate')
    .mockRejectedValueOnce(new APICallError({ ...busy, responseHeaders: { 'retry-after-ms': '1' } }));
  await generateText(settings(rails, model));
  expect(model.doGenerateCalls[0].prompt.at(-1)).toEqual({ role: 'system', content: 'Hi' });
  expect(rails.metrics()).toMatchObject({ evaluations: 1, stats: { turns: 1, steps: 1 } });
});
