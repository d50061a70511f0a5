import type { ContentfulStatusCode } from 'hono/utils/http-status';
import type { z } from 'zod';
import { RailsError, type ErrorCode } from '../index';

export interface Problem {
  readonly status: ContentfulStatusCode;
  readonly code: ErrorCode;
  readonly message: string;
}

/** The codes whose messages are meant for the caller. */
const statuses: Partial<Record<ErrorCode, ContentfulStatusCode>> = {
  invalid_argument: 400,
  invalid_definition: 400,
  invalid_value: 400,
  not_serializable: 400,
  unknown_mode: 400,
  unauthorized: 401,
  forbidden: 403,
  unknown_route: 404,
  unknown_agent: 404,
  unknown_session: 404,
  unknown_turn: 404,
  unknown_rule: 404,
  unknown_approval: 404,
  unknown_checkpoint: 404,
  agent_mismatch: 409,
  approval_decided: 409,
  session_busy: 409,
  session_exists: 409,
  limit_exceeded: 413,
  unsupported_media_type: 415,
  idempotency_mismatch: 422,
  too_many_streams: 429,
  turn_failed: 502,
};

const outages: readonly ErrorCode[] = ['database_unreachable', 'temporal_unreachable', 'closed'];

/** Any other error may name hosts, paths or SQL, so only `report` sees it. */
export function problemOf(error: unknown, report: (error: unknown) => void): Problem {
  const known = error instanceof RailsError ? error : undefined;
  const status = known && statuses[known.code];
  if (status) return { status, code: known.code, message: known.message };
  if (known?.code !== 'closed') report(error);
  if (known && outages.includes(known.code))
    return { status: 503, code: known.code, message: 'The server cannot do this just now. Try again shortly.' };
  return { status: 500, code: 'internal', message: 'The server failed. Its log has the cause.' };
}

export function hasCode(error: unknown, ...codes: readonly ErrorCode[]): boolean {
  return error instanceof RailsError && codes.includes(error.code);
}

export function errorBody({ code, message }: Omit<Problem, 'status'>): { error: Omit<Problem, 'status'> } {
  return { error: { code, message } };
}

/** The value as the schema gives it, or `invalid_argument` with the first few things that are wrong. */
export function parse<Schema extends z.ZodType>(what: string, schema: Schema, value: unknown): z.output<Schema> {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const problems = result.error.issues
    .slice(0, 5)
    .map(({ path, message }) => [path.map(String).join('.'), message].filter(Boolean).join(': ').slice(0, 300));
  throw new RailsError('invalid_argument', `${what} is not valid. ${problems.join('; ')}`);
}
