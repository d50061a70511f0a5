import type { Cap, TurnBudget } from './budget/caps';
import type { Failure } from './errors';
import type { Input, PastMessage, User } from './input';
import type { Json, JsonObject } from './json';
import type { Attachment, Message, ToolCall } from './messages';
import type { StopReason, Usage } from './model-call';
import type { ModelRef } from './model-ref';
import type { Settings } from './modes';
import type { RuleEvents } from './rules/rulebook';
import type { ApprovalEvents } from './session/approvals';
import type { BudgetEvents } from './session/budgets';
import type { ChildEvents, ParentLink } from './session/children';
import type { ContextEvents } from './session/compaction';
import type { FactEvents } from './session/facts';
import type { FlowEvents } from './session/flows';
import type { GuardrailEvents, GuardrailFinding } from './session/guardrails';
import type { HandoffEvents } from './session/handoffs';
import type { HistoryEvents } from './session/history';
import type { MemoryEvents } from './session/memories';
import type { ModeEvents } from './session/modes';
import type { TraceContext } from './session/trace';
import type { SinkEvents } from './sink';
import type { StoreEvents } from './store/data';
import type { TaskEvents } from './tasks/plan';

export interface TurnRequest {
  readonly input: Input;
  /** Goes into the transcript just before the turn starts. */
  readonly history?: readonly PastMessage[];
  /** It joins whichever turn is open at the next model call, or else starts its own. */
  readonly steer?: true;
  readonly user?: User;
  readonly model?: ModelRef;
  readonly output?: JsonObject;
  /** For this turn only, on top of the session's modes. */
  readonly mode?: string;
  readonly settings?: Settings;
  /** For a team: the members to pass it through, in order. */
  readonly through?: readonly string[];
  /** For a flow: pause before each node. */
  readonly stepwise?: true;
  /** For a sub-agent: who asked, and the caps and facts that it passed down. */
  readonly parent?: ParentLink;
  readonly caps?: readonly Cap[];
  readonly facts?: JsonObject;
  /** The turn makes this one call, in place of any model call, and has no input. */
  readonly call?: Pick<ToolCall, 'name' | 'input'>;
  /** The sender's span, where telemetry is on. */
  readonly trace?: TraceContext;
}

export interface TurnOutcome {
  readonly status: 'completed' | 'stopped' | 'cancelled' | 'failed';
  readonly reason?: string;
  readonly output?: Json;
  readonly error?: Failure;
  readonly guardrails?: readonly GuardrailFinding[];
}

/** What one attempt at a model call cost. `request` is the seq of its `model.requested`. */
export interface Spend {
  readonly request: number;
  readonly model: string;
  readonly usage: Usage;
  readonly costUsd: number | null;
  /** What the prompt cache took off the cost. Below 0 where writing to it cost more than reading from it saved. */
  readonly cacheSavedUsd?: number;
  /** The provider never said what it billed. Under a budget, the cost is then the whole reservation. */
  readonly estimated?: true;
}

/** `ok` and `error` are the tool's own. In every other case the engine wrote the result, and no write landed. */
export type ToolOutcome = 'ok' | 'error' | 'invalid' | 'timeout' | 'blocked' | 'denied' | 'cancelled' | 'unknown';

interface CallRef {
  /** Its place in the reply that asked for it. */
  readonly call: number;
  readonly callId: string;
  readonly name: string;
}

/** What a result may have besides its output. */
export interface ResultDetails {
  /** Images that the model is shown with the output. */
  readonly attachments?: readonly Attachment[];
  /** Set for a tool that has a `cost`; null if its function gave none. */
  readonly costUsd?: number | null;
  readonly cached?: true;
}

interface TurnEvents {
  'turn.requested': TurnRequest;
  /** `definition` is the hash of the agent's data, which holds for the whole turn. */
  'turn.started': {
    readonly definition: string;
    /** The agent that speaks, where a hand-off has made that another than the session's own. */
    readonly speaker?: string;
    /** A graph drives the turn, not a model. */
    readonly driven?: true;
    /** Those of the session's own agent and of the speaker. */
    readonly budgets?: readonly TurnBudget[];
    /** The turn's own span, where telemetry is on. */
    readonly trace?: TraceContext;
  };
  'turn.joined': { readonly into: string };
  /** The outcome is settled, and only the lifecycle's clean-up is left. */
  'turn.ending': TurnOutcome;
  'turn.finished': TurnOutcome & { readonly text: string; readonly usage: Usage; readonly costUsd: number | null };
  /** `repair` marks the engine's request for output that matches the schema. */
  'message.added': { readonly message: Message; readonly repair?: true };
  'model.requested': {
    readonly model: string;
    readonly step: number;
    readonly attempt: number;
    /** Set when the call is for a summary of the context, which `context.compacted` then holds. */
    readonly purpose?: 'summary';
    /** Under a budget: the most that it can cost, given this cap on its output. */
    readonly reservedUsd?: number;
    readonly maxTokens?: number;
  };
  'model.replied': Spend & {
    readonly text: string;
    readonly toolCalls: readonly ToolCall[];
    readonly stop: StopReason;
    readonly native?: Json;
  };
  'model.retried': Spend & { readonly error: Failure; readonly delayMs: number };
  /** An attempt that gave the transcript nothing and is not retried: it failed, was cancelled, or lost a race. */
  'model.discarded': Spend & { readonly user?: string };
  /** A call to an embedding model that a tool made. */
  'model.embedded': Omit<Spend, 'request'>;
  /** The rest of this call's attempts go to fallback number `place`. */
  'model.switched': {
    readonly from: string;
    readonly to: string;
    readonly place: number;
    readonly reason: 'failed' | 'breaker_open';
  };
  'tool.started': CallRef & { readonly attempt: number };
  'tool.retried': CallRef & { readonly error: string; readonly delayMs: number };
  /** A failure opened the tool's breaker, for `resetAfter` milliseconds. */
  'tool.tripped': { readonly name: string; readonly resetAfter: number };
  'tool.finished': CallRef &
    ResultDetails & {
      readonly output: Json;
      readonly isError: boolean;
      readonly outcome: ToolOutcome;
      /** What an approver put in place of the model's input, which the model is told with the result. */
      readonly editedInput?: Json;
    };
}

interface LifecycleEvents {
  'lifecycle.started': { readonly names: readonly string[] };
  /** The clean-up after a cancelled turn. Any other turn cleans up before it finishes. */
  'lifecycle.finished': Record<string, never>;
}

export interface EventData
  extends
    TurnEvents,
    StoreEvents,
    RuleEvents,
    TaskEvents,
    LifecycleEvents,
    HistoryEvents,
    ContextEvents,
    ApprovalEvents,
    BudgetEvents,
    GuardrailEvents,
    SinkEvents,
    ChildEvents,
    HandoffEvents,
    FactEvents,
    MemoryEvents,
    ModeEvents,
    FlowEvents {}

export type EventType = keyof EventData;

export interface EventOf<T extends EventType> {
  readonly sessionId: string;
  /** From 1, with no gaps. */
  readonly seq: number;
  readonly type: T;
  /** ISO 8601. */
  readonly at: string;
  readonly turnId?: string;
  /** `client`, `engine`, `model`, or a kind and a name, such as `tool:fetch_page` or `rule:rethink`. */
  readonly cause: string;
  readonly data: EventData[T];
}

export type Event<T extends EventType = EventType> = { [Each in T]: EventOf<Each> }[T];

/** What a turn's stream yields: its events, and two that are never logged. */
export type StreamEvent =
  | Event
  | { readonly type: 'text.delta'; readonly data: { readonly text: string } }
  | { readonly type: 'text.reset'; readonly data: Record<string, never> };
