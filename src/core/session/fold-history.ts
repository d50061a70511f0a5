import type { HistoryEvents } from './history';
import type { Evolvers } from './state';

export const historyEvolvers: Evolvers<keyof HistoryEvents> = {
  'checkpoint.saved': () => ({}),

  'session.restored': (state, { data: { ranges, summary, rules, stats, facts, modes, flows, speaker } }) => ({
    facts,
    modes,
    flows,
    speaker,
    handoff: undefined,
    transcript: { ranges },
    context: { summaries: state.context.summaries, summary },
    stats: { ...state.stats, ...stats },
    // A revision names one set of rules for ever, so it only goes up.
    rules: { ...rules, overlay: { ...rules.overlay, revision: state.rules.overlay.revision + 1 } },
  }),

  'session.forked': ({ stats, store }) => ({
    inheritedUsd: stats.costUsd,
    store: { ...store, triggers: [] },
    children: [],
    reports: [],
    askedBy: undefined,
  }),

  'history.cleared': ({ context }, { data: { ranges } }) => ({
    transcript: { ranges },
    context: { summaries: context.summaries },
  }),

  'history.hidden': ({ context }, { data: { ranges } }) => ({
    transcript: { ranges },
    context: { ...context, measured: undefined },
  }),
};
