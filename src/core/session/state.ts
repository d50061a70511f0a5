import type { TurnBudget } from '../budget/caps';
import type { Event, EventType, TurnOutcome, TurnRequest } from '../events';
import type { JsonObject } from '../json';
import type { Message, ToolCall } from '../messages';
import type { StopReason, Usage } from '../model-call';
import type { ModelRef } from '../model-ref';
import { noRules, type Deferred, type RuleEvents, type RulesState } from '../rules/rulebook';
import { noStats, type Stats, type Streaks } from '../stats';
import { emptyStore, type StoreData } from '../store/data';
import type { OpenTask } from '../tasks/plan';
import type { Hold } from './budgets';
import type { Child, ParentLink, Report } from './children';
import type { FlowsState, FlowTurn } from './flows';
import type { GuardrailFinding } from './guardrails';
import type { CoreMemory } from './memories';
import type { TraceContext } from './trace';

/** How a call has fared so far. Attempts beyond its failures were cut short by a crash, or are still running. */
export interface Tries {
  readonly attempts: number;
  readonly failures: number;
  /** Not before this time, in epoch milliseconds. */
  readonly retryAt?: number;
}

export const untried: Tries = { attempts: 0, failures: 0 };

export interface OpenCall extends ToolCall, Tries {
  readonly index: number;
  readonly approval?: { readonly id: string; readonly pending?: true };
  /** The rule that wants it approved. */
  readonly gatedBy?: string;
  /** An approver has changed its input. */
  readonly edited?: boolean;
  /** What guardrails found in this input is in the log. */
  readonly guarded?: boolean;
  /** The key of the child whose result will answer it. */
  readonly child?: number;
  /** Its first `tool.started`, in a turn that has a span. */
  readonly began?: Pick<Event, 'seq' | 'at'>;
}

export interface Pending extends TurnRequest {
  readonly turnId: string;
}

export interface OpenTurn extends Omit<TurnRequest, 'input' | 'history' | 'steer'> {
  readonly id: string;
  /** The seq of its `turn.started`, which names it in step keys. */
  readonly key: number;
  readonly span?: { readonly context: TraceContext; readonly at: string };
  /** The message that began it, which stays in context however long it runs. */
  readonly opening?: { readonly seq: number; readonly message: Message };
  /** The latest reply's text. */
  readonly text: string;
  /** Why that reply stopped, if it was a final one and no message has followed it. */
  readonly answered?: StopReason;
  readonly usage: Usage;
  readonly costUsd: number | null;
  /** The latest reply's calls that have no result yet. */
  readonly calls: readonly OpenCall[];
  /** The coming model call. `latest` is the seq of its latest attempt, and `fallback` the place of its model. */
  readonly request: Tries &
    RuleEvents['request.edited'] & { readonly latest?: number; readonly fallback?: number; readonly awaited?: true };
  readonly budgets?: readonly TurnBudget[];
  readonly hold?: Hold;
  /** The cheaper model that a budget has switched to, and whose budget that is. */
  readonly switched?: { readonly model: ModelRef; readonly agent: string };
  /** A budget has run out but for its reserve, which pays for one more reply. */
  readonly lastReply?: true;
  /** Set while room is being made for that call. Sizes are in tokens, and learned from requests that were too long. */
  readonly compaction?: {
    /** What the context should come under. */
    readonly ceiling?: number;
    /** The most that the summariser is given at once. */
    readonly chunk?: number;
    /** What the provider said, until a summary has answered it. */
    readonly refusal?: string;
  };
  /** Whether the rules have run for the open batch, or else for the coming model call. */
  readonly evaluated: boolean;
  readonly deferred: readonly Deferred[];
  readonly streaks: Streaks;
  readonly repairs: number;
  readonly guardrails?: readonly GuardrailFinding[];
  readonly flow?: FlowTurn;
  /** The modes in which the latest model call was made, whose tools its reply may call. */
  readonly askedIn?: readonly string[];
  /** Its lifecycle functions have been set up, so they must be cleaned up. */
  readonly setUp?: true;
  readonly ending?: TurnOutcome;
}

/** The stretches of the log, `(after, through]`, whose messages make up the transcript. The last is open. */
export interface TranscriptState {
  readonly ranges: readonly { readonly after: number; readonly through?: number }[];
}

/** Stands, for a model, in place of the transcript's messages up to seq `through`. */
export interface Summary {
  readonly text: string;
  readonly through: number;
}

export interface ContextState {
  readonly summary?: Summary;
  /** How many summaries the session has had. */
  readonly summaries: number;
  /** The provider's own count of the request that was answered at `seq`, while the context has only grown since. */
  readonly measured?: { readonly seq: number; readonly tokens: number };
}

/** The fold of a session's log. It holds no transcript, so its size does not grow with the session. */
export interface SessionState {
  readonly seq: number;
  readonly store: StoreData;
  readonly stats: Stats;
  readonly rules: RulesState;
  readonly transcript: TranscriptState;
  readonly context: ContextState;
  /** The part of `stats.costUsd` that was spent before a fork, and is another session's to report. */
  readonly inheritedUsd: number;
  readonly inbox: readonly Pending[];
  readonly turn?: OpenTurn;
  /** The hash of the definition that the latest turn pinned. */
  readonly definition?: string;
  readonly replies: number;
  readonly tasks: readonly OpenTask[];
  readonly children: readonly Child[];
  readonly reports: readonly Report[];
  /** Whom the latest turn answered to. */
  readonly askedBy?: ParentLink;
  readonly facts: JsonObject;
  readonly memories: readonly CoreMemory[];
  /** The modes that it is in, in the order entered. */
  readonly modes: readonly string[];
  readonly flows: FlowsState;
  /** After a hand-off, the agent that speaks for the session; and the one that is about to. */
  readonly speaker?: string;
  readonly handoff?: string;
  /** The key of a cancelled turn whose clean-up has not committed. */
  readonly uncleaned?: number;
}

export const initialState: SessionState = {
  seq: 0,
  store: emptyStore,
  stats: noStats,
  rules: noRules,
  transcript: { ranges: [{ after: 0 }] },
  context: { summaries: 0 },
  inheritedUsd: 0,
  inbox: [],
  replies: 0,
  tasks: [],
  children: [],
  reports: [],
  facts: {},
  memories: [],
  modes: [],
  flows: { added: { nodes: [], edges: [] }, members: [], kept: [] },
};

/** For each type of event, the fields of the state that it changes. */
export type Evolvers<T extends EventType = EventType> = {
  readonly [Each in T]: (state: SessionState, event: Event<Each>) => Partial<SessionState>;
};

export function changeTurn(
  { turn }: SessionState,
  change: (turn: OpenTurn) => Partial<OpenTurn>,
): Pick<SessionState, 'turn'> {
  return { turn: turn && { ...turn, ...change(turn) } };
}

export function addStats({ stats }: Pick<SessionState, 'stats'>, more: Partial<Stats>): Stats {
  const sum = { ...stats };
  for (const name of Object.keys(more) as (keyof Stats)[]) sum[name] += more[name] ?? 0;
  return sum;
}
