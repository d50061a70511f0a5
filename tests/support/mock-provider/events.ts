import { createHash, randomBytes } from 'node:crypto';
import type { Format, MockReply, MockRequest } from './types';

export function frame(format: Format, event): string {
  const data = typeof event === 'string' ? event : JSON.stringify(event);
  return `${format === 'chat' ? '' : `event: ${event.type}\n`}data: ${data}\n\n`;
}

const errorTypes = {
  401: 'authentication_error',
  404: 'not_found_error',
  429: 'rate_limit_error',
  529: 'overloaded_error',
};

export function errorBody({ format, service }: MockRequest, status: number, message: string, code?: string): object {
  const type = errorTypes[status] ?? (status >= 500 ? 'api_error' : 'invalid_request_error');
  if (format === 'anthropic') return { type: 'error', error: { type, message, details: code && { error_code: code } } };
  if (status !== 529 && service === 'mistral') return { object: 'error', message, type, code };
  if (status !== 529 && service === 'gemini') return [{ error: { code: status, message } }];
  return { error: { message, type, code } };
}

export function blocksOf({ content }): ReturnType<typeof JSON.parse>[] {
  return typeof content === 'string' ? [{ type: 'text', text: content }] : content;
}

/** Binds thinking to its text, the prompt, the tools and the first `count` messages, as Anthropic does. */
export function signature({ system, tools, messages }, count: number, thinking: string): string {
  const prefix = JSON.stringify([system?.map(({ text }) => text), tools, messages.slice(0, count), thinking]);
  return createHash('sha256').update(prefix).digest('base64');
}

const newId = () => randomBytes(5).toString('hex').slice(0, 9);
const halves = (text = '') => [text.slice(0, text.length >> 1), text.slice(text.length >> 1)].filter(Boolean);

export function eventsOf(request: MockRequest, reply: MockReply): unknown[] {
  const calls = (reply.toolCalls ?? []).map((call) => ({
    id: call.id ?? (request.service === 'mistral' ? newId() : `call_${newId()}`),
    name: call.name,
    arguments: call.arguments ?? JSON.stringify(call.input ?? {}),
  }));
  return { anthropic, chat, responses }[request.format](request, reply, calls);
}

function anthropic({ body, billed }: MockRequest, { text, thinking, stop }: MockReply, calls) {
  const blocks = [];
  if (thinking !== undefined) {
    const signed = { type: 'signature_delta', signature: signature(body, body.messages.length, thinking) };
    const deltas = halves(thinking).map((piece) => ({ type: 'thinking_delta', thinking: piece }));
    blocks.push([{ type: 'thinking', thinking: '', signature: '' }, [...deltas, signed]]);
  }
  if (text)
    blocks.push([{ type: 'text', text: '' }, halves(text).map((piece) => ({ type: 'text_delta', text: piece }))]);
  for (const { id, name, arguments: json } of calls) {
    const deltas = ['', ...halves(json)].map((piece) => ({ type: 'input_json_delta', partial_json: piece }));
    blocks.push([{ type: 'tool_use', id, name, input: {} }, deltas]);
  }
  const usage = {
    input_tokens: billed.input,
    cache_read_input_tokens: billed.cacheRead,
    cache_creation_input_tokens: billed.cacheWrite,
    output_tokens: 1,
  };
  const reason = stop === 'length' ? 'max_tokens' : (stop ?? (calls.length ? 'tool_use' : 'end_turn'));
  return [
    {
      type: 'message_start',
      message: { id: `msg_${newId()}`, type: 'message', role: 'assistant', content: [], usage },
    },
    ...blocks.flatMap(([block, deltas], index) => [
      { type: 'content_block_start', index, content_block: block },
      ...deltas.map((delta) => ({ type: 'content_block_delta', index, delta })),
      { type: 'content_block_stop', index },
    ]),
    {
      type: 'message_delta',
      delta: { stop_reason: reason },
      usage: { input_tokens: null, output_tokens: billed.output },
    },
    { type: 'message_stop' },
  ];
}

function chat({ body, billed, service }: MockRequest, { text, thinking, stop }: MockReply, calls) {
  const chunk = (delta, finish = null) => ({ choices: [{ index: 0, delta, finish_reason: finish }] });
  const prompt = billed.input + billed.cacheRead + billed.cacheWrite;
  const usage = {
    prompt_tokens: prompt,
    completion_tokens: billed.output,
    total_tokens: prompt + billed.output,
    prompt_tokens_details: { cached_tokens: billed.cacheRead, cache_write_tokens: billed.cacheWrite },
  };
  const signed = service === 'gemini' && { extra_content: { google: { thought_signature: `signed-${newId()}` } } };
  const finish = calls.length && service !== 'gemini' ? 'tool_calls' : 'stop';
  return [
    chunk({ role: 'assistant', content: '' }),
    ...halves(service === 'gemini' ? '' : thinking).map((piece) => chunk({ reasoning_content: piece })),
    ...halves(text).map((piece) => chunk(stop === 'refusal' ? { refusal: piece } : { content: piece })),
    ...calls.flatMap(({ id, name, arguments: json }, index) => [
      chunk({
        tool_calls: [{ index, id, type: 'function', function: { name, arguments: '' }, ...(!index && signed) }],
      }),
      ...halves(json).map((piece) => chunk({ tool_calls: [{ index, function: { arguments: piece } }] })),
    ]),
    chunk({}, stop === 'length' ? 'length' : finish),
    ...(body.stream_options?.include_usage || service === 'mistral' ? [{ choices: [], usage }] : []),
    '[DONE]',
  ];
}

function responses({ billed }: MockRequest, { text, thinking, stop }: MockReply, calls) {
  const output = [];
  const tie = newId();
  const part = stop === 'refusal' ? { type: 'refusal', refusal: text } : { type: 'output_text', text, annotations: [] };
  const suffix = thinking === undefined ? tie : `after_${tie}`;
  if (thinking !== undefined)
    output.push({
      type: 'reasoning',
      id: `rs_${tie}`,
      summary: [],
      encrypted_content: Buffer.from(`${tie}${thinking}`).toString('base64'),
    });
  if (text)
    output.push({ type: 'message', id: `msg_${suffix}`, role: 'assistant', status: 'completed', content: [part] });
  calls.forEach(({ id, ...call }, index) => {
    const status = stop === 'length' && index === calls.length - 1 ? 'incomplete' : 'completed';
    output.push({ type: 'function_call', id: `fc${index}_${suffix}`, call_id: id, ...call, status });
  });
  const status = stop === 'length' ? 'incomplete' : 'completed';
  const usage = {
    input_tokens: billed.input + billed.cacheRead + billed.cacheWrite,
    input_tokens_details: { cached_tokens: billed.cacheRead, cache_write_tokens: billed.cacheWrite },
    output_tokens: billed.output,
  };
  const why = stop === 'length' ? { reason: 'max_output_tokens' } : null;
  return [
    { type: 'response.created', response: { status: 'in_progress', output: [], usage: null } },
    ...output.flatMap((item, index) => [
      ...halves(item.type === 'message' ? text : '').map((delta) => ({ type: `response.${part.type}.delta`, delta })),
      { type: 'response.output_item.done', output_index: index, item },
    ]),
    { type: `response.${status}`, response: { status, output, usage, incomplete_details: why } },
  ];
}
