// An agent's settings once `conform` has passed them: the flat form, with keys in camelCase.
import type { WebSearchOptions } from '../builtins/web-search';
import type { AgentOptions } from '../core/agent';
import type { Budget, OnExceeded } from '../core/budget/options';
import type { ContextOptions } from '../core/context-options';
import type { JsonObject } from '../core/json';
import type { ModelOptions } from '../core/model';
import type { ModeOptions } from '../core/modes';
import type { ScriptedReply } from '../core/scripted';
import type { ToolOptions } from '../core/tool';
import type { HttpSinkOptions } from '../sinks/http';
import type { QueueSinkOptions } from '../sinks/queue';

/** An item is undefined where it was wrong, so that the others keep their places. */
type Items<T> = readonly (T | undefined)[];

export type Fields = Readonly<Record<string, unknown>>;

export interface Code {
  readonly path: string;
  readonly functionName?: string;
}

export type ModelSpec = string | (Omit<ModelOptions, 'script'> & { readonly script?: readonly ScriptedReply[] | Code });

export interface ToolSpec extends Partial<Code>, Partial<Omit<ToolOptions, 'run' | 'approval' | 'cost' | 'sinks'>> {
  readonly custom?: boolean;
  readonly dockerEnabled?: false;
  readonly parameters?: Readonly<Record<string, JsonObject>>;
  readonly approval?: boolean | Code;
  readonly cost?: number | Code;
  readonly sinks?: readonly (
    | (HttpSinkOptions & ({ readonly file: string } | { readonly url: string }))
    | (QueueSinkOptions & { readonly queue: string })
  )[];
  readonly search?: WebSearchOptions;
  readonly identity?: ToolSpec;
  readonly config?: ToolSpec;
}

interface ModeSpec extends Omit<ModeOptions, 'tools' | 'model'> {
  readonly tools?: Items<string | ToolSpec>;
  readonly model?: ModelSpec;
}

interface BaseSpec {
  readonly name: string;
  readonly embedding?: ModelSpec;
}

type Text =
  | 'agentId'
  | 'provider'
  | 'encoding'
  | 'returnFormat'
  | `apiKey${'Method' | 'Path' | 'Variable'}`
  | `${'instruction' | 'think' | 'return' | 'example' | 'nextModelRule' | 'jsonSchema'}Path`
  | `${'pre' | 'post'}process${'Path' | 'FunctionName'}`;

export interface AgentSpec
  extends
    Partial<Record<Text, string>>,
    Partial<Record<'middleware' | 'lifecycle' | 'tasks' | 'extensions', Items<Code>>>,
    Omit<ModelOptions, 'id' | 'script'>,
    Pick<AgentOptions, 'description' | 'instructions' | 'maxSteps' | 'maxParallelAgents' | 'queues' | 'facts' | 'mcp'> {
  readonly model?: ModelSpec;
  readonly retryConfig?: { readonly maxAttempts?: number };
  readonly output?: JsonObject;
  readonly tools?: Items<string | ToolSpec>;
  readonly rules?: Items<string | Fields>;
  readonly guardrails?: Items<string | Fields>;
  readonly context?: Omit<ContextOptions, 'model'> & { readonly model?: ModelSpec };
  readonly fallback?: ModelSpec | readonly ModelSpec[] | { readonly models: readonly ModelSpec[] };
  readonly budget?: Omit<Budget, 'onExceeded'> & { readonly onExceeded?: OnExceeded<ModelSpec> };
  readonly modes?: Readonly<Record<string, ModeSpec | undefined>>;
  readonly memory?: unknown;
  readonly knowledge?: string | BaseSpec | readonly (string | BaseSpec)[];
  readonly agents?: Items<string>;
  readonly handoffs?: Items<string>;
  readonly mcpIdentities?: Items<{ readonly name: string }>;
}
