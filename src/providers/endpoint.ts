import type { ModelConfig, ModelOptions, ProviderName } from '../core/model';
import { ModelFault } from '../core/model-call';

export type RemoteProvider = Exclude<ProviderName, 'scripted'>;

interface Service {
  readonly url: string;
  readonly urlVariable: string;
  readonly keyVariables: readonly string[];
  readonly keyOptional?: boolean;
  readonly headers?: Readonly<Record<string, string>>;
  /** Set where other companies speak the same format, so that the prefix does not say whose server it is. */
  readonly ownModels?: RegExp;
}

const openai: Service = {
  url: 'https://api.openai.com/v1',
  urlVariable: 'OPENAI_BASE_URL',
  keyVariables: ['OPENAI_API_KEY'],
  ownModels: /^(ft:)?(gpt-(?!oss)|chatgpt-|codex-|o\d)/,
};

const services: Record<RemoteProvider, Service> = {
  anthropic: {
    url: 'https://api.anthropic.com',
    urlVariable: 'ANTHROPIC_BASE_URL',
    keyVariables: ['ANTHROPIC_API_KEY', 'ANTHROPIC_AUTH_TOKEN'],
    ownModels: /^claude-/,
  },
  openai,
  'openai-chat': openai,
  gemini: {
    url: 'https://generativelanguage.googleapis.com/v1beta/openai',
    urlVariable: 'GEMINI_BASE_URL',
    keyVariables: ['GEMINI_API_KEY'],
  },
  mistral: { url: 'https://api.mistral.ai/v1', urlVariable: 'MISTRAL_BASE_URL', keyVariables: ['MISTRAL_API_KEY'] },
  deepseek: { url: 'https://api.deepseek.com', urlVariable: 'DEEPSEEK_BASE_URL', keyVariables: ['DEEPSEEK_API_KEY'] },
  ollama: {
    url: 'http://localhost:11434/v1',
    urlVariable: 'OLLAMA_BASE_URL',
    keyVariables: ['OLLAMA_API_KEY'],
    keyOptional: true,
  },
  litellm: {
    url: 'http://localhost:4000',
    urlVariable: 'LITELLM_PROXY_API_BASE',
    keyVariables: ['LITELLM_PROXY_API_KEY'],
    keyOptional: true,
  },
  copilot: {
    url: 'https://api.githubcopilot.com',
    urlVariable: 'GITHUB_COPILOT_BASE_URL',
    keyVariables: ['GITHUB_COPILOT_API_KEY'],
    headers: { 'editor-version': 'vscode/1.99.0', 'copilot-integration-id': 'vscode-chat' },
  },
};

/** Where a call goes and how it signs in. */
export interface Endpoint {
  readonly url: URL;
  /** A null takes out a header that the SDK would add by itself. */
  readonly headers: Readonly<Record<string, string | null>>;
  /** Everything that error text must not hold. */
  readonly secrets: readonly string[];
  /** Where the key came from, or should come from. */
  readonly keySource: string;
}

const beforeSending = { kind: 'permanent', refused: true } as const;

function variable(name: string): string | undefined {
  return process.env[name]?.trim() || undefined;
}

/** The headers that the environment holds for Anthropic or for OpenAI. */
export function ambientHeaders(provider: RemoteProvider): Record<string, string> {
  const isAnthropic = provider === 'anthropic';
  const lines = variable(isAnthropic ? 'ANTHROPIC_CUSTOM_HEADERS' : 'OPENAI_CUSTOM_HEADERS') ?? '';
  const pairs = [...lines.matchAll(/^([^:\n]+):(.*)$/gm)].map(([, name, value]) => [name, value]);
  if (!isAnthropic)
    pairs.push(['openai-organization', variable('OPENAI_ORG_ID')], ['openai-project', variable('OPENAI_PROJECT_ID')]);
  const headers: Record<string, string> = {};
  for (const [name, value] of pairs) if (name && value !== undefined) headers[name.trim().toLowerCase()] = value.trim();
  return headers;
}

/** Whether the server is the provider itself, the one its variable names, or a local relay for the provider's models. */
function isProviders(service: Service, url: URL, model: ModelConfig): boolean {
  if (!service.ownModels) return true;
  if (/^(localhost|127\.0\.0\.1|\[::1\])$/.test(url.hostname) && service.ownModels.test(model.name)) return true;
  const known = [service.url, variable(service.urlVariable) ?? ''];
  return known.some((address) => URL.canParse(address) && new URL(address).origin === url.origin);
}

/** The address and key that a file of variables gives a model, by the same rules, where the environment has none. */
export function settingsFrom(
  file: Readonly<Record<string, string | undefined>>,
  model: ModelConfig,
): Pick<ModelOptions, 'baseUrl' | 'apiKey'> {
  if (model.provider === 'scripted') return {};
  const service = services[model.provider];
  const first = (names: readonly string[]): string | undefined =>
    names.some(variable) ? undefined : names.map((name) => file[name]?.trim()).find(Boolean);
  const named = first([service.urlVariable]);
  const baseUrl = model.baseUrl ?? named;
  const trusted = !baseUrl || baseUrl === named || isProviders(service, new URL(baseUrl), model);
  return { baseUrl, apiKey: model.apiKey ?? (trusted ? first(service.keyVariables) : undefined) };
}

function addressOf(model: ModelConfig, service: Service): URL {
  const address = model.baseUrl ?? variable(service.urlVariable) ?? service.url;
  const url = /^https?:\/\//i.test(address) && URL.canParse(address) ? new URL(address) : undefined;
  if (!url || url.username || url.password) {
    const message = `${model.id}: ${model.baseUrl ? 'baseUrl' : service.urlVariable} must be an http:// or https:// URL with no password in it. Pass credentials as apiKey or headers.`;
    throw new ModelFault('provider_error', message, beforeSending);
  }
  if (model.provider === 'ollama' && url.pathname === '/') url.pathname = '/v1';
  return url;
}

/** Nothing that the environment holds for one provider is ever addressed to another. */
export function endpointOf(model: ModelConfig, provider: RemoteProvider): Endpoint {
  const service = services[provider];
  const url = addressOf(model, service);
  const trusted = isProviders(service, url, model);
  const keyVariable = service.keyVariables.find(variable) ?? service.keyVariables[0] ?? '';
  const key = model.apiKey?.trim() ?? (trusted ? variable(keyVariable) : undefined);
  const keySource = model.apiKey === undefined && trusted ? keyVariable : "the model's apiKey";
  const given = Object.entries(model.headers ?? {}).map(([name, value]) => [name.toLowerCase(), value] as const);

  if (key === undefined && !service.keyOptional && !given.some(([name]) => /^authorization$|api-key$/.test(name))) {
    const message = trusted
      ? `${model.id} needs an API key. Set ${keyVariable} where the worker runs, or give the model an apiKey.`
      : `${model.id} needs an API key, and ${keyVariable} is not sent to ${url.origin}. Give the model an apiKey ('' if that server needs none).`;
    throw new ModelFault('missing_api_key', message, beforeSending);
  }
  if (key && !/^[ -~]+$/.test(key)) {
    const message = `${model.id}: ${keySource} holds a character that no key has, such as a line break. Copy it again.`;
    throw new ModelFault('missing_api_key', message, beforeSending);
  }

  const ambient = trusted && service.ownModels ? Object.entries(ambientHeaders(provider)) : [];
  const headers = {
    ...Object.fromEntries(ambient),
    'content-type': 'application/json',
    authorization: key ? `Bearer ${key}` : null,
    ...service.headers,
    ...Object.fromEntries(given),
  };
  const secrets = [key ?? '', ...[...given, ...ambient].map(([, value]) => value), ...url.searchParams.values()];
  return { url, headers, secrets, keySource };
}
