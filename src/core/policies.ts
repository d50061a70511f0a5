import { parseDuration, type Duration } from './duration';
import { RailsError } from './errors';
import type { User } from './input';
import { isList, isRecord } from './json';
import { checkName } from './limits';
import { checkCount, checkOptions, checkType, show } from './options';
import type { Sink } from './sink';

export interface PolicyOptions<Result = unknown> {
  /** The turn's user must have this role, or one of these. */
  readonly role?: string | readonly string[];
  /** Reuses a success for the same input and user, or with `shared`, for any user. */
  readonly cache?: { readonly ttl: Duration; readonly shared?: boolean };
  /** What a successful call costs, in USD. */
  readonly cost?: number | ((result: Result) => number);
  /** After so many failed attempts in a row, on any workers, calls are refused until `resetAfter` has passed. */
  readonly breaker?: { readonly failures: number; readonly resetAfter: Duration };
  /** Each gets every successful result, at least once. */
  readonly sinks?: readonly Sink[];
}

/** The policies as a turn pins them. Of a sink that is only its name, never its address or headers. */
export interface PolicyData {
  readonly roles?: readonly string[];
  readonly cache?: { readonly ttl: number; readonly shared: boolean };
  readonly cost?: number | 'function';
  readonly breaker?: { readonly failures: number; readonly resetAfter: number };
  readonly sinks?: readonly Pick<Sink, 'name' | 'timeout'>[];
}

export const policyNames = ['role', 'cache', 'cost', 'breaker', 'sinks'];

const code = 'invalid_definition';
const longestMs = 3650 * 864e5;

export function parsePolicies(what: string, { role, cache, cost, breaker, sinks }: PolicyOptions<never>): PolicyData {
  const roles = role === undefined ? undefined : [role].flat();
  if (roles?.length === 0) throw new RailsError(code, `${what}: role is an empty list, so nobody could call it.`);
  for (const each of roles ?? []) checkName(`${what}: role`, each);
  if (cache !== undefined) checkOptions(`${what}: cache`, cache, ['ttl', 'shared'], code);
  checkType(`${what}: cache.shared`, cache?.shared, 'boolean', code);
  if (cost !== undefined && typeof cost !== 'function' && !isPrice(cost))
    throw new RailsError(code, `${what}: cost must be USD from 0 up, or a function of the result, not ${show(cost)}.`);
  if (breaker !== undefined) {
    checkOptions(`${what}: breaker`, breaker, ['failures', 'resetAfter'], code);
    checkCount(`${what}: breaker.failures`, breaker.failures ?? null, 1, code);
  }
  if (sinks !== undefined) checkSinks(what, sinks);
  return {
    roles,
    cache: cache && { ttl: parseDuration(cache.ttl, `${what}: cache.ttl`, longestMs), shared: cache.shared ?? false },
    cost: typeof cost === 'function' ? 'function' : cost,
    breaker: breaker && {
      failures: breaker.failures,
      resetAfter: parseDuration(breaker.resetAfter, `${what}: breaker.resetAfter`, longestMs),
    },
    sinks: sinks?.map(({ name, timeout }) => ({ name, timeout })),
  };
}

function checkSinks(what: string, sinks: readonly Sink[]): void {
  if (!isList(sinks) || !Array.from(sinks).every((each) => isRecord(each) && each.kind === 'sink'))
    throw new RailsError(code, `${what}: sinks must be a list of items made by fileSink(), httpSink() or sink().`);
  const twin = sinks.find(({ name }, at) => sinks.findIndex((other) => other.name === name) < at);
  if (twin) throw new RailsError(code, `${what} has two sinks named ${show(twin.name)}. Give one another name.`);
}

export function isPrice(value: unknown): value is number {
  return typeof value === 'number' && Number.isFinite(value) && value >= 0;
}

/** Why this user may not call the tool. With no user or no roles, one that asks for a role is refused. */
export function roleProblem({ roles }: PolicyData = {}, user: User | undefined): string | undefined {
  if (!roles || roles.some((role) => user?.roles?.includes(role))) return undefined;
  return `Blocked: this tool needs the role ${roles.map(show).join(' or ')}, which the user does not have.`;
}
