import {
  Agent,
  handoff,
  run,
  RunState,
  setDefaultModelProvider,
  setTraceProcessors,
  setTracingDisabled,
  tool,
  Usage,
  type AgentInputItem,
  type ModelRequest,
} from '@openai/agents';
import { z } from 'zod';
import * as r from 'durable-rails/inprocess';
import { withRails } from 'durable-rails/openai-agents';
import { blockWipe, nudge, redact, stopOnWipe, switchModel } from './rules';

setTracingDisabled(true);
setTraceProcessors([]);

/** Each step is the tools to call; after the last it says "Done". */
function modelOf(steps: string[][] = []) {
  const requests: AgentInputItem[][] = [];
  const say = (text: string) => ({
    type: 'message' as const,
    id: `m${requests.length}`,
    role: 'assistant' as const,
    status: 'completed' as const,
    content: [{ type: 'output_text' as const, text }],
  });
  async function getResponse({ input }: ModelRequest) {
    const step = requests.push(input as AgentInputItem[]);
    const calls = (steps[step - 1] ?? []).map((name, index) => ({
      type: 'function_call' as const,
      callId: `${name}.${step}.${index}`,
      name,
      arguments: '{}',
    }));
    const thought = { type: 'reasoning' as const, id: `r${step}`, content: [], providerData: { encrypted: 'sealed' } };
    const usage = new Usage({ inputTokens: 10, outputTokens: 5, totalTokens: 15 });
    return { usage, output: calls.length ? [thought, say('My secret plan'), ...calls] : [say('Done')] };
  }
  async function* getStreamedResponse(request: ModelRequest) {
    const { output } = await getResponse(request);
    for (const delta of output.length === 1 ? ['Do', 'ne'] : []) yield { type: 'output_text_delta' as const, delta };
    const usage = { inputTokens: 10, outputTokens: 5, totalTokens: 15 };
    yield { type: 'response_done' as const, response: { id: 'response', output, usage } };
  }
  return { requests, getResponse, getStreamedResponse };
}

const parameters = z.object({});
const wipe = {
  name: 'wipe',
  description: 'Wipes',
  parameters,
  execute: () => r.currentRails().store.increment('wiped'),
};
const tools = [
  tool(wipe),
  tool({
    name: 'fail',
    description: 'Fails',
    parameters,
    execute() {
      r.currentRails().store.increment('errors');
      throw new Error('It failed');
    },
  }),
];

describe.each([false, true])('with stream: %s', (stream) => {
  async function ask(rails: r.Rails, model: ReturnType<typeof modelOf>, options = {}) {
    const agent = withRails(rails, new Agent({ name: 'worker', model, tools }), options);
    if (!stream) return [(await run(agent, 'Go')).finalOutput];
    const result = await run(agent, 'Go', { stream });
    const deltas = [];
    for await (const event of result)
      if (event.type === 'raw_model_stream_event' && event.data.type === 'output_text_delta')
        deltas.push(event.data.delta);
    await result.completed;
    return deltas;
  }

  test('tools write the store, a rule steers the model, and everything is counted', async () => {
    const rails = new r.Rails({ rules: [nudge] });
    const model = modelOf([['wipe', 'fail'], ['fail']]);
    expect(await ask(rails, model)).toEqual(stream ? ['Do', 'ne'] : ['Done']);
    expect(model.requests[2].at(-1)).toEqual({ type: 'message', role: 'system', content: '2 errors' });
    expect(rails.store.snapshot()).toMatchObject({
      counters: { errors: 2, wiped: 1 },
      stats: { turns: 1, steps: 3, messages: 7, toolCalls: 3, toolErrors: 2, tokens: 45 },
    });
  });

  test('a gate blocks its tool and no other', async () => {
    const rails = new r.Rails({ rules: [blockWipe] });
    const model = modelOf([['wipe', 'fail']]);
    await ask(rails, model);
    expect(rails.store.snapshot()).toMatchObject({ stats: { toolErrors: 2 } });
    expect(rails.store.snapshot().counters).toEqual({ errors: 1 });
    expect(model.requests[1].slice(-3)).toMatchObject([
      { name: 'wipe', output: { text: 'Blocked: Too risky.' } },
      { name: 'fail' },
      { role: 'system', content: 'Ask first.' },
    ]);
  });

  test('a gate that stops the turn runs no call of the batch', async () => {
    const rails = new r.Rails({ rules: [stopOnWipe] });
    await expect(ask(rails, modelOf([['fail', 'wipe']]))).rejects.toBeInstanceOf(r.RailsStopped);
    expect(rails.store.snapshot().counters).toEqual({});
  });

  test('edits keep reasoning and ids, and a call with its result', async () => {
    const model = modelOf([['fail']]);
    await ask(new r.Rails({ rules: [redact] }), model);
    expect(model.requests[1].slice(1)).toMatchObject([
      { type: 'reasoning', id: 'r1', providerData: { encrypted: 'sealed' } },
      { id: 'm1', content: [{ type: 'output_text', text: 'My *** plan' }] },
      { type: 'function_call', callId: 'fail.1.0', arguments: '{}' },
      { type: 'function_call_result', callId: 'fail.1.0' },
      { role: 'user', content: 'Wedge' },
    ]);
  });

  test('useModel switches the model, or is refused', async () => {
    const [first, second] = [modelOf([['fail']]), modelOf()];
    await ask(new r.Rails({ rules: [switchModel] }), first, { model: () => second });
    expect([first.requests.length, second.requests.length]).toEqual([1, 1]);
    await expect(ask(new r.Rails({ rules: [switchModel] }), first)).rejects.toThrow('uses useModel');
  });
});

test("a model given by name comes from the provider given, or else the SDK's default", async () => {
  const [usual, own] = [jest.fn(() => modelOf()), jest.fn(() => modelOf())];
  setDefaultModelProvider({ getModel: usual });
  const agent = new Agent({ name: 'named', model: 'small' });
  await run(withRails(new r.Rails(), agent), 'Go');
  await run(withRails(new r.Rails(), agent, { modelProvider: { getModel: own } }), 'Go');
  expect([usual.mock.calls, own.mock.calls]).toEqual([[['small']], [['small']]]);
});

test.each(['an agent', 'handoff()'])('the rails follow a hand-off to %s, and hooks still fire', async (kind) => {
  const rails = new r.Rails({ rules: [blockWipe] });
  const second = new Agent({ name: 'second', model: modelOf([['wipe', 'fail']]), tools });
  const handoffs = [kind === 'an agent' ? second : handoff(second)];
  const first = new Agent({ name: 'first', model: modelOf([['transfer_to_second']]), handoffs });
  second.handoffs.push(first);
  const started = jest.fn();
  first.on('agent_start', started);
  expect((await run(withRails(rails, first), 'Go')).finalOutput).toBe('Done');
  expect(rails.store.snapshot().counters).toEqual({ errors: 1 });
  expect(rails.metrics().stats).toMatchObject({ turns: 1, steps: 3 });
  expect(started).toHaveBeenCalledTimes(1);
});

test('a call that is approved and resumed elsewhere still meets the gates', async () => {
  const agentOn = (rails: r.Rails, steps: string[][]) =>
    withRails(rails, new Agent({ name: 'a', model: modelOf(steps), tools: [tool({ ...wipe, needsApproval: true })] }));
  const paused = await run(agentOn(new r.Rails(), [['wipe']]), 'Go');
  const rails = new r.Rails({ rules: [blockWipe] });
  const agent = agentOn(rails, []);
  const state = await RunState.fromString(agent, paused.state.toString());
  state.approve(state.getInterruptions()[0]);
  expect(JSON.stringify((await run(agent, state)).history)).toContain('Blocked: Too risky.');
  expect(rails.store.counter('wiped')).toBe(0);
});
