import type { Attachment } from '../../core/messages';
import type { ProviderName } from '../../core/model';
import { urlOf, type PartFormat } from '../attachments';
import type { LayoutRules } from '../layout';

/** How one service differs from OpenAI's Chat Completions. */
export interface Dialect extends LayoutRules, Omit<PartFormat<object>, 'text'> {
  readonly capName: 'max_tokens' | 'max_completion_tokens';
  /** Whether usage has to be asked for. A service that sends it anyway may refuse the field. */
  readonly asksUsage: boolean;
  /** Whether earlier calls may be sent when no tools are declared. */
  readonly callsWithoutTools?: boolean;
  /** `schema` and `object` constrain the whole reply, so they are used only when there are no tools to call. */
  readonly output?: 'openai' | 'schema' | 'object';
  /** Fields that a reply with calls, and its first call, must have when the model's own are not at hand. */
  readonly replyDefaults?: object;
  readonly callDefaults?: object;
}

export type ChatProvider = Exclude<ProviderName, 'scripted' | 'anthropic' | 'openai'>;

const imageUrl = (image: Attachment): object => ({ type: 'image_url', image_url: { url: urlOf(image) } });
const inlineUrl = (part: Attachment): object | undefined => (part.data === undefined ? undefined : imageUrl(part));
const inlineFile = (file: Attachment): object | undefined =>
  file.data === undefined
    ? undefined
    : { type: 'file', file: { filename: file.name ?? 'document.pdf', file_data: urlOf(file) } };

const common = { validId: /^[\w-]{1,40}$/, system: 'never', capName: 'max_tokens', asksUsage: true } as const;

export const dialects: Record<ChatProvider, Dialect> = {
  'openai-chat': {
    ...common,
    system: 'anywhere',
    capName: 'max_completion_tokens',
    callsWithoutTools: true,
    output: 'openai',
    image: imageUrl,
    pdf: inlineFile,
  },
  // Only its last system message counts, so guidance in that role would replace the instructions.
  gemini: {
    ...common,
    output: 'schema',
    image: imageUrl,
    pdf: inlineUrl,
    callDefaults: { extra_content: { google: { thought_signature: 'skip_thought_signature_validator' } } },
  },
  mistral: {
    ...common,
    validId: /^[a-zA-Z0-9]{9}$/,
    asksUsage: false,
    replyAfterResult: true,
    output: 'schema',
    image: imageUrl,
    pdf: (file) => ({ type: 'document_url', document_url: urlOf(file) }),
  },
  deepseek: { ...common, output: 'object', replyDefaults: { reasoning_content: '' } },
  ollama: { ...common, output: 'schema', image: inlineUrl },
  // These two relay to many vendors, so they get only what all of those accept.
  litellm: { ...common, image: imageUrl, pdf: inlineFile },
  copilot: { ...common, image: imageUrl },
};
