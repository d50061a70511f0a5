import type { Agent, AgentData } from '../core/agent';
import type { SessionState } from '../core/session/state';
import { spanOf } from '../core/session/trace';
import type { Services } from '../core/tool';
import type { SessionRef } from '../storage/heads';
import type { McpServers } from '../mcp/servers';
import type { Log } from '../storage/session-log';
import type { Storage } from '../storage/storage';
import type { Telemetry } from '../telemetry/telemetry';
import type { Lifecycles } from './lifecycles';
import type { Pace } from './pace';

/** What one worker's activities share. */
export interface Runtime {
  readonly storage: Storage;
  readonly agents: ReadonlyMap<string, Agent>;
  readonly services: Services;
  readonly pace: Pace;
  /** Aborts when the worker starts to shut down: nothing new begins. */
  readonly draining: AbortSignal;
  /** Aborts when its grace time is over: what still runs is left to another worker. */
  readonly abandoned: AbortSignal;
  readonly wake: (session: SessionRef) => Promise<void>;
  readonly lifecycles: Lifecycles;
  /** Present if any of the agents has an MCP server. */
  readonly mcp?: McpServers;
  readonly telemetry?: Telemetry;
  /** Starts the tasks that `before` did not allow and the log now does. The sweep covers for a failure. */
  readonly launchTasks: (log: Log, before: SessionState) => Promise<void>;
  warn(message: string): void;
}

/** Runs `work` under the span of the turn, or of one of its calls, so that the user's own spans nest there. */
export function inSpan<T>({ telemetry }: Runtime, { turn }: SessionState, call: number | undefined, work: () => T): T {
  if (!telemetry || !turn) return work();
  const open = turn.calls.find(({ index }) => index === call);
  return telemetry.within(spanOf(turn, open), work);
}

/** What one step of an open turn works with. */
export interface Scope {
  readonly runtime: Runtime;
  readonly log: Log;
  /** The definition that the turn pinned. */
  readonly pinned: AgentData;
  /** This worker's own definition, where functions and keys are found by name. */
  readonly agent: Agent;
  /** Aborts once the step is no longer wanted. */
  readonly signal: AbortSignal;
  /** Whether the log still calls for this step. */
  readonly isOpen: (state: SessionState) => boolean;
}
