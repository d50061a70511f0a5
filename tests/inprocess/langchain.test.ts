import { BaseChatModel } from '@langchain/core/language_models/chat_models';
import { AIMessage, AIMessageChunk, HumanMessage, type BaseMessage } from '@langchain/core/messages';
import { StringOutputParser } from '@langchain/core/output_parsers';
import { ChatGenerationChunk } from '@langchain/core/outputs';
import { ChatPromptTemplate } from '@langchain/core/prompts';
import { RunnableLambda } from '@langchain/core/runnables';
import { createAgent, tool } from 'langchain';
import { z } from 'zod';
import * as r from 'durable-rails/inprocess';
import { railsMiddleware, withRails } from 'durable-rails/langchain';
import { blockWipe, nudge, redact, stopOnWipe, switchModel } from './rules';

for (const name of Object.keys(process.env)) if (/^LANG(CHAIN|SMITH)_/.test(name)) delete process.env[name];

/** Each step is the tools to call; after the last it says "Done". */
class Model extends BaseChatModel {
  readonly requests: BaseMessage[][] = [];

  constructor(private readonly steps: string[][] = []) {
    super({});
  }

  _llmType() {
    return 'scripted';
  }

  bindTools = () => this.withConfig({});

  private next(messages: BaseMessage[]) {
    const step = this.requests.push(messages);
    const tool_calls = (this.steps[step - 1] ?? []).map((name, index) => ({ id: `${step}.${index}`, name, args: {} }));
    const usage_metadata = { input_tokens: 10, output_tokens: 5, total_tokens: 15 };
    return { tool_calls, usage_metadata, additional_kwargs: { signature: 'signed' } };
  }

  async _generate(messages: BaseMessage[]) {
    const fields = this.next(messages);
    const text = fields.tool_calls.length ? 'My secret plan' : 'Done';
    return { generations: [{ text, message: new AIMessage({ ...fields, content: text }) }] };
  }

  async *_streamResponseChunks(
    messages: BaseMessage[],
    _options: unknown,
    run?: Parameters<BaseChatModel['_generate']>[2],
  ) {
    const { tool_calls, ...fields } = this.next(messages);
    const tool_call_chunks = tool_calls.map((call, index) => ({ ...call, args: '{}', index }));
    const texts = tool_calls.length ? [''] : ['Do', 'ne'];
    for (const [index, text] of texts.entries()) {
      const message = new AIMessageChunk({ content: text, ...(index === 0 && { ...fields, tool_call_chunks }) });
      const chunk = new ChatGenerationChunk({ text, message });
      yield chunk;
      await run?.handleLLMNewToken(text, undefined, undefined, undefined, undefined, { chunk });
    }
  }
}

const schema = z.object({});
const tools = [
  tool(
    () => {
      r.currentRails().store.increment('errors');
      throw new Error('a secret failed');
    },
    { name: 'fail', description: 'Fails', schema },
  ),
  tool(() => `${r.currentRails().store.increment('wiped')}`, { name: 'wipe', description: 'Wipes', schema }),
];

const agentOf = (rails: r.Rails, model: Model, options = {}) =>
  createAgent({ model, tools, middleware: [railsMiddleware(rails, options)] });
const go = { messages: [{ role: 'user', content: 'Go' }] };
const said = (messages: BaseMessage[]) => messages.map(({ type, text }) => `${type}: ${text}`);

describe('middleware', () => {
  test('tools write the store, a rule steers the model, and everything is counted', async () => {
    const rails = new r.Rails({ rules: [nudge] });
    const model = new Model([['wipe', 'fail'], ['fail']]);
    const { messages } = await agentOf(rails, model).invoke(go);
    expect(said(model.requests[2]).slice(-2)).toEqual(['tool: Error: a secret failed', 'system: 2 errors']);
    expect(messages.map(({ type }) => type).join()).toBe('human,ai,tool,tool,ai,tool,ai');
    expect(rails.store.snapshot()).toMatchObject({
      counters: { errors: 2, wiped: 1 },
      stats: { turns: 1, steps: 3, messages: 7, toolCalls: 3, toolErrors: 2, tokens: 45, repeatedCalls: 0 },
    });
  });

  test('tokens still stream, and a gate blocks its tool and no other', async () => {
    const rails = new r.Rails({ rules: [blockWipe] });
    const model = new Model([['wipe', 'fail']]);
    const deltas = [];
    for await (const [chunk] of await agentOf(rails, model).stream(go, { streamMode: 'messages' }))
      if (chunk.type === 'ai' && chunk.text) deltas.push(chunk.text);
    expect(deltas).toEqual(['Do', 'ne']);
    expect(rails.store.snapshot().counters).toEqual({ errors: 1 });
    expect(said(model.requests[1]).slice(2)).toEqual([
      'tool: Blocked: Too risky.',
      'tool: Error: a secret failed',
      'system: Ask first.',
    ]);
  });

  test('a gate that stops the turn runs no call of the batch', async () => {
    const rails = new r.Rails({ rules: [stopOnWipe] });
    const stopped = agentOf(rails, new Model([['fail', 'wipe']])).invoke(go);
    await expect(stopped).rejects.toMatchObject({ name: 'RailsStopped', cause: expect.any(r.RailsStopped) });
    expect(rails.store.snapshot().counters).toEqual({});
  });

  test("edits keep LangChain's own fields, and a call with its result", async () => {
    const model = new Model([['fail']]);
    const { messages } = await agentOf(new r.Rails({ rules: [redact] }), model).invoke(go);
    expect(said(model.requests[1])).toEqual([
      'human: Go',
      'ai: My *** plan',
      'tool: Error: a *** failed',
      'human: Wedge',
    ]);
    expect(model.requests[1].slice(1, 3)).toMatchObject([
      { id: messages[1].id, additional_kwargs: { signature: 'signed' }, tool_calls: [{ id: '1.0', name: 'fail' }] },
      { tool_call_id: '1.0', name: 'fail', status: 'error' },
    ]);
    expect(messages[1].text).toBe('My secret plan');
  });

  test('useModel switches the model, or is refused', async () => {
    const [first, second] = [new Model([['fail']]), new Model()];
    await agentOf(new r.Rails({ rules: [switchModel] }), first, { model: () => second }).invoke(go);
    expect([first.requests.length, second.requests.length]).toEqual([1, 1]);
    await expect(agentOf(new r.Rails({ rules: [switchModel] }), first).invoke(go)).rejects.toThrow('uses useModel');
  });

  test('a gate on a tool that the agent lacks is refused', async () => {
    const rails = new r.Rails({ rules: [{ name: 'typo', when: r.always(), do: r.blockTool('wype') }] });
    await expect(agentOf(rails, new Model()).invoke(go)).rejects.toThrow('Rule "typo": there is no tool "wype"');
    await expect(agentOf(rails, new Model(), { otherTools: ['wype'] }).invoke(go)).resolves.toBeDefined();
  });
});

describe('withRails', () => {
  const brief = () => new r.Rails({ rules: [{ name: 'brief', when: r.always(), do: r.system('Be brief.') }] });
  const prompt = ChatPromptTemplate.fromMessages([['human', '{text}']]);
  const drain = async (stream: AsyncIterable<unknown>) => {
    const chunks = [];
    for await (const chunk of stream) chunks.push(chunk);
    return chunks;
  };

  test.each<[string, (model: Model) => Promise<unknown>]>([
    ['invoke', (model) => model.invoke('Go')],
    ['batch', (model) => model.batch([[['human', 'Go']]])],
    ['generate', (model) => model.generate([['Go']])],
    ['stream', async (model) => drain(await model.stream('Go'))],
    ['streamEvents', (model) => drain(model.streamEvents('Go', { version: 'v2' }))],
    ['bindTools', (model) => model.bindTools().withRetry().invoke('Go')],
    ['a chain', (model) => prompt.pipe(model.pipe(new StringOutputParser())).invoke({ text: 'Go' })],
    ['createAgent', (model) => createAgent({ model, tools }).invoke(go)],
  ])('the rules run once through %s', async (_name, call) => {
    const [rails, model] = [brief(), new Model()];
    await call(withRails(rails, model));
    expect(model.requests.map(said)).toEqual([['human: Go', 'system: Be brief.']]);
    expect(rails.metrics().stats.turns).toBe(1);
  });

  test('a chain still streams', async () => {
    const model = new Model();
    const chain = prompt.pipe(withRails(brief(), model)).pipe(new StringOutputParser());
    expect(await drain(await chain.stream({ text: 'Go' }))).toEqual(['Do', 'ne']);
    expect(model.requests.map(said)).toEqual([['human: Go', 'system: Be brief.']]);
  });

  test('a runnable gets the very messages that no rule changed, and currentRails()', async () => {
    const rails = brief();
    const message = new HumanMessage({ content: [{ type: 'image', url: 'data:image/png;base64,AA==' }], name: 'a' });
    const echo = RunnableLambda.from((input: { messages: BaseMessage[]; extra: number }) => {
      r.currentRails().store.set('extra', input.extra);
      return input.messages;
    });
    const seen = await withRails(rails, echo).invoke({ messages: [message], extra: 7 });
    expect(seen[0]).toBe(message);
    expect([seen.length, rails.store.get('extra')]).toEqual([2, 7]);
  });

  test('a gate is refused, with the way to get one', async () => {
    const model = withRails(new r.Rails({ rules: [blockWipe] }), new Model());
    await expect(model.invoke('Go')).rejects.toThrow(/"careful" uses blockTool.*railsMiddleware/);
  });
});
