import { changeTurn, type Evolvers } from './state';

export interface HandoffEvents {
  /** It takes effect once the batch's other calls have their results. */
  'handoff.requested': { readonly from: string; readonly to: string };
  /** From here on, later turns too, this agent speaks for the session. */
  'handoff.completed': { readonly agent: string; readonly definition: string };
}

export const handoffEvolvers: Evolvers<keyof HandoffEvents> = {
  'handoff.requested': (_, { data }) => ({ handoff: data.to }),
  'handoff.completed': (state, { data }) => ({
    handoff: undefined,
    speaker: data.agent,
    definition: data.definition,
    uncleaned: state.turn?.setUp ? state.turn.key : state.uncleaned,
    ...changeTurn(state, () => ({ setUp: undefined })),
  }),
};
