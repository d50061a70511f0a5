import { parseTimeout, type Duration } from './duration';
import { RailsError } from './errors';
import type { User } from './input';
import type { McpOrigin } from './mcp';
import type { Knowledge, KnowledgeOptions } from './knowledge';
import type { Memory, MemoryOptions } from './memory';
import type { ToolSchema } from './model-call';
import { checkCount, checkOptions, checkType, show } from './options';
import { parsePolicies, policyNames, type PolicyData, type PolicyOptions } from './policies';
import type { Rules } from './rules/control';
import { jsonSchemaOf, type Parsed, type Schema } from './schema';
import type { Store } from './store/store';
import type { Tasks } from './tasks/tasks';

/** What `start({ services })` hands to tools. Type it for a whole program by adding to this interface. */
export interface Services {
  readonly [name: string]: unknown;
}

/** What `start` must be given: any object that has the services declared in `Services`. */
export type GivenServices =
  Services | (object & { [Name in keyof Services as string extends Name ? never : Name]: Services[Name] });

/** What `currentRails()` gives, at any depth of a tool's or a rule's code. */
export interface RailsContext {
  readonly store: Store;
  readonly rules: Rules;
  readonly tasks: Tasks;
}

export interface ToolContext<S = Services> extends RailsContext {
  /** Aborts on a timeout, a cancel, or the worker's shutdown. */
  readonly signal: AbortSignal;
  /** The same for every attempt of one call, and for no other call. */
  readonly idempotencyKey: string;
  /** From 1, counting retries and crashes. */
  readonly attempt: number;
  readonly sessionId: string;
  readonly user?: User;
  readonly services: S;
  /** Like the store's writes, these take effect with the result. */
  readonly enterMode: (name: string) => void;
  readonly leaveMode: () => void;
  /** As on a client. These are not part of the call's commit, so give each `remember` a key made from `idempotencyKey`. */
  readonly memory: (scope: string, options?: MemoryOptions) => Memory;
  readonly knowledge: (name: string, options?: KnowledgeOptions) => Knowledge;
}

export interface ToolOptions<I extends Schema = Schema, S = Services, R = unknown> extends PolicyOptions<Awaited<R>> {
  readonly name: string;
  readonly description: string;
  /** Left out, the tool takes no arguments. */
  readonly input?: I;
  run(input: Parsed<I>, context: ToolContext<S>): R;
  /** Default five minutes. */
  readonly timeout?: Duration;
  /** Further attempts after a throw. Default 0. The last error goes to the model as the result. */
  readonly retries?: number;
  /** Default true. If false and a crash interrupts it, its outcome is reported as unknown and it does not run again. */
  readonly repeatable?: boolean;
  /** Holds the call until a person approves it: always, or when this function of the input says so. */
  readonly approval?: boolean | ((input: Parsed<I>) => boolean | Promise<boolean>);
}

/** A tool as a turn pins it. */
export interface ToolData extends ToolSchema, PolicyData {
  readonly timeout: number;
  readonly retries: number;
  readonly repeatable: boolean;
  readonly mcp?: McpOrigin;
  readonly approval?: 'always' | 'function';
  /** Set when the tool stands for another agent. */
  readonly delegate?: 'ask' | 'handoff';
}

export interface Tool {
  readonly kind: 'tool';
  readonly name: string;
  /** @internal */
  readonly data: ToolData;
  readonly options: ToolOptions;
}

const code = 'invalid_definition';

export function tool<I extends Schema, S = Services, R = unknown>(options: ToolOptions<I, S, R>): Tool {
  checkOptions(
    'tool()',
    options,
    ['name', 'description', 'input', 'run', 'timeout', 'retries', 'repeatable', 'approval', ...policyNames],
    code,
  );
  const { name, description, retries = 0, repeatable = true } = options;
  const what = `Tool ${show(name)}`;
  checkIdentifier(what, name);
  if (typeof description !== 'string')
    throw new RailsError(code, `${what} needs a description, which tells the model when to use it.`);
  if (typeof options.run !== 'function') throw new RailsError(code, `${what} needs a run function.`);
  checkCount(`${what}: retries`, retries, 0, code);
  checkType(`${what}: repeatable`, repeatable, 'boolean', code);
  const timeout = parseTimeout(options.timeout ?? '5m', `${what}: timeout`);
  const inputSchema = { type: 'object', ...jsonSchemaOf(options.input ?? { properties: {} }, `${what}: input`) };
  if (inputSchema.type !== 'object')
    throw new RailsError(code, `${what}: input must describe an object, since models send named arguments.`);
  if (typeof options.approval !== 'function')
    checkType(`${what}: approval, unless a function,`, options.approval, 'boolean', code);
  const approval = typeof options.approval === 'function' ? 'function' : options.approval ? 'always' : undefined;
  const data: ToolData = {
    name,
    description,
    inputSchema,
    timeout,
    retries,
    repeatable,
    approval,
    ...parsePolicies(what, options),
  };
  // The input is validated against this tool's own schema before each run.
  return Object.freeze({ kind: 'tool', name, data, options: options as unknown as ToolOptions });
}

/** The names that every provider accepts for a tool. */
export function checkIdentifier(what: string, name: unknown): void {
  if (typeof name === 'string' && /^[\w-]{1,64}$/.test(name)) return;
  throw new RailsError(code, `${what} needs a name of 1 to 64 letters, digits, "_" or "-".`);
}
