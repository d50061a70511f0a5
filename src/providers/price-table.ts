import type { ModelPrice, PriceOptions } from '@pydantic/genai-prices';
import { isRecord } from '../core/json';
import type { ModelConfig, ProviderName } from '../core/model';
import type { Usage } from '../core/model-call';
import { lazy } from './memo';

/** USD per million tokens in each bucket, given the size of the whole prompt. */
export type Rates = (promptTokens: number) => Usage & { readonly perRequest: number };

export interface Listing {
  readonly now: Rates;
  /** The rates when a slow attempt ends, since some change with the hour or the date. */
  readonly later: Rates;
  readonly contextWindow?: number;
}

const loadTable = lazy(() => import('@pydantic/genai-prices'));

const sellers: Partial<Record<ProviderName, string>> = {
  anthropic: 'anthropic',
  openai: 'openai',
  gemini: 'google',
  mistral: 'mistral',
  deepseek: 'deepseek',
  copilot: 'github-copilot',
};

const minute = 60_000;
const listings = new Map<string, Promise<Listing | undefined>>();
let listedAt = 0;

/** What the bundled price table says of a model. It is asked at most once a minute. */
export function listingOf(model: ModelConfig): Promise<Listing | undefined> | undefined {
  if (model.provider === 'scripted' || model.provider === 'ollama') return undefined;
  const now = Math.floor(Date.now() / minute) * minute;
  if (now !== listedAt) listings.clear();
  listedAt = now;
  const { service_tier: tier, speed, cache_control: cache } = model.options ?? {};
  const priceContext = {
    ...(typeof tier === 'string' && { service_tier: tier }),
    ...(typeof speed === 'string' && { speed }),
  };
  const longCache = isRecord(cache) && cache.ttl === '1h';
  const key = JSON.stringify([model.id, model.baseUrl, priceContext, longCache]);
  let listing = listings.get(key);
  if (!listing) listings.set(key, (listing = lookUp(model, { priceContext, timestamp: new Date(now) }, longCache)));
  return listing;
}

async function lookUp(model: ModelConfig, when: PriceOptions, longCache: boolean): Promise<Listing | undefined> {
  const { calcPrice, findProvider } = await loadTable();
  const host = model.baseUrl === undefined ? undefined : findProvider({ providerApiUrl: model.baseUrl });
  const name = model.provider === 'litellm' ? model.name.replace(/^.*\//, '') : model.name;
  const options = { ...when, providerId: host?.id ?? sellers[model.provider] };
  const found = calcPrice({}, name, options);
  if (found?.model_price.input_mtok === undefined) return undefined;
  const later = calcPrice({}, name, { ...options, timestamp: new Date(Date.now() + 60 * minute) }) ?? found;
  return {
    now: ratesOf(found.model_price, longCache),
    later: ratesOf(later.model_price, longCache),
    contextWindow: found.model.context_window,
  };
}

function ratesOf(prices: ModelPrice, longCache: boolean): Rates {
  return (promptTokens) => {
    function rate(key: string): number | undefined {
      const price = prices[key];
      if (typeof price !== 'object') return price;
      return price.tiers.findLast((tier) => promptTokens > tier.start)?.price ?? price.base;
    }
    const input = rate('input_mtok') ?? 0;
    return {
      input,
      output: rate('output_mtok') ?? 0,
      cacheRead: rate('cache_read_mtok') ?? input,
      cacheWrite: (longCache ? rate('cache_write_1h_mtok') : undefined) ?? rate('cache_write_mtok') ?? input,
      perRequest: (rate('requests_kcount') ?? 0) / 1000,
    };
  };
}
