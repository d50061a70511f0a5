import { inspect } from 'node:util';
import { CommanderError } from 'commander';
import { RailsError } from '../index';
import { log, paint } from './output';

export const exitCodes = { done: 0, failed: 1, usage: 2, stopped: 3 } as const;

/** The command line itself is wrong, in a way that its parser cannot see. */
export class UsageError extends Error {}

/** Says what went wrong, and gives the exit code. Only an error that nobody foresaw shows its stack. */
export function reportError(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? exitCodes.done : exitCodes.usage;
  const foreseen = error instanceof RailsError || error instanceof UsageError;
  const message = foreseen && !process.env.DURABLE_RAILS_DEBUG ? error.message : inspect(error);
  log('error', [paint('red', 'error: '), message], error instanceof RailsError ? { code: error.code } : {});
  return error instanceof UsageError ? exitCodes.usage : exitCodes.failed;
}

/** Ends the process once all that it has written is out. */
export async function exit(code: number): Promise<never> {
  await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write('', done))));
  process.exit(code);
}
