import { isList, isRecord } from '../core/json';
import { parseModel, providerNames, type Model, type ModelOptions } from '../core/model';
import { show } from '../core/options';
import { scripted, type Script } from '../core/scripted';
import { settingsFrom } from '../providers/endpoint';
import { FileError } from '../text/decode';
import { pathFrom } from './config';
import { parseEnv, required } from './env';
import { defined, functionOf, refuse, type Site } from './site';
import type { ModelSpec } from './spec';
import { readSource } from './yaml-file';

/** The model, with whatever key and address the folder's `.env` has for its provider. */
export async function buildModel(site: Site, spec: ModelSpec): Promise<ModelOptions> {
  const { script, ...given } = typeof spec === 'string' ? { id: spec, script: undefined } : spec;
  const model = script
    ? { ...given, ...scripted(isList(script) ? script : await functionOf<Script>(site, script)) }
    : given;
  return defined({ ...model, ...settingsFrom(site.dotEnv, parseModel(model)) });
}

/** The agent's own model, whose options may stand beside it. */
export async function mainModel(site: Site): Promise<Model> {
  const { model = '', provider, timeout, retryConfig: { maxAttempts } = {} } = site.spec;
  const { baseUrl, headers, temperature, maxTokens, contextWindow, idleTimeout, options, price } = site.spec;
  const given = typeof model === 'string' ? { id: model } : model;
  if (site.spec.retries !== undefined && maxAttempts !== undefined)
    refuse('retries and retry_config.max_attempts both say how often to try. Keep one.');
  if (provider && given.script) unused(site, 'provider', 'with a script');
  const beside = defined({
    ...{ baseUrl, headers, temperature, maxTokens, contextWindow, idleTimeout, options, price },
    timeout: typeof timeout === 'number' ? timeout * 1000 : timeout,
    retries: site.spec.retries ?? (maxAttempts === undefined ? undefined : maxAttempts - 1),
    apiKey: await keyOf(site),
  });
  const twice = Object.keys(beside).find((key) => key in given);
  if (twice) refuse(`The model's ${twice} is set both inside model and beside it. Remove one.`);
  return buildModel(site, {
    ...given,
    ...beside,
    id: provider && given.id ? withProvider(provider, given.id) : given.id,
  });
}

function unused(site: Site, key: string, when: string): void {
  site.yaml.report(site.at(key), `${key} is not used ${when}.`, 'warning');
}

function withProvider(given: string, id: string): string {
  const provider = providerNames.find((name) => name === (given === 'google' ? 'gemini' : given.toLowerCase()));
  if (provider) return id.startsWith(`${provider}:`) ? id : `${provider}:${id}`;
  const remedy = `Use one of ${providerNames.join(', ')}. For a compatible service, use openai-chat with base_url and api_key.`;
  return refuse(`There is no provider ${show(given)}. ${remedy}`);
}

async function keyOf(site: Site): Promise<string | undefined> {
  const { spec, env, folder, encoding } = site;
  const { apiKey, apiKeyMethod = 'env_var', apiKeyPath, apiKeyVariable } = spec;
  // AgentsFlow saves a key as a row of stars.
  if (apiKey !== undefined && !/^\*+$/.test(apiKey)) {
    if (apiKeyPath) unused(site, 'api_key_path', 'beside api_key');
    if (apiKeyVariable) unused(site, 'api_key_variable', 'beside api_key');
    return apiKey;
  }
  if (apiKeyMethod === 'env_var') {
    if (apiKeyPath) unused(site, 'api_key_path', 'without api_key_method: file or env_file');
    if (apiKeyVariable) return required(apiKeyVariable, env);
    return spec.provider === 'google' && !spec.baseUrl && !env.GEMINI_API_KEY ? env.GOOGLE_API_KEY : undefined;
  }
  const file = pathFrom(folder, apiKeyPath ?? refuse(`api_key_method ${apiKeyMethod} needs api_key_path.`));
  const text = await readSource(file, encoding);
  if (apiKeyMethod === 'file' && apiKeyVariable) unused(site, 'api_key_variable', 'with api_key_method: file');
  if (apiKeyMethod === 'file') return text.trim() || refuse(`${file} holds no key.`);
  const name = apiKeyVariable ?? refuse('api_key_method env_file needs api_key_variable.');
  const {
    variables,
    problems: [problem],
  } = parseEnv(text, file);
  if (problem) throw new FileError(file, problem.line, problem.message);
  return variables[name] || refuse(`${file} does not set ${name}.`);
}

/** The options that hold a model of their own. */
export const holdingModels = {
  async context(site: Site): Promise<unknown> {
    const { context } = site.spec;
    return context?.model ? { ...context, model: await buildModel(site, context.model) } : context;
  },
  async budget(site: Site): Promise<unknown> {
    const { budget } = site.spec;
    if (typeof budget?.onExceeded !== 'object') return budget;
    return { ...budget, onExceeded: { switchTo: await buildModel(site, budget.onExceeded.switchTo) } };
  },
  async knowledge(site: Site): Promise<unknown> {
    const { knowledge } = site.spec;
    if (knowledge === undefined) return undefined;
    const bases = [knowledge]
      .flat()
      .map(async (base) =>
        typeof base === 'object' && base.embedding
          ? { ...base, embedding: await buildModel(site, base.embedding) }
          : base,
      );
    return Promise.all(bases);
  },
  async fallback(site: Site): Promise<unknown> {
    const { fallback } = site.spec;
    if (fallback === undefined) return undefined;
    const whole = isRecord(fallback) && 'models' in fallback ? fallback : { models: [fallback].flat() };
    return { ...whole, models: await Promise.all((whole.models as ModelSpec[]).map((each) => buildModel(site, each))) };
  },
};
