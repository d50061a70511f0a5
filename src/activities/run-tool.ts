import { withContext } from '../ambient/current-rails';
import { describeError } from '../core/errors';
import type { ToolOutcome } from '../core/events';
import { toJson, type Json } from '../core/json';
import { limits } from '../core/limits';
import type { Attachment } from '../core/messages';
import type { Batch } from '../core/session/batch';
import type { OpenCall, SessionState } from '../core/session/state';
import type { Tool, ToolContext, ToolData } from '../core/tool';
import { OutcomeUnknown, WithAttachments } from '../core/tool-result';
import { openMemory } from '../memory/memory';
import { untilAborted } from './attempts';
import { leaseSource } from './leases';
import type { Scope } from './runtime';
import { idempotencyKey, knowledgeFor, Workspace } from './workspace';

/** A call that may run: its tool is here, and its input is valid. */
export interface Runnable {
  readonly tool: Tool;
  readonly data: ToolData;
  readonly input: unknown;
  readonly needsApproval: boolean;
}

export interface ToolResult {
  readonly outcome: Extract<ToolOutcome, 'ok' | 'error' | 'timeout' | 'unknown'>;
  readonly output: Json;
  /** The output as the tool gave it, before it became JSON. */
  readonly returned?: unknown;
  readonly attachments?: readonly Attachment[];
  /** Whether the tool's `retries` apply. */
  readonly retriable: boolean;
  /** Adds what the tool wrote. */
  readonly write?: (batch: Batch) => void;
}

/** Runs a user's tool on the store as it was in `state`. It rejects only if the step is no longer wanted. */
export async function runTool(
  scope: Scope,
  { tool, data, input }: Runnable,
  call: OpenCall,
  state: SessionState,
): Promise<ToolResult> {
  const { runtime, log } = scope;
  const cause = `tool:${call.name}`;
  const controller = new AbortController();
  const { signal } = controller;
  const key = `${state.turn?.key}-${state.stats.steps}-${call.index}`;
  const workspace = new Workspace(scope, state, { cause, key, signal, source: leaseSource(scope, call.index, cause) });
  const context: ToolContext = {
    ...workspace.context,
    enterMode: (name) => workspace.changeMode(name),
    leaveMode: () => workspace.changeMode(null),
    signal,
    idempotencyKey: idempotencyKey(scope, key),
    attempt: call.attempts + 1,
    sessionId: log.session.id,
    user: state.turn?.user && structuredClone(state.turn.user),
    services: runtime.services,
    memory: (name, options) => openMemory(runtime.storage.db, name, options),
    knowledge: knowledgeFor(scope, state, cause),
  };

  const abort = (): void => controller.abort(scope.signal.reason);
  scope.signal.throwIfAborted();
  scope.signal.addEventListener('abort', abort);
  const timer = setTimeout(
    () => controller.abort(new DOMException('The tool timed out.', 'TimeoutError')),
    data.timeout,
  );
  let result: ToolResult;
  try {
    result = resultOf(
      await untilAborted(controller.signal, () => withContext(context, () => tool.options.run(input, context))),
    );
  } catch (error) {
    scope.signal.throwIfAborted();
    if (error instanceof OutcomeUnknown) return { outcome: 'unknown', output: error.message, retriable: false };
    result = { outcome: 'error', output: describeError(error).slice(0, limits.resultExcerpt), retriable: true };
  } finally {
    clearTimeout(timer);
    scope.signal.removeEventListener('abort', abort);
  }
  if (controller.signal.aborted) {
    const output = `Timed out after ${data.timeout} ms. It may or may not have had its effect.`;
    return { outcome: 'timeout', output, retriable: data.repeatable };
  }

  return { ...result, write: workspace.close() };
}

/** A result that cannot be kept is an error, but the tool did its work, so it is not run again. */
function resultOf(returned: unknown): ToolResult {
  if (returned instanceof WithAttachments) return { ...resultOf(returned.output), attachments: returned.attachments };
  try {
    return {
      outcome: 'ok',
      returned,
      output: returned === undefined ? '' : toJson(returned, 'result', limits.message),
      retriable: false,
    };
  } catch (error) {
    return { outcome: 'error', output: `The tool ran, but its ${describeError(error)}`, retriable: false };
  }
}
