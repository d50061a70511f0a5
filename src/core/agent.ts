import { parseBudget, type Budget, type BudgetData } from './budget/options';
import { parseContext, type ContextData, type ContextOptions } from './context-options';
import { RailsError } from './errors';
import { withExtensions, type Extension } from './extension';
import { parseFallback, type Fallback, type FallbackData } from './fallback';
import type { Driver } from './flows/graph';
import type { ParsedParts } from './flows/parse';
import { isGuardrail, type Guardrail, type GuardrailData } from './guardrails/guardrail';
import { isList, isRecord, toJson, type Json, type JsonObject } from './json';
import { orderLifecycles, type Lifecycle, type LifecycleOptions } from './lifecycle';
import type { AgentKnowledge } from './knowledge-tools';
import type { AgentMemory } from './memory-tools';
import { checkName } from './limits';
import { mcpServerNames, type McpServer } from './mcp';
import type { Model } from './model';
import { modelRef, type ModelRef } from './model-ref';
import { checkModes, parseModes, type ModeData, type ModeOptions } from './modes';
import { checkCount, checkOptions, checkType, show } from './options';
import type { Middleware } from './rules/pass';
import { checkGates, flatRules, rule, ruleData, type Rule, type RuleData, type RuleList } from './rules/rule';
import { jsonSchemaOf, type Parsed, type Schema } from './schema';
import type { Queues } from './store/data';
import { parseQueues } from './store/store';
import { agentTool } from './sub-agents';
import { isTask, type Task } from './tasks/task';
import type { Tool, ToolData } from './tool';
import { mayBeTool, toolNames } from './tool-names';

export interface AgentOptions<O extends Schema = Schema> {
  readonly name: string;
  readonly model: Model;
  readonly instructions?: string;
  readonly description?: string;
  readonly tools?: readonly Tool[];
  /** MCP servers by name. The tool `read` of the server `files` is offered as `files__read`. */
  readonly mcp?: Readonly<Record<string, McpServer>>;
  readonly rules?: RuleList;
  readonly queues?: Queues;
  /** The final reply must be JSON that matches this schema. */
  readonly output?: O;
  /** Model calls in a turn. Default 100; `Infinity` is allowed. Reaching it stops the turn. */
  readonly maxSteps?: number;
  readonly context?: ContextOptions;
  readonly fallback?: Fallback;
  /** Caps on what it spends, its sub-agents included. */
  readonly budget?: Budget;
  readonly middleware?: readonly Middleware[];
  /** Checks on messages, tool calls and replies. They run in the order of the list. */
  readonly guardrails?: readonly Guardrail[];
  /** Set up before each turn and cleaned up after it. */
  readonly lifecycle?: readonly (LifecycleOptions<never> | string)[];
  /** Needed only where two tasks in one program share a name. */
  readonly tasks?: readonly Task[];
  readonly extensions?: readonly Extension[];
  /** Adds the tools `remember`, `recall` and `forget`, for a scope such as `'user:{user}'`. */
  readonly memory?: AgentMemory;
  /** Adds the tool `search_knowledge`, for these knowledge bases. */
  readonly knowledge?: AgentKnowledge;
  /** Each becomes a tool of its name, which runs it in a session of its own and gives its answer. */
  readonly agents?: readonly Agent[];
  /** Each becomes a tool of its name, which passes the conversation on. Give a name to hand back to an earlier agent. */
  readonly handoffs?: readonly (Agent | string)[];
  /** How many sub-agents run at a time. Default 10. */
  readonly maxParallelAgents?: number;
  /** Extra instructions, tools and model settings, by name, that a session can enter and leave. */
  readonly modes?: Readonly<Record<string, ModeOptions>>;
  /** These enter every system prompt, its sub-agents' too. */
  readonly facts?: Readonly<Record<string, unknown>>;
}

/** An agent as a turn pins it: JSON, with no key, header or function. */
export interface AgentData {
  readonly name: string;
  readonly description: string;
  readonly instructions: string;
  readonly model: ModelRef;
  readonly tools: readonly ToolData[];
  /** The MCP servers whose tools are still to be listed. A turn pins the tools instead. */
  readonly mcp?: readonly string[];
  readonly rules: readonly RuleData[];
  readonly queues: Queues;
  readonly output?: JsonObject;
  /** Null is no limit. */
  readonly maxSteps: number | null;
  readonly context: ContextData;
  readonly fallback?: FallbackData;
  readonly budget?: BudgetData;
  readonly middleware: readonly string[];
  readonly guardrails?: readonly GuardrailData[];
  readonly lifecycle: readonly string[];
  readonly maxParallelAgents: number;
  readonly facts: JsonObject;
  readonly modes?: readonly ModeData[];
  /** Set for a flow or a team. */
  readonly driver?: Driver;
}

export interface Agent<Output = unknown> {
  readonly kind: 'agent';
  readonly name: string;
  /** @internal */
  readonly data: AgentData;
  /** What a worker finds by name when a pinned turn needs a function or a key. */
  readonly options: AgentOptions;
  /** @internal */
  readonly tools: ReadonlyMap<string, Tool>;
  /** @internal */
  readonly rules: ReadonlyMap<string, Rule>;
  /** @internal */
  readonly middleware: ReadonlyMap<string, Middleware>;
  /** @internal */
  readonly lifecycle: ReadonlyMap<string, Lifecycle>;
  /** @internal */
  readonly tasks: ReadonlyMap<string, Task>;
  /** @internal A flow's node and edge functions. */
  readonly functions: ParsedParts['functions'];
  /** @internal The agents that it can call on, which a worker serves along with it. */
  readonly relatives: readonly Agent[];
  /** Only carries the type of the structured output. */
  readonly outputType?: Output;
}

const code = 'invalid_definition';

const optionNames = [
  'name',
  'model',
  'instructions',
  'description',
  'tools',
  'mcp',
  'rules',
  'queues',
  'output',
  'maxSteps',
  'context',
  'fallback',
  'budget',
  'middleware',
  'guardrails',
  'lifecycle',
  'tasks',
  'extensions',
  'memory',
  'knowledge',
  'agents',
  'handoffs',
  'maxParallelAgents',
  'facts',
  'modes',
];

export function agent<O extends Schema = Record<string, unknown>>(given: AgentOptions<O>): Agent<Parsed<O, Json>> {
  checkOptions('agent()', given, optionNames, code);
  const options = withExtensions(given);
  const { name, instructions = '', description = '', maxSteps = 100, context = {} } = options;
  if (!name) throw new RailsError(code, 'An agent needs a name: agent({ name, model }).');
  checkName("An agent's name", name);
  const what = `Agent ${show(name)}`;
  checkType(`${what}: instructions`, instructions, 'string', code);
  checkType(`${what}: description`, description, 'string', code);
  if (maxSteps !== Infinity) checkCount(`${what}: maxSteps`, maxSteps, 1, code);

  const { maxParallelAgents = 10, facts = {} } = options;
  checkCount(`${what}: maxParallelAgents`, maxParallelAgents, 1, code);
  if (!isRecord(facts)) throw new RailsError(code, `${what}: facts must be an object.`);

  const agents = listOf(`${what}: agents`, options.agents, 'made by agent()', isAgent);
  const handoffs = listOf(
    `${what}: handoffs`,
    options.handoffs,
    'agents or their names',
    (item) => typeof item === 'string' || isAgent(item),
  );
  const own = [
    ...listOf(`${what}: tools`, options.tools, 'made by tool()', (item) => isRecord(item) && item.kind === 'tool'),
    ...agents.map((each) => agentTool(each, 'ask')),
    ...handoffs.map((each) => agentTool(each, 'handoff')),
  ];
  const modes = parseModes(what, options.modes, own);
  const tools = byName(what, 'tools', [...own, ...modes.tools]);
  const rules = byName(
    what,
    'rules',
    listOf(`${what}: rules`, flatRules(options.rules), 'made by rule()', isRecord).map(rule),
  );
  const mcp = mcpServerNames(what, options.mcp);
  for (const each of rules.values()) checkGates(each, toolNames([...tools.values()], mcp));
  for (const each of rules.values()) checkModes(each, modes.data);
  const stray = modes.data
    .flatMap(({ keepTools = [] }) => keepTools)
    .find((kept) => !mayBeTool(toolNames(own, mcp), kept));
  if (stray !== undefined)
    throw new RailsError(code, `${what}: a mode keeps the tool ${show(stray)}, which the agent does not have.`);
  const middleware = nameFunctions(
    listOf(`${what}: middleware`, options.middleware, 'functions', (item) => typeof item === 'function'),
  );
  const guardrails = listOf(`${what}: guardrails`, options.guardrails, 'guardrails, such as pii()', isGuardrail);
  const lifecycle = byName(what, 'lifecycle functions', orderLifecycles(options.lifecycle));
  const started = [...rules.values()].flatMap(({ locals }) => locals.filter(isTask) as Task[]);
  const tasks = byName(what, 'tasks', [
    ...new Set([...listOf(`${what}: tasks`, options.tasks, 'made by task()', isTask), ...started]),
  ]);

  const data: AgentData = {
    name,
    description,
    instructions,
    model: modelRef(options.model),
    tools: [...tools.values()].map((each) => each.data),
    mcp,
    rules: [...rules.values()].map(ruleData),
    queues: parseQueues(options.queues),
    output: options.output === undefined ? undefined : jsonSchemaOf(options.output, `${what}: output`),
    maxSteps: maxSteps === Infinity ? null : maxSteps,
    context: parseContext(`${what}: context`, context),
    fallback: parseFallback(`${what}: fallback`, options.fallback),
    budget: options.budget === undefined ? undefined : parseBudget(`${what}: budget`, options.budget),
    middleware: [...middleware.keys()],
    guardrails: guardrails.length > 0 ? guardrails.map((each) => ({ ...each.data })) : undefined,
    lifecycle: [...lifecycle.keys()],
    maxParallelAgents,
    modes: modes.data.length > 0 ? modes.data : undefined,
    facts: toJson(facts, `${what}: facts`) as JsonObject,
  };
  return Object.freeze({
    kind: 'agent',
    name,
    data,
    options,
    tools,
    rules,
    middleware,
    lifecycle,
    tasks,
    functions: new Map(),
    relatives: [...agents, ...handoffs.filter(isAgent)],
  });
}

export function isAgent(value: unknown): value is Agent {
  return isRecord(value) && value.kind === 'agent' && isRecord(value.data);
}

export function listOf<T>(
  what: string,
  list: readonly T[] | undefined,
  kind: string,
  accept: (item: unknown) => boolean,
): readonly T[] {
  if (list === undefined || (isList(list) && Array.from(list).every(accept))) return list ?? [];
  throw new RailsError(code, `${what} must be a list of items that are ${kind}.`);
}

export function byName<T extends { readonly name: string }>(
  owner: string,
  kind: string,
  items: readonly T[],
): Map<string, T> {
  const named = new Map<string, T>();
  for (const item of items) {
    if (named.has(item.name))
      throw new RailsError(code, `${owner} has two ${kind} named ${show(item.name)}. Rename one.`);
    named.set(item.name, item);
  }
  return named;
}

/** By its own name where that is unique, or else by its place. */
export function nameFunctions<F extends { readonly name: string }>(functions: readonly F[]): Map<string, F> {
  const named = new Map<string, F>();
  functions.forEach((each, index) => named.set(each.name && !named.has(each.name) ? each.name : `#${index + 1}`, each));
  return named;
}
