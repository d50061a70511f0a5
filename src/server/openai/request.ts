import { z } from 'zod';
import { RailsError, type AgentDetails, type Input, type Part, type PastMessage } from '../../index';
import type { RequestOptions } from '../access';
import type { Caller } from '../context';
import { parse } from '../problem';
import { name } from '../schemas/requests';

export interface Chat {
  readonly input: Input;
  /** As the client holds it, empty replies included. */
  readonly history: readonly PastMessage[];
  readonly options: RequestOptions;
  /** The parameters that have no effect. */
  readonly ignored: readonly string[];
}

const ownTools = "An agent runs its own tools, and cannot call the client's. Turn tool calling off in the client";
const none = (why: string): z.ZodType => z.array(z.unknown(), why).max(0, why).nullish();
const absent = (why: string): z.ZodType => z.null(why).optional();

const dataUrl = z.string().transform((url, context) => {
  const [head, mediaType] = /^data:([\w.+-]+\/[\w.+-]+)[^,]{0,200};base64,/.exec(url) ?? [];
  if (head) return { mediaType, data: url.slice(head.length) };
  context.addIssue('Give a base64 data URL. The server fetches nothing');
  return z.NEVER;
});

const part = z.discriminatedUnion('type', [
  z.object({ type: z.literal('text'), text: z.string() }),
  z.object({ type: z.literal('refusal'), refusal: z.string() }),
  z.object({ type: z.literal('image_url'), image_url: z.object({ url: dataUrl }) }),
  z.object({ type: z.literal('file'), file: z.object({ file_data: dataUrl, filename: z.string().optional() }) }),
]);

const message = z.object({
  role: z.enum(['system', 'developer', 'user', 'assistant'], `Give system, developer, user or assistant. ${ownTools}`),
  content: z.preprocess(
    (given) => (typeof given === 'string' ? [{ type: 'text', text: given }] : (given ?? [])),
    z.array(part),
  ),
  tool_calls: none(ownTools),
  function_call: absent(ownTools),
});

const schema = z.looseObject({
  model: name,
  messages: z.array(message).min(1),
  stream: z.boolean().nullish(),
  stream_options: z.object({ include_usage: z.boolean().nullish() }).nullish(),
  user: z.string().nullish(),
  safety_identifier: z.string().nullish(),
  temperature: z.number().min(0).max(2).nullish(),
  max_tokens: z.int().min(1).nullish(),
  max_completion_tokens: z.int().min(1).nullish(),
  response_format: z
    .discriminatedUnion('type', [
      z.object({ type: z.literal(['text', 'json_object']) }),
      z.object({
        type: z.literal('json_schema'),
        json_schema: z.object({ schema: z.record(z.string(), z.unknown()) }),
      }),
    ])
    .nullish(),
  n: z.literal(1, 'A turn has one answer. Send one request for each').nullish(),
  tools: none(ownTools),
  functions: none(ownTools),
  tool_choice: z.enum(['auto', 'none'], ownTools).nullish(),
  function_call: z.enum(['auto', 'none'], ownTools).nullish(),
  stop: none('An agent has no stop sequences. Leave them out'),
  logprobs: z.literal(false, 'An agent has no log probabilities').nullish(),
  modalities: z.array(z.literal('text', 'An agent answers in text')).nullish(),
  audio: absent('An agent answers in text'),
});

export type Body = z.output<typeof schema>;

export function parseBody(body: unknown): Body {
  return parse('The request', schema, body);
}

export function chatOf(body: Body, agent: AgentDetails, { admin }: Caller): Chat {
  const system: string[] = [];
  const history: PastMessage[] = [];
  for (const { role, content } of body.messages) {
    const input = inputOf(content.map(partOf));
    if (role === 'user' || role === 'assistant') history.push({ role, content: input });
    else if (typeof input === 'string') system.push(input);
    else throw new RailsError('invalid_argument', `A ${role} message can hold only text.`);
  }
  const last = history.pop();
  if (last?.role !== 'user') throw new RailsError('invalid_argument', "The last message must be the user's.");

  const ignored = Object.keys(body).filter((key) => !Object.hasOwn(schema.shape, key) && body[key] !== null);
  const instructions = system.join('\n\n').trim() || undefined;
  const output = outputOf(body);
  if (admin && agent.kind === 'agent') {
    const maxTokens = body.max_completion_tokens ?? body.max_tokens ?? undefined;
    const options = { instructions, output, maxTokens, temperature: body.temperature ?? undefined };
    return { input: last.content, history, options, ignored };
  }
  ignored.push(
    ...['temperature', 'max_tokens', 'max_completion_tokens'].filter((key) => typeof body[key] === 'number'),
  );
  if (instructions && agent.kind !== 'agent') ignored.push('system');
  // It has no more authority than whoever sent it.
  else if (instructions) history.unshift({ role: 'user', content: instructions });
  return { input: last.content, history, options: { output }, ignored };
}

function partOf(given: z.output<typeof part>): Part {
  if (given.type === 'image_url') return { type: 'image', ...given.image_url.url };
  if (given.type === 'file') return { type: 'file', ...given.file.file_data, name: given.file.filename ?? 'file' };
  return { type: 'text', text: given.type === 'text' ? given.text : given.refusal };
}

function inputOf(parts: readonly Part[]): Input {
  return parts.every((each) => each.type === 'text') ? parts.map(({ text }) => text).join('\n') : parts;
}

function outputOf({ response_format: format }: Body): RequestOptions['output'] {
  if (format?.type === 'json_schema') return format.json_schema.schema;
  return format?.type === 'json_object' ? { type: 'object' } : undefined;
}
