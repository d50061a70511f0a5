import type { Event } from '../events';
import type { ToolCall } from '../messages';
import { isFinal, noUsage, totalTokens } from '../model-call';
import { longestStreak, nextStreaks } from '../stats';
import { holdOf } from './budgets';
import { afresh, changeCall, charged, withoutLeases } from './changes';
import { chargedInTree, childrenAfterTurn, tellParent } from './children';
import {
  addStats,
  changeTurn,
  untried,
  type Evolvers,
  type OpenCall,
  type OpenTurn,
  type SessionState,
  type Tries,
} from './state';

type TurnEventType = Extract<Event['type'], `${'turn' | 'model' | 'tool'}.${string}` | 'message.added'>;

export const turnEvolvers: Evolvers<TurnEventType> = {
  'turn.requested': ({ inbox }, { turnId = '', data }) => ({ inbox: [...inbox, { ...data, turnId }] }),

  'turn.started'(state, { turnId = '', seq, at, data }) {
    const {
      input: _input,
      history: _history,
      steer: _steer,
      turnId: _turnId,
      ...settings
    } = state.inbox.find((pending) => pending.turnId === turnId) ?? {};
    const flow = data.driven && { outputs: {}, permits: 'stepwise' in settings && settings.stepwise ? 0 : undefined };
    const turn: OpenTurn = { ...settings, ...freshTurn, id: turnId, key: seq, flow, budgets: data.budgets };
    const stats = { ...addStats(state, { turns: 1 }), steps: 0, consecutiveErrors: 0, repeatedCalls: 0 };
    return {
      ...leaveInbox(state, turnId),
      turn: data.trace ? { ...turn, span: { context: data.trace, at } } : turn,
      stats,
      definition: data.definition,
      speaker: data.speaker,
      askedBy: turn.parent,
      handoff: undefined,
    };
  },

  'turn.joined': (state, { turnId }) => leaveInbox(state, turnId),

  'turn.ending': (state, { data }) => changeTurn(state, () => ({ ending: data, evaluated: true, deferred: [] })),

  'turn.finished'(state, event) {
    const { turn, inbox, flows } = state;
    const { turnId, data } = event;
    // An event left over from one run must not answer a wait in some later one.
    const last = inbox.length + (turn ? 1 : 0) === 1;
    const kept = last ? { flows: { ...flows, kept: [] } } : {};
    if (!turn || turn.id !== turnId) {
      const queued = inbox.find((pending) => pending.turnId === turnId);
      return { ...leaveInbox(state, turnId), ...kept, ...tellParent(state, queued, event) };
    }
    return {
      turn: undefined,
      uncleaned: turn.setUp && data.status === 'cancelled' ? turn.key : state.uncleaned,
      children: childrenAfterTurn(state, turn.id),
      ...kept,
      ...tellParent(state, turn, event),
    };
  },

  'message.added': (state, { seq, data }) => ({
    stats: addStats(state, { messages: 1 }),
    ...changeTurn(state, (turn) => ({
      opening: turn.opening ?? { seq, message: data.message },
      answered: undefined,
      repairs: turn.repairs + (data.repair ? 1 : 0),
      // The first message of a turn that calls a tool from code stands for the model's reply.
      calls: turn.call && !turn.opening ? openCalls(data.message.toolCalls ?? []) : turn.calls,
    })),
  }),

  'model.requested'(state, event) {
    const { seq, data } = event;
    return {
      // An evaluation with nothing to record leaves no event of its own.
      rules: state.turn?.evaluated || data.purpose ? state.rules : { ...state.rules, passes: state.rules.passes + 1 },
      ...changeTurn(state, ({ request, evaluated, compaction = {} }) => ({
        // The rules run for the call that a summary makes room for, not for the summary.
        evaluated: evaluated || !data.purpose,
        compaction: data.purpose && compaction,
        askedIn: state.modes,
        request: { ...request, attempts: data.attempt, retryAt: undefined, latest: seq },
        hold: holdOf(state, event),
      })),
    };
  },

  'model.switched': (state, { data }) =>
    changeTurn(state, (turn) => ({ request: { ...afresh(turn), fallback: data.place } })),

  'model.replied'(before, event) {
    const state = charged(before, event);
    const { text, toolCalls, usage, stop } = event.data;
    const answered = isFinal(event.data) ? stop : undefined;
    const streaks = nextStreaks(state.turn?.streaks ?? [], toolCalls);
    const calls = openCalls(toolCalls);
    return {
      replies: state.replies + 1,
      context: { ...state.context, measured: { seq: event.seq, tokens: totalTokens(usage) - usage.output } },
      stats: { ...addStats(state, { steps: 1, messages: 1 }), repeatedCalls: longestStreak(streaks) },
      ...changeTurn(state, () => ({
        text,
        answered,
        calls,
        streaks,
        request: untried,
        evaluated: false,
        compaction: undefined,
      })),
    };
  },

  'model.retried'(before, event) {
    const state = charged(before, event);
    return { stats: state.stats, ...changeTurn(state, ({ request }) => ({ request: failed(request, event) })) };
  },

  'model.discarded': chargedInTree,
  'model.embedded': chargedInTree,

  'tool.started': (state, { seq, at, data }) =>
    changeCall(state, data.call, (call) => ({
      ...(state.turn?.span && { began: { seq, at } }),
      ...call,
      attempts: data.attempt,
      retryAt: undefined,
    })),

  'tool.retried': (state, event) => changeCall(state, event.data.call, (call) => failed(call, event)),

  'tool.tripped': () => ({}),

  'tool.finished'(before, { turnId, data }) {
    const { costUsd } = data;
    const state = costUsd === undefined ? before : charged(before, { turnId, data: { usage: noUsage, costUsd } });
    const counted = data.outcome === 'cancelled' ? 0 : 1;
    const errors = data.isError ? counted : 0;
    const stats = addStats(state, { messages: 1, toolCalls: counted, toolErrors: errors, consecutiveErrors: errors });
    return {
      stats: data.isError ? stats : { ...stats, consecutiveErrors: 0 },
      store: withoutLeases(state.store, data.call),
      ...changeTurn(state, (turn) => {
        const calls = turn.calls.filter(({ index }) => index !== data.call);
        return { calls, evaluated: calls.length > 0 };
      }),
    };
  },
};

const freshTurn = {
  text: '',
  usage: noUsage,
  costUsd: 0,
  calls: [],
  request: untried,
  evaluated: false,
  deferred: [],
  streaks: [],
  repairs: 0,
};

function openCalls(calls: readonly ToolCall[]): OpenCall[] {
  return calls.map((call, index) => ({ ...call, ...untried, index }));
}

function leaveInbox({ inbox }: SessionState, turnId: string | undefined): Pick<SessionState, 'inbox'> {
  return { inbox: inbox.filter((pending) => pending.turnId !== turnId) };
}

function failed<T extends Tries>(tries: T, { at, data }: Event<'model.retried' | 'tool.retried'>): T {
  return { ...tries, failures: tries.failures + 1, retryAt: Date.parse(at) + data.delayMs };
}
