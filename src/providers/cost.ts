import type { ModelConfig } from '../core/model';
import type { ModelReply, ModelRequest, Usage } from '../core/model-call';
import { listingOf, type Listing, type Rates } from './price-table';
import { mostTokens } from './tokens';

/** Stands in for a context window that nobody has stated. */
const widestWindow = 2_100_000;

async function pricesOf(model: ModelConfig): Promise<Listing | undefined> {
  const price = model.price ?? (model.provider === 'scripted' ? { input: 0, output: 0 } : undefined);
  if (!price) return listingOf(model);
  const { input, output, cacheRead = input, cacheWrite = input } = price;
  const rates: Rates = () => ({ input, output, cacheRead, cacheWrite, perRequest: 0 });
  return { now: rates, later: rates };
}

/** In USD, or null when the model has no known price. */
export async function costOf(model: ModelConfig, usage: Usage): Promise<number | null> {
  const rates = (await pricesOf(model))?.now(usage.input + usage.cacheRead + usage.cacheWrite);
  if (!rates) return null;
  const prompt = usage.input * rates.input + usage.cacheRead * rates.cacheRead + usage.cacheWrite * rates.cacheWrite;
  return (prompt + usage.output * rates.output) / 1e6 + rates.perRequest;
}

/** A call's cost and, if the prompt cache changed that, how much lower it is than it would have been without. */
export async function billOf(model: ModelConfig, usage: Usage): Promise<Pick<ModelReply, 'costUsd' | 'cacheSavedUsd'>> {
  const costUsd = await costOf(model, usage);
  const cached = usage.cacheRead + usage.cacheWrite;
  if (costUsd === null || cached === 0) return { costUsd };
  const uncached = await costOf(model, { ...usage, input: usage.input + cached, cacheRead: 0, cacheWrite: 0 });
  return { costUsd, cacheSavedUsd: Number(((uncached ?? costUsd) - costUsd).toFixed(12)) };
}

/** The most that a request's prompt can be billed, and then each token of its cap on output. */
export type Tariff = (request: ModelRequest) => { readonly promptUsd: number; readonly outputUsd: number };

/** Undefined when the model has no known price. */
export async function tariffOf(model: ModelConfig): Promise<Tariff | undefined> {
  const prices = await pricesOf(model);
  if (!prices) return undefined;
  const replies = typeof model.options?.n === 'number' ? model.options.n : 1;
  const window = Math.max((await listingOf(model))?.contextWindow ?? 0, model.contextWindow ?? 0) || widestWindow;
  return (request) => {
    const most = mostTokens(request);
    const prompt = most === Infinity ? window : most;
    const both = [prices.now(prompt), prices.later(prompt)];
    const promptCosts = both.map(
      (rates) => (prompt * Math.max(rates.input, rates.cacheRead, rates.cacheWrite)) / 1e6 + rates.perRequest,
    );
    const outputUsd = (replies * Math.max(...both.map((rates) => rates.output))) / 1e6;
    return { promptUsd: Math.max(...promptCosts), outputUsd };
  };
}

export async function contextWindowOf(model: ModelConfig): Promise<number | undefined> {
  return model.contextWindow ?? (await listingOf(model))?.contextWindow;
}
