import { RailsError } from './errors';
import { toJson } from './json';
import { parseModel, type Model, type ModelConfig, type ModelOptions } from './model';
import { show } from './options';

/** A model as the log may keep it: no key, header or function. */
export interface ModelRef extends Omit<ModelOptions, 'apiKey' | 'script' | 'headers'> {
  /** What was left out must be found in the worker's own definition. */
  readonly partial?: true;
}

export function modelRef(model: Model): ModelRef {
  const { apiKey, script, headers, provider: _provider, name: _name, ...data } = parseModel(model);
  const baseUrl = data.baseUrl && withoutSecrets(data.baseUrl);
  const partial = Boolean(apiKey ?? script ?? headers) || baseUrl !== data.baseUrl;
  return toJson({ ...data, baseUrl, partial: partial || undefined }) as unknown as ModelRef;
}

/** A model that must go from a client to a worker through the log. */
export function portableModel(model: Model): ModelRef {
  const ref = modelRef(model);
  if (!ref.partial) return ref;
  throw new RailsError(
    'not_serializable',
    `Model ${show(ref.id)} holds a key, a header or a script, which the log never keeps. Put it on the agent, or the key in the worker's environment.`,
  );
}

/** The pinned settings, with the secrets of `local` if, and only if, they are for the same provider and address. */
export function resolveModel({ partial, ...data }: ModelRef, local: Model | undefined): ModelConfig {
  const own = local === undefined ? undefined : parseModel(local);
  if (own && data.id.startsWith(`${own.provider}:`) && (own.baseUrl && withoutSecrets(own.baseUrl)) === data.baseUrl) {
    return parseModel({ ...data, baseUrl: own.baseUrl, apiKey: own.apiKey, headers: own.headers, script: own.script });
  }
  if (!partial) return parseModel(data);
  throw new RailsError(
    'missing_function',
    `This turn began with model ${show(data.id)}, whose key or script this worker no longer has. Send the message again.`,
  );
}

export function withoutSecrets(url: string): string {
  const { origin, pathname, username, password, search, hash } = new URL(url);
  return username || password || search || hash ? origin + pathname : url;
}
