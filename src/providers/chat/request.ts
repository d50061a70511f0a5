import { isList, isRecord, type JsonObject } from '../../core/json';
import type { ContextMessage } from '../../core/messages';
import type { ModelConfig } from '../../core/model';
import type { ModelRequest } from '../../core/model-call';
import { partsOf } from '../attachments';
import { writeBody, type Replay } from '../body';
import { layOut, sendable } from '../layout';
import { isPlainSchema, openAiEnforces, promptOf, toolParameters, withoutDialect } from '../schemas';
import { isBlank, wireJson } from '../text';
import type { Written } from '../wire';
import type { Dialect } from './dialects';

const withoutSystemRole = /^o1-(mini|preview)/;
/** Whoever serves these models, their templates refuse or misplace a system message that is not the first. */
const oneSystemMessage = /gemini|gemma|qwen|stral|mixtral|claude|deepseek/i;

export function writeChat(dialect: Dialect, model: ModelConfig, request: ModelRequest): Written {
  const { tools } = request;
  const format = responseFormat(dialect, model, request);
  const prompt = promptOf(request, format !== undefined && dialect.output === 'openai');
  const hasSystemRole = !withoutSystemRole.test(model.name);
  const messages = layOut(request.messages, {
    ...dialect,
    system: hasSystemRole && !oneSystemMessage.test(model.name) ? dialect.system : 'never',
    callsAsText: tools.length === 0 && !dialect.callsWithoutTools,
  });
  if (!isBlank(prompt)) messages.unshift({ role: hasSystemRole ? 'system' : 'user', content: prompt });
  return writeBody(model, {
    fields: {
      model: model.name,
      stream: true,
      stream_options: dialect.asksUsage ? { include_usage: true } : undefined,
      [dialect.capName]: model.maxTokens,
      temperature: model.temperature,
      response_format: format,
      tools: tools.length
        ? tools.map((tool) => ({
            type: 'function',
            function: { name: tool.name, description: tool.description, parameters: toolParameters(tool) },
          }))
        : undefined,
    },
    listName: 'messages',
    messages,
    encode: (message, replay) => [encode(dialect, message, replay)],
  });
}

function responseFormat(dialect: Dialect, model: ModelConfig, { output, tools }: ModelRequest): object | undefined {
  if (!output || !dialect.output || (dialect.output !== 'openai' && tools.length > 0)) return undefined;
  if (dialect.output === 'object') return output.type === 'object' ? { type: 'json_object' } : undefined;
  if (!(dialect.output === 'openai' ? openAiEnforces(model.name, output) : isPlainSchema(output))) return undefined;
  return { type: 'json_schema', json_schema: { name: 'output', strict: true, schema: withoutDialect(output) } };
}

function encode(dialect: Dialect, message: ContextMessage, replay?: Replay): object {
  const { role, content, toolCalls = [], toolCallId, isError, parts } = message;
  if (role === 'tool') return { role, tool_call_id: toolCallId, content: isError ? markError(content) : content };
  if (role !== 'assistant') {
    if (!parts) return { role, content };
    const written = partsOf(message, { ...dialect, text: (text) => ({ type: 'text', text }) });
    const texts = written.map((part) => ('text' in part ? part.text : undefined));
    return { role, content: texts.includes(undefined) ? written : texts.join('\n') };
  }

  const { fields, signed, calls }: JsonObject = replay?.kept ?? {};
  const returned = { ...(isRecord(fields) && fields), ...(replay?.intact && isRecord(signed) && signed) };
  if (toolCalls.length === 0) return { role, content, ...returned };
  return {
    role,
    content: isBlank(content) ? null : content,
    ...dialect.replyDefaults,
    ...returned,
    tool_calls: toolCalls.map(sendable).map(({ id, name, input }, index) => {
      const extra = isList(calls) ? calls[index] : undefined;
      return {
        id,
        type: 'function',
        function: { name, arguments: wireJson(input) },
        ...(index === 0 && dialect.callDefaults),
        ...(isRecord(extra) && extra),
      };
    }),
  };
}

/** OpenAI's formats have no flag for a failed call, so the text has to say it. */
export function markError(content: string): string {
  return /^error\b/i.test(content) ? content : `Error: ${content}`;
}
