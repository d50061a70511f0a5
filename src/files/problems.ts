import { describeError } from '../core/errors';
import { FileError } from '../text/decode';

export interface Problem {
  readonly severity: 'error' | 'warning';
  readonly file: string;
  /** Left out where the problem is with the whole file. */
  readonly line?: number;
  readonly message: string;
}

export const isError = ({ severity }: Problem): boolean => severity === 'error';

export function describeProblem({ file, line, message }: Problem): string {
  return `${file}${line === undefined ? '' : `:${line}`}: ${message}`;
}

/** An error that knows its own file and line keeps them. */
export function problemOf(error: unknown, file: string, line?: number): Problem {
  if (!(error instanceof FileError)) return { severity: 'error', file, line, message: describeError(error) };
  if (error.line === undefined && error.file !== file) return { severity: 'error', file, line, message: error.message };
  return { severity: 'error', file: error.file, line: error.line, message: error.reason };
}

/** The name that `given` was probably meant to be: the same but for case and separators, or a slip or two away. */
export function likelyName(given: string, names: readonly string[]): string | undefined {
  const bare = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, '');
  const typed = bare(given.slice(0, 100));
  const near = names
    .map((name) => ({ name, slips: slipsBetween(typed, bare(name)) }))
    .filter(({ name, slips }) => slips <= (name.length > 7 ? 2 : 1));
  return near.sort((a, b) => a.slips - b.slips)[0]?.name;
}

/** Letters added, dropped, changed or swapped, counted up to 3. */
function slipsBetween(a: string, b: string, spent = 0): number {
  if (a === b || spent === 3) return spent;
  if (a[0] === b[0]) return slipsBetween(a.slice(1), b.slice(1), spent);
  const after = (inA: number, inB: number): number => slipsBetween(a.slice(inA), b.slice(inB), spent + 1);
  return Math.min(after(1, 0), after(0, 1), after(1, 1), a[0] === b[1] && a[1] === b[0] ? after(2, 2) : 3);
}
