// The shape of config.yaml, in both of its forms.
import { isRecord } from '../core/json';
import { code, codeKeys, codePath, guardrail, model, modelKeys, noContainer, rule, tool } from './format-parts';
import {
  about,
  anything,
  choice,
  duration,
  either,
  flag,
  list,
  map,
  number,
  object,
  oneOrMany,
  setting,
  text,
  toJsonSchema,
  unused,
  type Keys,
} from './shape';
import type { Path } from './yaml-file';

const identity: Keys = {
  agent_id: text,
  description: about('What it is for. Agents that can call it are told this.', text),
};
const apiKey: Keys = {
  api_key: modelKeys.api_key ?? setting,
  api_key_method: choice('env_var', 'file', 'env_file'),
  api_key_path: text,
  api_key_variable: text,
};
const { api_key: _apiKey, ...modelOptions } = modelKeys;
const modelSettings: Keys = {
  model,
  provider: about("Needed only where the model's name does not tell it.", text),
  ...modelOptions,
  timeout: about('For one model call. A plain number is seconds.', either(number, duration)),
  retry_config: object({ max_attempts: number, base_delay: unused, max_delay: unused }),
};
const prompts: Keys = {
  instruction_path: text,
  think_path: text,
  return_path: text,
  example_path: text,
  next_model_rule_path: text,
};
const outputFormat: Keys = { return_format: choice('text', 'markdown', 'json', 'json_object'), json_schema_path: text };
const logs: Keys = {
  run_history_dir: unused,
  audit_logs_dir: unused,
  prompt_history_dir: unused,
  token_usage_dir: unused,
  last_system_prompt_hash: unused,
};

const serverKeys: Keys = {
  tools: list(text),
  approval: either(flag, list(text)),
  timeout: duration,
  connect_timeout: duration,
};
const forever = about('Only .inf, which never fades.', {
  ...number,
  pattern: '^Infinity$',
  remedy: 'must be a time such as 30d, or .inf.',
});
const pool = object({ key: text, usd: number, per: choice('hour', 'day', 'week', 'month') }, 'key', 'usd');

/** At the top of the agent's settings in either form. */
const shared: Keys = {
  instructions: about('Comes before the prompt files.', text),
  encoding: about('The code page of prompt files that are not Unicode, such as windows-1252.', text),
  tools: list(tool),
  rules: list(rule),
  guardrails: list(guardrail),
  output: about('A JSON Schema that the final reply must match.', map(anything)),
  max_steps: about('Model calls in a turn. Default 100; .inf is no limit.', number),
  context: object({ max_messages: number, compact_at: number, keep_messages: number, model }),
  fallback: either(
    oneOrMany(model),
    object({ models: list(model), failures: number, reset_after: duration }, 'models'),
  ),
  budget: object({
    turn_usd: number,
    session_usd: number,
    reserve_usd: number,
    thresholds: list(number),
    pools: list(pool),
    on_exceeded: either(choice('stop', 'warn', 'ignore'), object({ switch_to: model }, 'switch_to')),
  }),
  queues: map(object({ max_size: number, order: choice('fifo', 'lifo'), dedupe: flag, trigger: either(flag, text) })),
  facts: map(anything),
  memory: about(
    'True, or a scope such as user:{user}.',
    either(flag, text, object({ scope: text, half_life: map(either(duration, forever)) })),
  ),
  knowledge: oneOrMany(either(text, object({ name: text, description: text, embedding: model }, 'name'))),
  modes: map(
    object({
      instructions: text,
      tools: list(tool),
      keep_tools: list(text),
      model,
      temperature: number,
      max_tokens: number,
    }),
  ),
  agents: about('Agents of this folder that it can give tasks to.', list(text)),
  handoffs: about('Agents of this folder that it can hand the conversation to.', list(text)),
  max_parallel_agents: number,
  mcp: map(
    either(
      object({ command: setting, args: list(setting), env: map(setting), cwd: text, ...serverKeys }, 'command'),
      object({ url: setting, headers: map(setting), ...serverKeys }, 'url'),
    ),
  ),
  mcp_identities: list(object({ name: text, id: unused, description: unused, docker_enabled: noContainer }, 'name')),
  middleware: list(code),
  lifecycle: list(code),
  tasks: list(code),
  extensions: list(code),
};

export const flatForm = object(
  {
    ...identity,
    ...modelSettings,
    ...apiKey,
    ...prompts,
    preprocess_path: codePath,
    preprocess_function_name: text,
    postprocess_path: codePath,
    postprocess_function_name: text,
    ...outputFormat,
    ...logs,
    ...shared,
  },
  'model',
);

export const nestedForm = object(
  {
    identity: object({ name: text, ...identity }, 'name'),
    model_settings: object({ ...modelSettings, api_key_config: object(apiKey) }, 'model'),
    prompt_config: object(prompts),
    preprocess_config: object(codeKeys, 'path'),
    postprocess_config: object(codeKeys, 'path'),
    output_format_config: object(outputFormat),
    logs_config: unused,
    ...shared,
  },
  'identity',
  'model_settings',
);

export const manifestForm = object({ agents: list(object({ id: text, config_path: text }, 'config_path')) }, 'agents');

const launch = object({ cmd: setting, args: list(setting), env: map(setting), docker_image: unused }, 'cmd');

/** AgentsFlow's `mcp/NAME/mcp_config.json`. */
export const serverForm = either(launch, object({ identity: unused, config: launch }, 'config'));

const sections: readonly (readonly [Keys, Path])[] = [
  [identity, ['identity']],
  [modelSettings, ['model_settings']],
  [apiKey, ['model_settings', 'api_key_config']],
  [prompts, ['prompt_config']],
  [outputFormat, ['output_format_config']],
  [logs, ['logs_config']],
];

/** Where the nested form keeps a key of the flat form. */
export function nestedPath(key: string): Path {
  const [, stage, part] = /^(preprocess|postprocess)_(path|function_name)$/.exec(key) ?? [];
  if (stage && part) return [`${stage}_config`, part];
  return [...(sections.find(([keys]) => Object.hasOwn(keys, key))?.[1] ?? []), key];
}

export function isNested(value: unknown): boolean {
  return isRecord(value) && Object.keys(value).length > 1 && ('identity' in value || 'model_settings' in value);
}

/** What the build publishes as `agent.schema.json`. */
export function agentSchema(): object {
  const named = { ...map(flatForm), minProperties: 1, maxProperties: 1 };
  return toJsonSchema(about('A durable-rails agent.', either(named, nestedForm)));
}
