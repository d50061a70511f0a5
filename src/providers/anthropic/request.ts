import type {
  ContentBlockParam,
  DocumentBlockParam,
  ImageBlockParam,
  TextBlockParam,
} from '@anthropic-ai/sdk/resources/messages';
import { isRecord, type JsonObject } from '../../core/json';
import type { Attachment, ContextMessage, ToolCall } from '../../core/messages';
import type { ModelConfig } from '../../core/model';
import type { ModelRequest } from '../../core/model-call';
import { partsOf, type PartFormat } from '../attachments';
import { writeBody, type Replay } from '../body';
import { layOut, sendable } from '../layout';
import { cursorOver, nativeOf } from '../native';
import { isPlainSchema, promptOf, toolParameters, withoutDialect } from '../schemas';
import { isBlank } from '../text';
import { outputCap } from '../tokens';
import type { Written } from '../wire';

/** The first version of each family that heeds a system message in mid-conversation. */
const systemRoleSince: Readonly<Record<string, number>> = { opus: 4.8, fable: 5, mythos: 5, sonnet: 5.5, haiku: 5.5 };
const schemasSince = 4.5;

export function writeMessages(model: ModelConfig, request: ModelRequest): Written {
  const [, family = '', major = '0', minor = '0'] = /claude-([a-z]+)-(\d+)(?:[-.](\d)(?!\d))?/.exec(model.name) ?? [];
  const version = Number(`${major}.${minor}`);
  const { tools, output } = request;
  const schema = output && version >= schemasSince && isPlainSchema(output) ? withoutDialect(output) : undefined;
  const prompt = promptOf(request, schema !== undefined);
  // One breakpoint after the prompt serves all of an agent's sessions; the top-level one follows the transcript.
  const { cache_control: cache = { type: 'ephemeral' } } = model.options ?? {};
  return writeBody(model, {
    fields: {
      model: model.name,
      max_tokens: outputCap(model),
      stream: true,
      temperature: model.temperature,
      cache_control: cache,
      output_config: schema && { format: { type: 'json_schema', schema } },
      system: isBlank(prompt) ? undefined : [{ type: 'text', text: prompt, cache_control: cache ?? undefined }],
      tools: tools.length
        ? tools.map((tool) => ({ name: tool.name, description: tool.description, input_schema: toolParameters(tool) }))
        : undefined,
    },
    listName: 'messages',
    messages: layOut(request.messages, {
      validId: /^[\w-]{1,64}$/,
      system: version >= (systemRoleSince[family] ?? Infinity) ? 'before-reply' : 'never',
      resultAttachments: true,
      callsAsText: tools.length === 0,
      resumes: (message) => nativeOf(message, model.id)?.kept.paused === true,
    }),
    encode,
    roleOf: ({ role }) => (role === 'tool' ? 'user' : role),
  });
}

function sourceOf<Source>({ data, url, mediaType }: Attachment): Source {
  // `partsOf` passes on only the media types that these sources allow.
  return (data === undefined ? { type: 'url', url } : { type: 'base64', media_type: mediaType, data }) as Source;
}

const format: PartFormat<TextBlockParam | ImageBlockParam | DocumentBlockParam> = {
  text: (text) => ({ type: 'text', text }),
  image: (image) => ({ type: 'image', source: sourceOf(image) }),
  pdf: (file) => ({ type: 'document', source: sourceOf(file), title: file.name }),
};

function textBlocks(text: string, extras?: JsonObject): ContentBlockParam[] {
  return isBlank(text) ? [] : [{ type: 'text', ...extras, text }];
}

function toolUse(call: ToolCall, extras?: JsonObject): ContentBlockParam {
  return { type: 'tool_use', ...extras, ...sendable(call) };
}

function encode(message: ContextMessage, replay?: Replay): readonly unknown[] {
  const { role, content, toolCalls = [], toolCallId, isError, parts } = message;
  if (role === 'tool') {
    const result = parts ? partsOf(message, format) : content;
    return [{ type: 'tool_result', tool_use_id: toolCallId, content: result, is_error: isError || undefined }];
  }
  if (role !== 'assistant') return partsOf(message, format);
  const blocks = replay
    ? restore(message, replay)
    : [...textBlocks(content), ...toolCalls.map((call) => toolUse(call))];
  return blocks.length > 0 ? blocks : textBlocks('[No reply]');
}

function restore(message: ContextMessage, { kept, intact }: Replay): readonly unknown[] {
  const cursor = cursorOver(message);
  // The reader wrote these blocks.
  return (kept.blocks as readonly JsonObject[]).flatMap((block): unknown[] => {
    if (block.type === 'text') return textBlocks(cursor.text(Number(block.text)), block);
    if (block.type !== 'tool_use') return intact || !isThinking(block) ? [block] : [];
    const call = cursor.call();
    return call ? [toolUse(call, block)] : [];
  });
}

export function isThinking(block: unknown): boolean {
  return isRecord(block) && (block.type === 'thinking' || block.type === 'redacted_thinking');
}
