import { RailsError } from './errors';
import type { Model } from './model';
import { modelRef, type ModelRef } from './model-ref';
import { checkCount, checkOptions, show } from './options';

/** Either `maxMessages`, or any of the others. With none, history is summarised only when a provider refuses it. */
export interface ContextOptions {
  /** The model sees about this many of the latest messages: whole steps, and always the turn's own request. */
  readonly maxMessages?: number;
  /** Summarise older messages once a request would fill this share of the model's window. Default 0.8. */
  readonly compactAt?: number;
  /** How many of the latest messages a summary leaves as they are, if they fit. Default 10. */
  readonly keepMessages?: number;
  /** Writes the summaries. By default, the turn's own model. */
  readonly model?: Model;
}

export type ContextData = Omit<ContextOptions, 'model'> & { readonly model?: ModelRef };

export const contextDefaults = { compactAt: 0.8, keepMessages: 10 };

const code = 'invalid_definition';

export function parseContext(what: string, context: ContextOptions): ContextData {
  checkOptions(what, context, ['maxMessages', 'compactAt', 'keepMessages', 'model'], code);
  const { maxMessages, compactAt = contextDefaults.compactAt, keepMessages, model } = context;
  checkCount(`${what}.maxMessages`, maxMessages, 1, code);
  checkCount(`${what}.keepMessages`, keepMessages, 0, code);
  if ([context.compactAt, keepMessages, model].every((option) => option === undefined)) return { maxMessages };
  if (maxMessages !== undefined)
    throw new RailsError(code, `${what} takes either maxMessages, which drops old messages, or a summary's options.`);
  if (typeof compactAt !== 'number' || !(compactAt > 0 && compactAt <= 1))
    throw new RailsError(
      code,
      `${what}.compactAt is a share above 0 and up to 1, such as 0.8, not ${show(compactAt)}.`,
    );
  return { compactAt, keepMessages, model: model === undefined ? undefined : modelRef(model) };
}
