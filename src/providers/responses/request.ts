import type { ResponseInputContent } from 'openai/resources/responses/responses';
import type { JsonObject } from '../../core/json';
import type { ContextMessage, ToolCall } from '../../core/messages';
import type { ModelConfig } from '../../core/model';
import type { ModelRequest } from '../../core/model-call';
import { partsOf, urlOf, type PartFormat } from '../attachments';
import { writeBody, type Replay } from '../body';
import { markError } from '../chat/request';
import { layOut, sendable } from '../layout';
import { cursorOver } from '../native';
import { openAiEnforces, promptOf, toolParameters, withoutDialect } from '../schemas';
import { isBlank, wireJson } from '../text';
import type { Written } from '../wire';

const reasoningModels = /^(o\d|codex-|gpt-[5-9](?!.*-chat))/;

export function writeResponses(model: ModelConfig, request: ModelRequest): Written {
  const { tools, output } = request;
  const schema = output && openAiEnforces(model.name, output) ? withoutDialect(output) : undefined;
  const prompt = promptOf(request, schema !== undefined);
  return writeBody(model, {
    fields: {
      model: model.name,
      stream: true,
      // The log is the only copy of a session, so reasoning comes back encrypted rather than by reference.
      store: false,
      include: reasoningModels.test(model.name) ? ['reasoning.encrypted_content'] : undefined,
      max_output_tokens: model.maxTokens,
      temperature: model.temperature,
      text: schema && { format: { type: 'json_schema', name: 'output', strict: true, schema } },
      instructions: isBlank(prompt) ? undefined : prompt,
      tools: tools.length
        ? tools.map((tool) => ({
            type: 'function',
            name: tool.name,
            description: tool.description,
            parameters: toolParameters(tool),
            strict: false,
          }))
        : undefined,
    },
    listName: 'input',
    messages: layOut(request.messages, { validId: /^[\w-]{1,64}$/, system: 'anywhere', resultAttachments: true }),
    encode,
  });
}

const format: PartFormat<ResponseInputContent> = {
  text: (text) => ({ type: 'input_text', text }),
  image: (image) => ({ type: 'input_image', image_url: urlOf(image), detail: 'auto' }),
  pdf: (file) =>
    file.data === undefined
      ? { type: 'input_file', file_url: file.url }
      : { type: 'input_file', filename: file.name ?? 'document.pdf', file_data: urlOf(file) },
};

function functionCall(call: ToolCall): object {
  const { id, name, input } = sendable(call);
  return { type: 'function_call', call_id: id, name, arguments: wireJson(input) };
}

function encode(message: ContextMessage, replay?: Replay): readonly unknown[] {
  const { role, content, toolCalls = [], toolCallId, isError, parts } = message;
  if (role === 'assistant') {
    if (replay) return restore(message, replay);
    return [...(isBlank(content) ? [] : [{ role, content }]), ...toolCalls.map(functionCall)];
  }
  const said = parts ? partsOf(message, format) : isError ? markError(content) : content;
  return [
    role === 'tool' ? { type: 'function_call_output', call_id: toolCallId, output: said } : { role, content: said },
  ];
}

/** An item's id ties it to the reasoning before it, so the two are sent together or not at all. */
function restore(message: ContextMessage, { kept, intact }: Replay): readonly unknown[] {
  const cursor = cursorOver(message);
  // The reader wrote these items.
  return (kept.items as readonly JsonObject[]).flatMap((item): unknown[] => {
    const { type, phase } = item;
    const id = intact ? item.id : undefined;
    if (type === 'message') {
      const text = cursor.text(Number(item.text));
      if (!id) return [{ role: 'assistant', content: text, phase }];
      const content = [{ type: 'output_text', text, annotations: [] }];
      return [{ type, id, role: 'assistant', status: 'completed', phase, content }];
    }
    if (type !== 'function_call') return intact ? [item] : [];
    const call = cursor.call();
    return call ? [{ ...functionCall(call), id }] : [];
  });
}
