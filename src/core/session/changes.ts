import { addUsd } from '../budget/money';
import type { Spend } from '../events';
import { addUsage, totalTokens } from '../model-call';
import type { StoreData } from '../store/data';
import { addStats, changeTurn, untried, type OpenCall, type OpenTurn, type SessionState } from './state';

/** Spend always counts for the session, and for its turn if that is still open. It ends its attempt's reservation. */
export function charged(
  state: SessionState,
  { turnId, data }: { turnId?: string; data: Pick<Spend, 'usage' | 'costUsd'> & { request?: number } },
): SessionState {
  const stats = {
    ...addStats(state, { tokens: totalTokens(data.usage) }),
    costUsd: addUsd(state.stats.costUsd, data.costUsd ?? 0),
  };
  if (state.turn?.id !== turnId) return { ...state, stats };
  const change = changeTurn(state, ({ usage, costUsd, hold }) => ({
    usage: addUsage(usage, data.usage),
    costUsd: costUsd === null || data.costUsd === null ? null : addUsd(costUsd, data.costUsd),
    hold: hold?.request === data.request ? undefined : hold,
  }));
  return { ...state, ...change, stats };
}

/** The next request is a different one, so it has all of its retries. */
export function afresh({ request }: OpenTurn): OpenTurn['request'] {
  return { ...request, ...untried, retryAt: undefined, latest: undefined };
}

export function changeCall(
  state: SessionState,
  index: number,
  change: (call: OpenCall) => OpenCall,
): Pick<SessionState, 'turn'> {
  return changeTurn(state, ({ calls }) => ({
    evaluated: true,
    calls: calls.map((call) => (call.index === index ? change(call) : call)),
  }));
}

export function withoutLeases(store: StoreData, call: number): StoreData {
  return store.leases.length > 0 ? { ...store, leases: store.leases.filter((lease) => lease.call !== call) } : store;
}
