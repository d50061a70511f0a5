import { z } from 'zod';
import { add, call, everyService, useMock } from './support';

const mock = useMock();
const schemaOf = (type) => JSON.parse(JSON.stringify(z.toJSONSchema(type)));
const plain = schemaOf(z.object({ city: z.string(), tags: z.array(z.enum(['a', 'b'])), note: z.string().nullable() }));

async function howAsked(id: string, output, tools = []) {
  await call(mock.model(id), { output, tools });
  const { raw } = mock.sent();
  return [raw.includes('"json_schema"') && 'native', raw.includes('must be one JSON value') && 'instruction']
    .filter(Boolean)
    .join('+');
}

test.each([
  ['anthropic:claude-sonnet-4-5', 'native', 'native'],
  ['anthropic:claude-3-5-haiku-latest', 'instruction', 'instruction'],
  ['openai:gpt-5', 'native', 'native'],
  ['openai-chat:gpt-4o', 'native', 'native'],
  ['openai-chat:llama-3', 'instruction', 'instruction'],
  ['gemini:gemini-2.5-pro', 'native+instruction', 'instruction'],
  ['ollama:qwen3', 'native+instruction', 'instruction'],
  ['deepseek:deepseek-chat', 'instruction', 'instruction'],
])('%s is asked for a plain schema by %s, and beside tools by %s', async (id, alone, withTools) => {
  expect([await howAsked(id, plain), await howAsked(id, plain, [add])]).toEqual([alone, withTools]);
});

test.each(everyService)('%s is asked in words for a schema that it cannot enforce', async (id) => {
  const loose = [
    z.object({ a: z.string().optional() }),
    z.array(z.string()),
    z.object({ a: z.record(z.string(), z.number()) }),
    z.object({ a: z.string().min(2) }),
  ];
  for (const type of loose) expect(await howAsked(id, schemaOf(type))).toBe('instruction');
});

test.each(everyService.slice(0, 3))('%s takes a tool whose input is a union, or anything', async (id) => {
  const union = z.discriminatedUnion('kind', [
    z.object({ kind: z.literal('a'), x: z.number() }),
    z.object({ kind: z.literal('b') }),
  ]);
  await call(mock.model(id), {
    tools: [
      { ...add, inputSchema: schemaOf(union) },
      { ...add, name: 'any', inputSchema: {} },
    ],
  });
  const [tool] = mock.sent().body.tools;
  expect((tool.input_schema ?? tool.parameters ?? tool.function.parameters).properties).toMatchObject({
    kind: { anyOf: [{ const: 'a' }, { const: 'b' }] },
    x: { type: 'number' },
  });
});
