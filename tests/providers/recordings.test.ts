import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse, parseAllDocuments } from 'yaml';
import type { MockReply } from '../support/mock-provider';
import { call, faultOf, stepOf, useMock, user } from './support';

// Real traffic from other projects' test suites. It is not part of this repository.
const folder = join(__dirname, '../../../shared/recordings');
const mock = useMock();

/** The responses in a recording, exactly as they were sent. */
function responsesIn(file: string): MockReply[] {
  const text = readFileSync(join(folder, file), 'utf8');
  if (file.endsWith('.sse')) return [{ body: text }];
  if (file.endsWith('.json')) return [{ status: 429, body: text }];
  if (file.endsWith('.chunks.txt')) {
    const events = text
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    return [{ events: file.startsWith('compatible') ? [...events, '[DONE]'] : events }];
  }
  if (file.includes('/rig-'))
    return parseAllDocuments(text)
      .map((document) => document.toJS().then)
      .map(({ status, body }) => ({ status, body }));
  return parse(text).interactions.map(({ response }) => ({
    status: response.status.code,
    body: response.parsed_body ?? response.body.string,
  }));
}

const usageOf = ([input, output, cacheRead = 0, cacheWrite = 0]: number[]) => ({
  input,
  output,
  cacheRead,
  cacheWrite,
});
const reply = (stop: string, text: string | RegExp, usage: number[], ...calls: [string, object, RegExp?][]) => ({
  stop,
  text: typeof text === 'string' ? text : expect.stringMatching(text),
  usage: usageOf(usage),
  toolCalls: calls.map(([name, input, why]) => ({
    id: expect.any(String),
    name,
    input,
    malformed: why && expect.stringMatching(why),
  })),
});
const fault = (message: RegExp, refused: boolean, usage?: number[]) => ({
  code: 'provider_error',
  message: expect.stringMatching(message),
  details: { kind: 'permanent', refused, ...(usage && { usage: usageOf(usage) }) },
});
const people = ['Alice', 'Bob', 'Charlie', 'Daisy'].map((name): [string, object] => ['retrieve_entity_info', { name }]);
const labels: [string, object][] = [
  ['lookup_harbor_label', {}],
  ['lookup_orchard_label', {}],
];

const expected: Record<string, Record<string, object[]>> = {
  'anthropic:claude-sonnet-4-5': {
    'anthropic/vercel-anthropic-text.chunks.txt': [reply('end', /^Hello! .*help you with\?$/, [12, 30])],
    'anthropic/vercel-anthropic-tool-no-args.chunks.txt': [
      reply('tool_calls', "I'll update the issue list for you.", [565, 48], ['updateIssueList', {}]),
    ],
    'anthropic/pydantic-test_multiple_parallel_tool_calls.yaml': [
      reply('tool_calls', /^I'll help you find out/, [423, 202], ...people),
      reply('end', /^Based on the retrieved/, [771, 77]),
    ],
    'anthropic/pydantic-test_anthropic_model_thinking_part_stream.yaml': [reply('end', /^Here are /, [43, 282])],
    'anthropic/pydantic-test_anthropic_tool_with_thinking.yaml': [
      reply('tool_calls', /^I'll help you find the/, [398, 155], ['get_user_country', {}]),
      reply('end', /^Based on the information/, [566, 126]),
    ],
    'anthropic/pydantic-test_inline_system_prompt_cache_prefix_is_reused.yaml': [
      reply('end', 'OK', [2, 4, 0, 1590]),
      reply('end', 'OK', [2, 4, 1590]),
    ],
    'anthropic/rig-anthropic-streaming_truncated_turn_reports_length_and_cap.yaml': [
      reply('length', /^alpha/, [40, 3]),
    ],
    'anthropic/pydantic-test_anthropic_explicit_effort_xhigh_unsupported_model_errors.yaml': [
      fault(/effort level 'xhigh'/, true),
    ],
  },
  'openai-chat:gpt-4o': {
    'openai-chat/pydantic-test_run_stream_sync_streams_real_model.yaml': [
      reply('tool_calls', '', [53, 15], ['get_capital', { country: 'UK' }]),
      reply('end', 'The capital of the UK is London.', [78, 9]),
    ],
    'openai-chat/openaipy-f82268f2.sse': [
      reply(
        'tool_calls',
        '',
        [149, 60],
        ['GetWeatherArgs', { city: 'Edinburgh', country: 'GB', units: 'c' }],
        ['get_stock_price', { ticker: 'AAPL', exchange: 'NASDAQ' }],
      ),
    ],
    'openai-chat/openaipy-173417d5.sse': [reply('refusal', /^I'm sorry.*request\.$/, [79, 11])],
    'openai-chat/rig-openai-blocking_gpt4o_zero_model.yaml': [reply('tool_calls', '', [56, 10], ['ping', {}])],
    'openai-chat/pydantic-test_openai_chat_prompt_cache_e2e.yaml': [
      reply('end', 'OK', [8, 4, 0, 4012]),
      reply('end', 'OK', [8, 4, 4012]),
    ],
    'openai-chat/rig-openai-chat_blocking_reasoning_budget_exhausted.yaml': [reply('length', '', [16, 16])],
    'openai-chat/pydantic-test_openai_o1_mini_system_role_system.yaml': [fault(/does not support 'system'/, true)],
    'compatible/pydantic-test_openrouter_stream_error.yaml': [fault(/Token limit reached/, false, [43, 10])],
  },
  'openai:gpt-5': {
    'openai-responses/rig-openai-tool_then_followup_text.yaml': [
      reply('tool_calls', '', [113, 17], labels[0]),
      reply('end', 'The harbor label is crimson-harbor.', [138, 24]),
    ],
    'openai-responses/pydantic-test_openai_responses_history_with_combined_tool_call_id.yaml': [
      reply('tool_calls', '', [103, 409], ['final_result', { city: 'Mexico City', country: 'Mexico' }]),
    ],
    'openai-responses/rig-openai-parallel_tool_calls.yaml': [reply('tool_calls', '', [160, 49], ...labels)],
    'openai-responses/rig-openai-zero_argument_tool_call_nonstreaming.yaml': [
      reply('tool_calls', '', [63, 11], ['ping', {}]),
    ],
    'openai-responses/rig-openai-incomplete_mid_tool_call.yaml': [
      reply('length', '', [83, 16], ['add', {}, /cut off/]),
    ],
    'openai-responses/vercel-openai-error.1.chunks.txt': [fault(/quota.*Add credit/, false)],
    'openai-responses/vercel-openai-error.1.json': [fault(/quota.*Add credit/, true)],
    'openai-responses/pydantic-test_openai_responses_prompt_cache_e2e.yaml': [
      reply('end', 'OK', [8, 5, 0, 4012]),
      reply('end', 'OK', [8, 5, 4012]),
    ],
  },
  'deepseek:deepseek-reasoner': {
    'compatible/vercel-deepseek-tool-call.chunks.txt': [
      reply('tool_calls', '', [19, 83, 320], ['weather', { location: 'San Francisco' }]),
    ],
  },
  'mistral:magistral-medium-latest': {
    'compatible/vercel-mistral-tool-call.chunks.txt': [
      reply('tool_calls', '', [124, 22], ['weather', { location: 'San Francisco' }]),
    ],
    'compatible/pydantic-test_mistral_model_thinking_part_iter.yaml': [reply('end', /^To cross/, [10, 232])],
  },
  'gemini:gemini-2.5-pro': {
    'compatible/pydantic-test_compatible_api_with_tool_calls_without_id.yaml': [
      reply('tool_calls', '', [35, 74], ['get_current_time', {}]),
      reply('end', 'The current time is Noon.', [66, 34]),
    ],
  },
  'copilot:gpt-4o': {
    'compatible/rig-copilot-raw_stream_surfaces_two_distinct_tool_calls_before_text.yaml': [
      reply('tool_calls', '', [157, 46], ...labels),
    ],
  },
  'ollama:qwen3': {
    'compatible/pydantic-test_ollama_local_native_output_uses_json_schema.yaml': [
      reply('end', '{ "city": "Paris", "country": "France" }', [136, 15]),
    ],
  },
};

const cases = Object.entries(expected).flatMap(([id, files]) =>
  Object.entries(files).map(([file, outcomes]) => ({ id, file, outcomes })),
);

(existsSync(folder) ? describe : describe.skip)('recorded traffic (needs ../shared/recordings)', () => {
  test('every recording has a case', () => {
    const files = readdirSync(folder, { recursive: true }).filter((name) => name.includes('/'));
    expect(cases.map(({ file }) => file).sort()).toEqual(files.sort());
  });

  test.each(cases)('$file', async ({ id, file, outcomes }) => {
    const responses = responsesIn(file);
    expect(responses).toHaveLength(outcomes.length);
    mock.reply(...responses);
    const messages = [user('Hi')];
    for (const outcome of outcomes) {
      let streamed = '';
      const pending = call(mock.model(id), { messages }, { onText: (text) => (streamed += text) });
      if ('code' in outcome) return expect(await faultOf(pending)).toMatchObject(outcome);
      const { native, costUsd, cacheSavedUsd, ...got } = await pending;
      expect(got).toEqual(outcome);
      expect(cacheSavedUsd !== undefined).toBe(costUsd !== null && got.usage.cacheRead + got.usage.cacheWrite > 0);
      expect(streamed).toBe(got.text);
      messages.push(...stepOf(await pending));
    }
    expect((await call(mock.model(id), { messages })).text).toBe('OK');
  });

  test('signed thinking goes back as the recorded client sent it back', async () => {
    const file = 'anthropic/pydantic-test_anthropic_tool_with_thinking.yaml';
    mock.reply(...responsesIn(file));
    await call(mock.model(), { messages: [user('Hi'), ...stepOf(await call(mock.model()))] });
    const { interactions } = parse(readFileSync(join(folder, file), 'utf8'));
    expect(mock.sent().body.messages[1]).toEqual(interactions[1].request.parsed_body.messages[1]);
  });
});
