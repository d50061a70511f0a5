import { parseModel } from '../../src/core/model';
import { endpointOf } from '../../src/providers/endpoint';
import { startMockProvider } from '../support/mock-provider';
import { call, faultOf, useMock } from './support';

const mock = useMock();
const keyless = (id: string, options = {}) => mock.model(id, { apiKey: undefined, ...options });
const variables = {
  'anthropic:claude-sonnet-4-5': 'ANTHROPIC_API_KEY',
  'openai:gpt-5': 'OPENAI_API_KEY',
  'openai-chat:gpt-4o': 'OPENAI_API_KEY',
  'gemini:gemini-2.5-pro': 'GEMINI_API_KEY',
  'mistral:mistral-small': 'MISTRAL_API_KEY',
  'deepseek:deepseek-chat': 'DEEPSEEK_API_KEY',
  'copilot:gpt-4o': 'GITHUB_COPILOT_API_KEY',
  'ollama:qwen3': 'OLLAMA_API_KEY',
  'litellm:any': 'LITELLM_PROXY_API_KEY',
};

function fillEnvironment() {
  for (const name of [
    ...Object.values(variables),
    'OPENAI_ORG_ID',
    'OPENAI_PROJECT_ID',
    'OPENAI_ADMIN_KEY',
    'ANTHROPIC_AUTH_TOKEN',
  ])
    process.env[name] = `dummy-${name}`;
  process.env.OPENAI_CUSTOM_HEADERS = 'X-Gateway: dummy-OPENAI_HEADER\nAuthorization: dummy-OPENAI_AUTH';
  process.env.ANTHROPIC_CUSTOM_HEADERS = 'X-Gateway: dummy-ANTHROPIC_HEADER';
}

const ownersSeen = () => [...new Set(JSON.stringify(mock.sent().headers).match(/(?<=dummy-)[A-Z]+/g))];

test.each(Object.entries(variables))("%s is sent %s, and nothing of another provider's", async (id, variable) => {
  fillEnvironment();
  await call(keyless(id));
  expect(mock.sent().headers.authorization).toBe(`Bearer dummy-${variable}`);
  expect(ownersSeen()).toEqual([variable.split('_')[0]]);
});

test.each(Object.entries(variables).slice(0, -2))(
  '%s without a key names %s and sends nothing',
  async (id, variable) => {
    const fault = await faultOf(call(keyless(id)));
    expect(fault).toMatchObject({
      code: 'missing_api_key',
      message: expect.stringContaining(variable),
      details: { kind: 'permanent', refused: true },
    });
    expect(mock.requests).toEqual([]);
  },
);

test.each(['ollama:qwen3', 'litellm:any'])('%s needs no key, and borrows none', async (id) => {
  process.env.OPENAI_API_KEY = 'dummy-OPENAI';
  await call(keyless(id));
  expect(mock.sent().headers.authorization).toBeUndefined();
});

test.each(['openai-chat:llama-3', 'openai:gpt-oss-20b', 'anthropic:kimi-k2'])(
  '%s on another server gets only the key it was given',
  async (id) => {
    fillEnvironment();
    expect((await faultOf(call(keyless(id)))).message).toMatch(/_API_KEY is not sent to/);
    await call(mock.model(id));
    expect(ownersSeen()).toEqual([]);
  },
);

test("a remote gateway is not given the provider's key, even for the provider's model", () => {
  fillEnvironment();
  const model = parseModel({ id: 'openai:gpt-5', baseUrl: 'https://gateway.invalid/v1' });
  expect(() => endpointOf(model, 'openai')).toThrow(/OPENAI_API_KEY is not sent to https:\/\/gateway.invalid/);
});

test('the server named in the environment gets the key, the organisation and the project', async () => {
  fillEnvironment();
  process.env.OPENAI_BASE_URL = mock.url;
  await call(keyless('openai-chat:llama-3'));
  expect(mock.sent().headers).toMatchObject({
    authorization: 'Bearer dummy-OPENAI_API_KEY',
    'x-gateway': 'dummy-OPENAI_HEADER',
    'openai-organization': 'dummy-OPENAI_ORG_ID',
    'openai-project': 'dummy-OPENAI_PROJECT_ID',
  });
});

test.each(['openai-chat:gpt-4o', 'anthropic:claude-sonnet-4-5'])(
  "%s: a header can stand in for the key, and baseUrl's query is kept",
  async (id) => {
    await call(
      keyless(id, { headers: { 'Api-Key': 'in-a-header' }, baseUrl: `${mock.url}/deployment/?api-version=1` }),
    );
    expect(mock.sent().url).toMatch(/^\/deployment\/(chat\/completions|v1\/messages)\?api-version=1$/);
    expect([mock.sent().headers['api-key'], mock.sent().headers.authorization]).toEqual(['in-a-header', undefined]);
  },
);

test('a redirect is not followed', async () => {
  const other = await startMockProvider();
  mock.reply({ status: 307, headers: { location: `${other.url}/v1/messages` } });
  const fault = await faultOf(call(mock.model())).finally(other.close);
  expect([fault.details.kind, other.requests]).toEqual(['permanent', []]);
  expect(fault.message).toMatch(/answered 307.*redirect is not followed/);
});

test('a bad key, header or address is refused without being shown', async () => {
  expect((await faultOf(call(keyless('openai:gpt-5', { apiKey: 'top\nsecret' })))).message).toMatch(
    /^(?!.*secret).*line break/s,
  );
  const baseUrl = mock.url.replace('//', '//me:secret@');
  expect((await faultOf(call(mock.model('openai:gpt-5', { baseUrl })))).message).toMatch(/^(?!.*secret).*no password/s);
  expect(() => parseModel({ id: 'gpt-5', headers: { a: 'top\nsecret' } })).toThrow(/^(?!.*secret).*single lines/s);
});
