import type { Event, EventType } from '../events';
import { afterChange, afterEvaluation, afterFiring, type RuleChange } from '../rules/rulebook';
import { evolveStore, type StoreChange } from '../store/data';
import { approvalEvolvers, gateCalls } from './approvals';
import { budgetEvolvers } from './budgets';
import { childEvolvers } from './children';
import { contextEvolvers } from './compaction';
import { factEvolvers } from './facts';
import { flowEvolvers } from './flows';
import { historyEvolvers } from './fold-history';
import { turnEvolvers } from './fold-turns';
import { guardrailEvolvers } from './guardrails';
import { handoffEvolvers } from './handoffs';
import { memoryEvolvers } from './memories';
import { modeEvolvers } from './modes';
import { changeTurn, type Evolvers, type SessionState } from './state';
import { taskEvolvers } from './tasks';

/** Raise this whenever the same log would fold to a different state: older snapshots are then passed over. */
export const foldVersion = 5;

const storeChanged = ({ store }: SessionState, change: StoreChange): Partial<SessionState> => ({
  store: evolveStore(store, change),
});
const rulesChanged = ({ rules }: SessionState, change: RuleChange): Partial<SessionState> => ({
  rules: afterChange(rules, change),
});

const evolvers: Evolvers = {
  ...turnEvolvers,
  ...historyEvolvers,
  ...contextEvolvers,
  ...taskEvolvers,
  ...approvalEvolvers,
  ...budgetEvolvers,
  ...guardrailEvolvers,
  ...childEvolvers,
  ...handoffEvolvers,
  ...factEvolvers,
  ...memoryEvolvers,
  ...modeEvolvers,
  ...flowEvolvers,
  'lifecycle.started': (state) => changeTurn(state, () => ({ setUp: true })),
  'lifecycle.finished': () => ({ uncleaned: undefined }),
  'sink.queued': () => ({}),
  'sink.retried': () => ({}),
  'sink.finished': () => ({}),
  'counter.changed': storeChanged,
  'state.changed': storeChanged,
  'queue.pushed': storeChanged,
  'queue.popped': storeChanged,
  'queue.evicted': storeChanged,
  'queue.cleared': storeChanged,
  'queue.leased': storeChanged,
  'rule.added': rulesChanged,
  'rule.removed': rulesChanged,
  'rule.enabled': rulesChanged,
  'rule.disabled': rulesChanged,
  'rule.fired': ({ rules }, { data }) => ({ rules: afterFiring(rules, data.rule) }),
  'rules.evaluated': (state, { data }) => ({
    rules: afterEvaluation(state.rules, data),
    ...changeTurn(state, ({ calls }) => ({
      evaluated: true,
      deferred: data.deferred ?? [],
      calls: gateCalls(calls, data.approvals),
    })),
  }),
  'request.edited': (state, { data }) => changeTurn(state, ({ request }) => ({ request: { ...request, ...data } })),
};

export const eventTypes = Object.keys(evolvers) as readonly EventType[];

/** The one fold. An event of a type from a later release changes nothing but the seq. */
export function evolve(state: SessionState, event: Event): SessionState {
  const evolver = evolvers[event.type] as ((state: SessionState, event: Event) => Partial<SessionState>) | undefined;
  return { ...state, ...evolver?.(state, event), seq: event.seq };
}
