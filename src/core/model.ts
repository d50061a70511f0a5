import { parseTimeout, type Duration } from './duration';
import { RailsError } from './errors';
import { isRecord, toJson, type JsonObject } from './json';
import { checkCount, checkOptions, checkType, isWebUrl, show } from './options';
import type { Script } from './scripted';

/** USD per million tokens. */
export interface Price {
  readonly input: number;
  readonly output: number;
  readonly cacheRead?: number;
  readonly cacheWrite?: number;
}

export interface ModelOptions {
  /** `provider:name`, or a name whose provider can be told. */
  readonly id: string;
  readonly baseUrl?: string;
  readonly apiKey?: string;
  /** Sent with each request. Like `apiKey`, they are never stored or shown. */
  readonly headers?: Readonly<Record<string, string>>;
  readonly maxTokens?: number;
  readonly temperature?: number;
  readonly contextWindow?: number;
  /** How long a stream may stay silent before the attempt is given up. Default two minutes. */
  readonly idleTimeout?: Duration;
  /** How long one attempt may take in all, however lively its stream. Default one hour. */
  readonly timeout?: Duration;
  /** Further attempts after a passing fault. Default 5. */
  readonly retries?: number;
  /** Added to the body of each request as they are. A null takes that field out. */
  readonly options?: JsonObject;
  readonly price?: Price;
  /** Set by `scripted()`. */
  readonly script?: Script;
}

export type Model = string | ModelOptions;

export const providerNames = [
  'anthropic',
  'openai',
  'openai-chat',
  'gemini',
  'mistral',
  'deepseek',
  'ollama',
  'litellm',
  'copilot',
] as const;

export type ProviderName = (typeof providerNames)[number] | 'scripted';

/** A model with its provider told and its defaults filled in. `id` is `provider:name`. */
export interface ModelConfig extends ModelOptions {
  readonly provider: ProviderName;
  readonly name: string;
  readonly idleTimeout: number;
  readonly timeout: number;
  readonly retries: number;
}

const namePatterns: readonly (readonly [RegExp, ProviderName])[] = [
  [/^claude-/, 'anthropic'],
  [/^(gpt-|chatgpt-|codex-|o\d)/, 'openai'],
  [/^gemini-/, 'gemini'],
  [/^(open-)?(mistral|mixtral|ministral|magistral|codestral|devstral|pixtral)-/, 'mistral'],
  [/^deepseek-/, 'deepseek'],
];

const optionNames = [
  'id',
  'baseUrl',
  'apiKey',
  'headers',
  'maxTokens',
  'temperature',
  'contextWindow',
  'idleTimeout',
  'timeout',
  'retries',
  'options',
  'price',
  'script',
];

export function parseModel(model: Model): ModelConfig {
  const given = typeof model === 'string' ? { id: model } : model;
  if (!isRecord(given) || typeof given.id !== 'string') {
    throw new RailsError(
      'unknown_model',
      `A model is text such as 'anthropic:claude-sonnet-4-5', or an object with an id, not ${show(model)}.`,
    );
  }
  const what = `Model ${show(given.id)}`;
  checkOptions(what, given, optionNames);
  checkCount(`${what}: maxTokens`, given.maxTokens, 1);
  checkCount(`${what}: contextWindow`, given.contextWindow, 1);
  checkCount(`${what}: retries`, given.retries, 0);
  checkAmount(`${what}: temperature`, given.temperature ?? 0);
  if (given.apiKey !== undefined && typeof given.apiKey !== 'string')
    throw new RailsError('invalid_argument', `${what}: apiKey must be a string.`);
  if (given.headers !== undefined) checkHeaders(`${what}: headers`, given.headers);
  checkType(`${what}: options`, given.options, 'object');
  if (given.price !== undefined) checkPrice(`${what}: price`, given.price);
  if (given.baseUrl !== undefined && !isWebUrl(given.baseUrl)) {
    throw new RailsError('invalid_argument', `${what}: baseUrl must be a URL that starts with http:// or https://.`);
  }
  const { provider, name } = given.script
    ? { provider: 'scripted' as const, name: given.id.replace(/^scripted:/, '') }
    : identify(given.id);
  return {
    ...given,
    id: `${provider}:${name}`,
    provider,
    name,
    idleTimeout: parseTimeout(given.idleTimeout ?? '2m', `${what}: idleTimeout`),
    timeout: parseTimeout(given.timeout ?? '1h', `${what}: timeout`),
    retries: given.retries ?? 5,
    options: given.options && (toJson(given.options, `${what}: options`) as JsonObject),
  };
}

function identify(id: string): { provider: ProviderName; name: string } {
  const named = providerNames.find((provider) => id.startsWith(`${provider}:`));
  const name = named ? id.slice(named.length + 1) : id;
  const provider = named ?? namePatterns.find(([pattern]) => pattern.test(id))?.[1];
  if (provider && name.trim()) return { provider, name };
  throw new RailsError(
    'unknown_model',
    `Unknown model ${show(id)}. Write it as provider:name, with one of: ${providerNames.join(', ')}.`,
  );
}

export function checkHeaders(what: string, headers: unknown): void {
  const fits = ([name, value]: [string, unknown]): boolean =>
    /^[\w!#$%&'*+.^`|~-]+$/.test(name) && typeof value === 'string' && /^[\t -~]*$/.test(value);
  if (isRecord(headers) && Object.entries(headers).every(fits)) return;
  throw new RailsError('invalid_argument', `${what} must map header names to single lines of ASCII text.`);
}

function checkPrice(what: string, price: Price): void {
  checkOptions(what, price, ['input', 'output', 'cacheRead', 'cacheWrite']);
  for (const rate of [price.input, price.output, price.cacheRead ?? 0, price.cacheWrite ?? 0])
    checkAmount(`${what}: each rate`, rate);
}

export function checkAmount(what: string, amount: number): void {
  if (!Number.isFinite(amount) || amount < 0)
    throw new RailsError('invalid_argument', `${what} must be a number from 0 up, not ${show(amount)}.`);
}
