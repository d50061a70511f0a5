import { z } from 'zod';
import { agent, always, RailsError, rule, system, tool } from 'durable-rails';

const toolOptions = { name: 't', description: 'A tool', run() {} };
const agentOptions = { name: 'a', model: 'gpt-5' };
const nudge = rule({ name: 'r', when: always(), do: system('Go on.') });

function errorOf(define: () => unknown) {
  try {
    return void define();
  } catch (error) {
    expect(error).toBeInstanceOf(RailsError);
    return error.message;
  }
}

test.each([
  [{ name: 'has space' }, /1 to 64 letters/],
  [{ description: undefined }, /needs a description/],
  [{ execute() {} }, /no option "execute".*run/],
  [{ input: { a: z.string() } }, /z\.object/],
  [{ input: z.string() }, /must describe an object/],
  [{ input: z.object({ at: z.date() }) }, /cannot be written as JSON Schema/],
  [{ timeout: 0 }, /above 0/],
  [{ timeout: '30d' }, /at most 24 days/],
])('a tool with %j is refused', (options, message) => {
  expect(errorOf(() => tool({ ...toolOptions, ...options }))).toMatch(message);
});

test.each([
  [{ tools: [tool(toolOptions), tool(toolOptions)] }, /two tools named "t"/],
  [{ rules: [nudge, nudge] }, /two rules named "r"/],
  [{ tools: [toolOptions] }, /made by tool\(\)/],
  [{ queues: null }, /queues must be an object/],
  [{ queues: { q: { max: 1 } } }, /no option "max"/],
  [{ output: false }, /Standard Schema/],
  [{ maxSteps: 0 }, /at least 1/],
  [{ model: { id: 'gpt-5', timeout: 0 } }, /above 0/],
  [{ model: { id: 'gpt-5', idleTimeout: 0 } }, /above 0/],
])('an agent is refused (%#)', (options, message) => {
  expect(errorOf(() => agent({ ...agentOptions, ...options }))).toMatch(message);
});

test('no value of any option gives an error other than a RailsError', () => {
  const values = [
    null,
    true,
    -1,
    NaN,
    1n,
    '',
    'x',
    Symbol(),
    [],
    [null],
    {},
    { a: null },
    Object.create(null),
    () => {},
  ];
  const options = (names: string) => names.split(' ').flatMap((name) => values.map((value) => ({ [name]: value })));
  const messages = [
    ...values.flatMap((value) => [errorOf(() => tool(value)), errorOf(() => agent(value))]),
    ...options('name description input run timeout retries repeatable').map((odd) =>
      errorOf(() => tool({ ...toolOptions, ...odd })),
    ),
    ...options('name model instructions tools rules queues output maxSteps context middleware').map((odd) =>
      errorOf(() => agent({ ...agentOptions, ...odd })),
    ),
    ...options('id baseUrl apiKey headers maxTokens temperature timeout idleTimeout retries options price script').map(
      (odd) => errorOf(() => agent({ name: 'a', model: { id: 'gpt-5', ...odd } })),
    ),
  ];
  expect(messages.filter(Boolean).length).toBeGreaterThan(messages.length / 2);
});
