import type { Spend } from '../events';
import { addUsage, totalTokens } from '../model-call';
import type { StoreData } from '../store/data';
import { addStats, changeTurn, type OpenCall, type SessionState } from './state';

/** Spend always counts for the session, and for its turn if that is still open. */
export function charged(
  state: SessionState,
  { turnId, data }: { turnId?: string; data: Pick<Spend, 'usage' | 'costUsd'> },
): SessionState {
  const stats = addStats(state, { tokens: totalTokens(data.usage), costUsd: data.costUsd ?? 0 });
  if (state.turn?.id !== turnId) return { ...state, stats };
  const change = changeTurn(state, ({ usage, costUsd }) => ({
    usage: addUsage(usage, data.usage),
    costUsd: costUsd === null || data.costUsd === null ? null : costUsd + data.costUsd,
  }));
  return { ...state, ...change, stats };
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
