import { describeError, RailsError } from '../core/errors';

export function stackFailure(message: string, cause?: unknown): RailsError {
  return new RailsError('local_stack_failed', message, cause === undefined ? undefined : { cause });
}

/** Whether a system call failed with one of these codes. */
export function hasCode(error: unknown, ...codes: string[]): boolean {
  return typeof error === 'object' && error !== null && 'code' in error && codes.includes(String(error.code));
}

/** Turns a bare system error, such as a full disk or a read-only folder, into one with a remedy. */
export async function explained<T>(home: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof RailsError) throw error;
    throw stackFailure(
      `The local stack cannot use ${home}: ${describeError(error)}. Set DURABLE_RAILS_HOME to a folder that this ` +
        'user can write, or set DATABASE_URL and TEMPORAL_ADDRESS to use servers of your own.',
      error,
    );
  }
}
