/** Stable names for what went wrong. Programs may switch on them; messages may change. */
export type ErrorCode =
  | 'invalid_argument'
  | 'invalid_definition'
  | 'invalid_rule'
  | 'invalid_file'
  | 'invalid_value'
  | 'invalid_output'
  | 'limit_exceeded'
  | 'not_serializable'
  | 'unknown_agent'
  | 'unknown_model'
  | 'unknown_session'
  | 'unknown_turn'
  | 'unknown_rule'
  | 'unknown_tool'
  | 'unknown_task'
  | 'unknown_mode'
  | 'unknown_schedule'
  | 'unknown_approval'
  | 'approval_decided'
  | 'node_failed'
  | 'unknown_checkpoint'
  | 'agent_mismatch'
  | 'session_busy'
  | 'session_exists'
  | 'tool_failed'
  | 'no_context'
  | 'closed'
  | 'missing_api_key'
  | 'missing_function'
  | 'unpriced_model'
  | 'invalid_pool_key'
  | 'provider_error'
  | 'source_unreachable'
  | 'mcp_unavailable'
  | 'context_overflow'
  | 'script_exhausted'
  | 'rule_failed'
  | 'stopped'
  | 'lifecycle_failed'
  | 'task_failed'
  | 'task_cancelled'
  | 'turn_failed'
  | 'database_unreachable'
  | 'database_error'
  | 'temporal_unreachable'
  | 'local_stack_failed'
  | 'unauthorized'
  | 'forbidden'
  | 'unknown_route'
  | 'unsupported_media_type'
  | 'idempotency_mismatch'
  | 'too_many_streams'
  | 'internal';

export class RailsError extends Error {
  override name = 'RailsError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** An error as the log keeps it. */
export interface Failure {
  readonly code: ErrorCode;
  readonly message: string;
}

/** The turn ended without an answer. The session stays usable. */
export class TurnFailedError extends RailsError {
  override name = 'TurnFailedError';

  constructor(
    readonly turnId: string,
    readonly failure: Failure,
  ) {
    super('turn_failed', failure.message, { cause: new RailsError(failure.code, failure.message) });
  }
}

/** Readable text for anything that can be thrown. */
export function describeError(error: unknown): string {
  try {
    if (typeof error !== 'object' || error === null) return String(error);
    if ('message' in error && typeof error.message === 'string' && error.message) return error.message;
    if ('errors' in error && Array.isArray(error.errors)) return error.errors.map(describeError).join('; ');
    return error instanceof Error ? error.name : JSON.stringify(error) || 'An error with no message';
  } catch {
    return 'An error that cannot be shown as text';
  }
}

export function failureOf(error: unknown, fallback: ErrorCode = 'internal'): Failure {
  return { code: error instanceof RailsError ? error.code : fallback, message: describeError(error) };
}
