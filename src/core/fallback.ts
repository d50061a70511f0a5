import { parseTimeout, type Duration } from './duration';
import { RailsError } from './errors';
import { isList, isRecord } from './json';
import type { Model } from './model';
import { modelRef, type ModelRef } from './model-ref';
import { checkCount, checkOptions } from './options';

interface FallbackOptions {
  readonly models: readonly Model[];
  /** After this many passing faults in a row, all workers skip a model. Default 3. */
  readonly failures?: number;
  /** How long they skip it before one call tries it again. Default 30 seconds. */
  readonly resetAfter?: Duration;
}

/** The models to try, in order, when a call's own fails. */
export type Fallback = Model | readonly Model[] | FallbackOptions;

export interface FallbackData {
  readonly models: readonly ModelRef[];
  readonly failures: number;
  readonly resetAfter: number;
}

const code = 'invalid_definition';

export function fallbackOptions(fallback: Fallback = []): FallbackOptions {
  if (isList(fallback)) return { models: fallback };
  return isRecord(fallback) && 'models' in fallback ? (fallback as FallbackOptions) : { models: [fallback as Model] };
}

export function parseFallback(what: string, fallback: Fallback | undefined): FallbackData | undefined {
  const options = fallbackOptions(fallback);
  checkOptions(what, options, ['models', 'failures', 'resetAfter'], code);
  const { models, failures = 3, resetAfter = '30s' } = options;
  if (!isList(models)) throw new RailsError(code, `${what}.models must be a list of models.`);
  checkCount(`${what}.failures`, failures, 1, code);
  const policy = { failures, resetAfter: parseTimeout(resetAfter, `${what}.resetAfter`) };
  return models.length > 0 ? { models: Array.from(models, modelRef), ...policy } : undefined;
}
