import type { TurnBudget } from '../budget/caps';
import { changeTurn, type Evolvers } from './state';

export interface HandoffEvents {
  /** It takes effect once the batch's other calls have their results. */
  'handoff.requested': { readonly from: string; readonly to: string };
  /** From here on, later turns too, this agent speaks for the session. */
  'handoff.completed': {
    readonly agent: string;
    readonly definition: string;
    readonly budgets?: readonly TurnBudget[];
  };
}

export const handoffEvolvers: Evolvers<keyof HandoffEvents> = {
  'handoff.requested': (_, { data }) => ({ handoff: data.to }),
  'handoff.completed': (state, { data }) => ({
    handoff: undefined,
    speaker: data.agent,
    definition: data.definition,
    uncleaned: state.turn?.setUp ? state.turn.key : state.uncleaned,
    ...changeTurn(state, ({ budgets }) => ({
      setUp: undefined,
      // A hand-off adds to the turn's budgets, and lifts none.
      budgets: data.budgets
        ? [...(budgets ?? []).filter(({ agent }) => agent !== data.agent), ...data.budgets]
        : budgets,
    })),
  }),
};
