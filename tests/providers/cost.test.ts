import { parseModel } from '../../src/core/model';
import { noUsage } from '../../src/core/model-call';
import { contextWindowOf, costOf, estimateTokens, outputCap, tariffOf } from '../../src/providers';
import { call, everyService, requestOf, system, useMock, user } from './support';

const mock = useMock();
const sonnet = parseModel('claude-sonnet-4-5');
const thousands = { input: 1000, output: 1000, cacheRead: 1000, cacheWrite: 1000 };

async function worstCaseCost(model, request) {
  const bound = (await tariffOf(model))?.(request);
  return bound ? bound.promptUsd + outputCap(model) * bound.outputUsd : null;
}

test('each bucket is charged once, at its own rate', async () => {
  expect(await costOf(sonnet, thousands)).toBeCloseTo((3 + 15 + 0.3 + 3.75) / 1000, 9);
  const forAnHour = parseModel({ id: sonnet.id, options: { cache_control: { type: 'ephemeral', ttl: '1h' } } });
  expect(await costOf(forAnHour, { ...noUsage, cacheWrite: 1000 })).toBeCloseTo(0.006, 9);
  const priority = parseModel({ id: 'gpt-4o', options: { service_tier: 'priority' } });
  expect(await costOf(priority, thousands)).toBeGreaterThan(await costOf(parseModel('gpt-4o'), thousands));
});

test('cached tokens count towards a long-context tier', async () => {
  const usage = { ...noUsage, cacheRead: 200_000, input: 1000, output: 1000 };
  expect(await costOf(parseModel('gemini-2.5-pro'), usage)).toBeCloseTo(0.05 + 0.0025 + 0.015, 9);
});

test.each(['openai-chat:gpt-4o', 'mistral-large-latest', 'deepseek-chat', 'litellm:anthropic/claude-sonnet-4-5'])(
  '%s has a price',
  async (id) => {
    expect(await costOf(parseModel(id), thousands)).toBeGreaterThan(0);
  },
);

test.each(['ollama:gpt-oss-20b', 'openai-chat:my-own', 'anthropic:unheard-of'])(
  '%s has no price until it is given one',
  async (id) => {
    expect([await costOf(parseModel(id), thousands), await worstCaseCost(parseModel(id), requestOf())]).toEqual([
      null,
      null,
    ]);
    expect(await costOf(parseModel({ id, price: { input: 1, output: 2 } }), thousands)).toBe(0.005);
  },
);

test.each(everyService)(
  'the worst case for %s covers a token for each byte sent, all written to the cache',
  async (id) => {
    const model = mock.model(id, { maxTokens: 100, price: { input: 1, output: 5, cacheWrite: 2 } });
    const output = { type: 'array', items: { type: 'string' } };
    const request = requestOf({
      output,
      messages: [user('😀\ud800'.repeat(500)), ...Array.from({ length: 200 }, () => system(''))],
    });
    await call(model, request);
    const billed = { ...noUsage, cacheWrite: Buffer.byteLength(mock.sent().raw), output: 100 };
    expect(await worstCaseCost(parseModel(model), request)).toBeGreaterThanOrEqual(
      await costOf(parseModel(model), billed),
    );
  },
);

test('a document may fill the whole context window', async () => {
  const request = requestOf({
    messages: [{ ...user(''), parts: [{ type: 'file', mediaType: 'application/pdf', data: 'UERG' }] }],
  });
  expect(await worstCaseCost(sonnet, request)).toBeCloseTo((200_000 * 3.75 + 16_384 * 15) / 1e6, 9);
});

test('the output cap is the one that is sent, and leaves room beyond a thinking budget', async () => {
  const model = mock.model(sonnet.id, { options: { thinking: { type: 'enabled', budget_tokens: 20_000 } } });
  await call(model);
  expect([outputCap(parseModel(model)), mock.sent().body.max_tokens]).toEqual([36_384, 36_384]);
  expect(outputCap(parseModel({ id: 'gpt-4o', maxTokens: 5, options: { max_tokens: 9 } }))).toBe(9);
  expect(outputCap(parseModel('gpt-4-turbo'))).toBe(4096);
});

test('tokens are estimated at four bytes each', () => {
  expect(estimateTokens(requestOf({ instructions: '', tools: [], messages: [user('word'.repeat(1000))] }))).toBe(1008);
});

test("the context window is the model's own, or the table's", async () => {
  const models = [sonnet, parseModel({ id: sonnet.id, contextWindow: 9 }), parseModel('ollama:qwen3')];
  expect(await Promise.all(models.map(contextWindowOf))).toEqual([200_000, 9, undefined]);
});
