import type { RuleData } from './rules/rule';
import { listRules, memoryOf, type RulesState } from './rules/rulebook';
import type { Stats } from './stats';
import type { StoreData } from './store/data';

export interface Metrics {
  readonly rules: { readonly total: number; readonly enabled: number };
  /** How many times the rules have run before a model call. */
  readonly evaluations: number;
  readonly firings: Record<string, number>;
  /** How many keys each namespace has. */
  readonly store: { readonly counters: number; readonly state: number; readonly queues: number };
  readonly stats: Stats;
  readonly events: number;
}

interface Measured {
  readonly rules: RulesState;
  readonly store: StoreData;
  readonly stats: Stats;
  readonly seq: number;
}

/** `own` are the agent's rules, over which the changes made at run time are laid. */
export function metricsOf(own: readonly RuleData[], { rules, store, stats, seq }: Measured): Metrics {
  const names = listRules(own, rules.overlay).map(({ name }) => name);
  return {
    rules: { total: names.length, enabled: names.filter((name) => !rules.overlay.disabled.includes(name)).length },
    evaluations: rules.passes,
    firings: Object.fromEntries(names.map((name) => [name, memoryOf(rules, name).firings])),
    store: { counters: store.counters.size, state: store.state.size, queues: store.queues.size },
    stats: { ...stats },
    events: seq,
  };
}
