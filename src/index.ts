export { currentRails } from './ambient/current-rails';
export type { ApproveOptions, DenyOptions } from './client/approvals';
export type { Audit, AuditOptions } from './client/audit';
export { calculator, type BuiltinOptions } from './builtins/calculator';
export { webSearch, type WebSearchOptions } from './builtins/web-search';
export type { AgentDetails, AgentInfo } from './client/agents';
export type { AgentApproval, ApprovalsOptions } from './client/approval-inbox';
export type { CallToolOptions } from './client/call-tool';
export type { Client, SessionInfo, SessionsOptions } from './client/client';
export type { BacktestOptions } from './client/backtest';
export { connect, migrate } from './client/connect';
export { health, type Health, type ServerHealth } from './client/health';
export type { EventsOptions } from './client/follow';
export type { WatchOptions } from './client/follow-all';
export type { ForkOptions, MessageChoice } from './client/history';
export type { Page } from './client/paging';
export type { Point } from './client/points';
export type { PruneOptions } from './client/prune';
export type { PromptVersion, Run, RunsOptions } from './client/runs';
export type { ScheduleInfo, ScheduleOptions, Schedules } from './client/schedules';
export type { SendOptions } from './client/send';
export type { AsOf, Session } from './client/session';
export type { SessionFacts } from './client/session-facts';
export type { FlowPosition, SessionFlow } from './client/session-flow';
export type { SessionMembers } from './client/session-members';
export type { SessionRules } from './client/session-rules';
export type { ConnectionOptions, TemporalOptions, TlsOptions } from './client/settings';
export type { LoggedMessage, TranscriptOptions } from './client/transcript-page';
export type { StreamOptions, Turn, TurnResult } from './client/turn';
export type { UsageOptions } from './client/usage';
export { agent, isAgent, type Agent, type AgentOptions } from './core/agent';
export type { AuditEntry } from './core/audit';
export type { Budget, Pool } from './core/budget/options';
export type { ContextOptions } from './core/context-options';
export type { Duration } from './core/duration';
export { RailsError, TurnFailedError, type ErrorCode, type Failure } from './core/errors';
export type { Event, EventData, EventOf, EventType, StreamEvent } from './core/events';
export { extension, type Extension } from './core/extension';
export type { Fallback } from './core/fallback';
export {
  dialogue,
  flow,
  team,
  type DialogueOptions,
  type Flow,
  type FlowOptions,
  type FunctionMember,
  type TeamOptions,
} from './core/flows/define';
export type { FlowGraph } from './core/flows/outline';
export type { FlowEdge, FlowNode, FlowParts, FlowValues, NodeContext, NodeFunction } from './core/flows/parse';
export { retrieval, type RetrievalOptions } from './core/flows/retrieval';
export * from './core/guardrails';
export type { Input, PastMessage, User } from './core/input';
export type { Json, JsonObject } from './core/json';
export type {
  Content,
  Embedder,
  IngestOptions,
  IngestProgress,
  IngestResult,
  Knowledge,
  KnowledgeOptions,
  KnowledgeSource,
  LoadContext,
  Loader,
  Passage,
  SourceDocument,
} from './core/knowledge';
export type { AgentKnowledge } from './core/knowledge-tools';
export { lifecycle, type Lifecycle, type LifecycleContext, type LifecycleOptions } from './core/lifecycle';
export type { McpServer } from './core/mcp';
export type {
  Memory,
  MemoryBackend,
  MemoryFilter,
  MemoryKind,
  MemoryOptions,
  MemoryRecord,
  RecalledMemory,
  RememberOptions,
} from './core/memory';
export { memoryScope } from './core/memory-scope';
export type { AgentMemory } from './core/memory-tools';
export type { Attachment, Message, Part, Role, ToolCall } from './core/messages';
export type { Metrics } from './core/metrics';
export type { Model, ModelOptions, Price } from './core/model';
export type { Usage } from './core/model-call';
export type { ModeOptions, Settings as RequestSettings } from './core/modes';
export type { BacktestResult, Firing } from './core/replay/comparison';
export type { Explanation } from './core/replay/explain';
export type { ConditionTrace } from './core/replay/trace';
export * from './core/rules';
export type { Parsed, Schema } from './core/schema';
export { scripted, type Script, type ScriptContext, type ScriptedReply } from './core/scripted';
export type { Approval } from './core/session/approvals';
export type { GuardrailFinding } from './core/session/guardrails';
export type { SessionStatus } from './core/session/turns';
export { sink, type Sink, type SinkOptions, type SinkRecord } from './core/sink';
export type { Stat, Stats } from './core/stats';
export type { QueueOptions } from './core/store/data';
export type { Snapshot, Store } from './core/store/store';
export { task, type Task, type TaskContext } from './core/tasks/task';
export type { Tasks, TaskStatus } from './core/tasks/tasks';
export {
  tool,
  type GivenServices,
  type RailsContext,
  type Services,
  type Tool,
  type ToolContext,
  type ToolOptions,
} from './core/tool';
export { agentFolder, loadAgents, validateAgents } from './files';
export type { AgentFolder, AgentSettings, FileToolContext, FolderOptions, LoadOptions, Problem } from './files';
export { fileSink } from './sinks/file';
export { httpSink, type HttpSinkOptions } from './sinks/http';
export { queueSink, type QueueSinkOptions } from './sinks/queue';
export type { CounterSeries } from './storage/counter-series';
export type { Dimension as UsageDimension, UsageRow } from './storage/usage';
export type { TelemetryOptions } from './telemetry/open';
export type { Engine } from './worker/engine';
export { start, type StartOptions } from './worker/start';
