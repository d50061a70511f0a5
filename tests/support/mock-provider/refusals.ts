// What the real services refuse, from their SDKs, their documentation and public reports. The wording is synthetic.
import { blocksOf, signature } from './events';
import type { MockReply, MockRequest } from './types';

class Refusal extends Error {}

function demand(condition: unknown, message: string): void {
  if (!condition) throw new Refusal(message);
}

export function refusalOf(request: MockRequest): MockReply | undefined {
  const { headers, service, format, raw, url } = request;
  if (!/\/(v1\/messages|chat\/completions|responses)(\?|$)/.test(url)) return { status: 404, error: 'No such route' };
  const key = headers.authorization ?? headers['x-api-key'] ?? headers['api-key'];
  if (!key && !['ollama', 'litellm'].includes(service)) return { status: 401, error: 'No key was given' };
  try {
    if (raw.includes('\\ud')) checkText(raw);
    ({ anthropic, chat, responses })[format](request);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return { status: 400, error: error.message };
  }
}

function checkText(json: string) {
  JSON.parse(json, (key, value) => {
    demand(!/\p{Surrogate}/u.test(`${key} ${typeof value === 'string' ? value : ''}`), 'The body has a lone surrogate');
    if (key === 'arguments' && typeof value === 'string') checkText(value);
    return value;
  });
}

const isObject = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);

function checkTools(tools, schemaField: string) {
  demand(tools?.length !== 0, 'tools may not be empty');
  for (const tool of tools ?? []) {
    const schema = tool[schemaField];
    demand(/^[\w-]{1,64}$/.test(tool.name), 'A tool has an invalid name');
    demand(!schema || schema.type === 'object', "A tool's schema must have type object");
    demand(!(schema?.anyOf ?? schema?.oneOf ?? schema?.allOf), "A tool's schema may not be a union");
  }
}

function checkStrict(schema, refused: string[]) {
  if (!schema) return;
  const names = Object.keys(schema.properties ?? {});
  demand(!refused.some((keyword) => keyword in schema), 'The output schema has an unsupported keyword');
  if (schema.type === 'object')
    demand(
      schema.additionalProperties === false && names.every((name) => schema.required?.includes(name)),
      'The output schema is not strict',
    );
  for (const child of [...Object.values(schema.properties ?? {}), schema.items, ...(schema.anyOf ?? [])])
    checkStrict(child, refused);
}

/** Follows calls and results through a request: ids are valid and new, and each call is answered once, at once. */
function pairing(validId: RegExp) {
  const [seen, open] = [new Set(), new Set()];
  return {
    call(id, name) {
      demand(validId.test(id), `Invalid call id "${id}"`);
      demand(!seen.has(id), `Call id "${id}" is repeated`);
      demand(/^[\w-]{1,64}$/.test(name), 'A call has an invalid name');
      seen.add(id);
      open.add(id);
    },
    result: (id) => demand(open.delete(id), `Result "${id}" answers no call`),
    settled: () => demand(open.size === 0, 'A call has no result straight after it'),
  };
}

function anthropic({ body, headers }: MockRequest) {
  const { messages, model } = body;
  const calls = pairing(/^[\w-]+$/);
  demand(headers['anthropic-version'], 'anthropic-version is required');
  demand(body.max_tokens > (body.thinking?.budget_tokens ?? 0), 'max_tokens is required, above the thinking budget');
  demand(messages[0]?.role === 'user', 'The first message must be a user message');
  const paused = blocksOf(messages.at(-1)).some(({ type }) => type === 'server_tool_use');
  demand(messages.at(-1).role !== 'assistant' || paused, 'Prefill is not supported');
  demand(!body.output_config?.format || !/claude-3|-4-[01]/.test(model), 'This model has no structured output');
  checkStrict(body.output_config?.format?.schema, ['minimum', 'maximum', 'minLength', 'maxLength', 'oneOf']);
  checkTools(body.tools, 'input_schema');
  messages.forEach((message, index) => {
    const blocks = blocksOf(message);
    demand(blocks.length > 0, 'A message is empty');
    if (message.role !== 'user') calls.settled();
    if (message.role === 'system') {
      demand(/opus-(4-8|5)|fable|mythos|(sonnet|haiku)-5/.test(model), 'This model has no system role');
      demand(
        messages[index - 1].role === 'user' && messages[index + 1]?.role !== 'user',
        'A system message is out of place',
      );
    }
    demand(blocks.at(-1).type !== 'thinking', 'A message may not end in thinking');
    for (const block of blocks) {
      if (block.type === 'text') demand(block.text.trim(), 'A text block is blank');
      if (block.type === 'image' && block.source.data)
        demand(/^image\/(png|jpeg|gif|webp)$/.test(block.source.media_type), 'Unsupported image type');
      if (block.type === 'thinking' && /^[\w+/]{43}=$|^$/.test(block.signature ?? ''))
        demand(
          block.signature === signature(body, index, block.thinking),
          'The block is bound to a different conversation',
        );
      if (block.type === 'tool_use') {
        demand(body.tools, 'Calls need tools to be declared');
        demand(isObject(block.input), "A call's input must be an object");
        calls.call(block.id, block.name);
      } else if (block.type === 'tool_result') {
        demand(block.content?.length > 0 || !block.is_error, 'An error result is empty');
        calls.result(block.tool_use_id);
      } else if (message.role === 'user') calls.settled();
    }
    if (message.role === 'user') calls.settled();
  });
  calls.settled();
}

function chat({ body, service, headers }: MockRequest) {
  const { messages, model, response_format: format } = body;
  const calls = pairing(service === 'mistral' ? /^[a-zA-Z0-9]{9}$/ : /^.{1,40}$/);
  demand(messages.length > 0, 'messages may not be empty');
  demand(body.stream || !body.stream_options, 'stream_options needs stream');
  checkTools(
    body.tools?.map((tool) => tool.function),
    'parameters',
  );
  if (format?.json_schema?.strict) checkStrict(format.json_schema.schema, ['oneOf', 'allOf', 'not']);
  if (/^(o\d|gpt-5)/.test(model) && service === 'openai-chat') demand(!body.max_tokens, 'Use max_completion_tokens');
  if (service === 'copilot')
    demand(headers['editor-version'] && headers['copilot-integration-id'], 'Missing editor headers');
  if (service === 'deepseek') demand(!format?.json_schema, 'This response_format is unavailable');
  if (['gemini', 'mistral'].includes(service))
    demand(!format || !body.tools, 'Tools cannot be used with a response_format');
  if (service === 'mistral') {
    demand(
      !['stream_options', 'max_completion_tokens', 'store'].some((field) => field in body),
      'Extra inputs are not permitted',
    );
    demand(['user', 'tool'].includes(messages.at(-1).role), 'The last message must be from the user or a tool');
  }
  messages.forEach((message, index) => {
    const { role, content, tool_calls: made } = message;
    if (role === 'tool') {
      demand(typeof content === 'string', "A tool's result must be text");
      return calls.result(message.tool_call_id);
    }
    calls.settled();
    demand(content?.length > 0 || made?.length > 0, 'A message has no content');
    demand(made?.length !== 0, 'tool_calls may not be empty');
    if (role === 'system') demand(!model.startsWith('o1-mini'), 'This model has no system role');
    // Gemini accepts this, and silently drops the instructions.
    if (role === 'system' && service === 'gemini') demand(index === 0, 'A later system message replaces the first');
    if (service === 'mistral' && messages[index - 1]?.role === 'tool')
      demand(role === 'assistant', `Unexpected role ${role} after role tool`);
    if (service === 'deepseek') demand(!Array.isArray(content), 'content must be text');
    if (!made) return;
    if (service === 'deepseek')
      demand(typeof message.reasoning_content === 'string', 'reasoning_content must be passed back');
    if (service === 'gemini')
      demand(made[0].extra_content?.google?.thought_signature, 'A call has no thought_signature');
    if (service === 'litellm') demand(body.tools, 'Calls need tools to be declared');
    for (const call of made) calls.call(call.id, call.function.name);
  });
  calls.settled();
}

function responses({ body }: MockRequest) {
  const { input } = body;
  const calls = pairing(/^.{1,64}$/);
  demand(input.length > 0, 'input may not be empty');
  demand(!body.include?.length || !/^gpt-4/.test(body.model), 'This model has no encrypted content');
  checkTools(body.tools, 'parameters');
  if (body.text?.format?.strict) checkStrict(body.text.format.schema, ['oneOf', 'allOf', 'not']);
  input.forEach((item, index) => {
    const tie = /_after_(\w+)$/.exec(item.id ?? '')?.[1];
    if (tie)
      demand(
        input.some(({ id }) => id === `rs_${tie}`),
        'An item was sent without its reasoning',
      );
    if (item.type === 'function_call') calls.call(item.call_id, item.name);
    else if (item.type === 'function_call_output') calls.result(item.call_id);
    else if (item.type === 'reasoning') {
      demand(body.store !== false || item.encrypted_content, 'The reasoning item is not stored');
      demand(input[index + 1]?.id, 'Reasoning was sent without its following item');
    } else if (item.role !== 'assistant') calls.settled();
  });
  calls.settled();
}
