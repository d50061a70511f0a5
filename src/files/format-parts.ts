// The shapes of an agent's parts: models, tools, rules and guardrails.
import { numberOperators } from '../core/rules/conditions';
import { statNames } from '../core/stats';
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
  snakeCase,
  text,
  unused,
  type Keys,
  type Shape,
} from './shape';

export const codePath: Shape = {
  type: 'string',
  description: "A TypeScript or JavaScript file, from the agent's folder.",
  pattern: '\\.[cm]?[jt]s$',
  remedy:
    'must name a .ts or .js file. Python cannot run here: rewrite the function in TypeScript or JavaScript, export it, and give that file.',
};
export const codeKeys: Keys = { path: codePath, function_name: about('The name of the export.', text) };
export const code = object(codeKeys, 'path');

export const noContainer: Shape = {
  type: 'boolean',
  enum: [false],
  remedy: 'asks for a container, which agent files do not start. Set it to false to run this on the worker itself.',
};

export const modelKeys: Keys = {
  base_url: setting,
  api_key: about('Write ${NAME} to take it from .env or the environment.', setting),
  headers: map(setting),
  temperature: number,
  max_tokens: number,
  context_window: number,
  idle_timeout: duration,
  retries: number,
  options: about('Added to each request as they are.', map(anything)),
  price: about(
    'USD per million tokens.',
    object({ input: number, output: number, cache_read: number, cache_write: number }, 'input', 'output'),
  ),
};
const reply = either(text, object({ text, tool_calls: list(object({ name: text, input: anything }, 'name')) }));
const modelChoices = either(
  setting,
  object({ id: setting, timeout: duration, ...modelKeys }, 'id'),
  object(
    {
      script: about('Replies, or a function that gives one. It needs no key.', either(list(reply), code)),
      price: modelKeys.price ?? anything,
    },
    'script',
  ),
);
export const model: Shape = { ref: ['model', () => modelChoices], description: 'Such as anthropic:claude-sonnet-4-5.' };

const parameter = object({
  type: choice('string', 'number', 'integer', 'boolean', 'array', 'object', 'any'),
  description: text,
  required: flag,
  default: anything,
  enum: list(anything),
  items: about('For an array: the JSON Schema of an item.', map(anything)),
});
const sinkKeys: Keys = { name: text, timeout: duration, retries: number };
export const toolIdentityKeys: Keys = {
  name: text,
  description: text,
  tool_id: unused,
  category: unused,
  docker_enabled: noContainer,
};
export const toolConfigKeys: Keys = { ...codeKeys, parameters: map(parameter), returns: unused };
const toolKeys: Keys = {
  custom: about('False for a built-in tool: calculator or web_search.', flag),
  input: about('A JSON Schema, in place of parameters.', map(anything)),
  timeout: duration,
  retries: number,
  repeatable: flag,
  approval: either(flag, code),
  role: oneOrMany(text),
  cache: object({ ttl: duration, shared: flag }, 'ttl'),
  cost: either(number, code),
  breaker: object({ failures: number, reset_after: duration }, 'failures', 'reset_after'),
  sinks: list(
    either(
      object({ file: text, ...sinkKeys }, 'file'),
      object({ url: setting, headers: map(setting), ...sinkKeys }, 'url'),
      object({ queue: text, agent: text, session: text, ...sinkKeys }, 'queue', 'agent', 'session'),
    ),
  ),
  search: about(
    'For web_search.',
    object(
      {
        endpoint: setting,
        headers: map(setting),
        method: choice('GET', 'POST'),
        query_parameter: text,
        max_results: number,
      },
      'endpoint',
    ),
  ),
};
export const tool = either(
  choice('calculator', 'web_search'),
  object({ ...toolIdentityKeys, ...toolConfigKeys, ...toolKeys }, 'name'),
  object({ identity: object(toolIdentityKeys, 'name'), config: object(toolConfigKeys), ...toolKeys }, 'identity'),
);

const comparisons: Keys = Object.fromEntries(numberOperators.map((name) => [name, number]));
const stateTests = {
  eq: anything,
  ne: anything,
  exists: flag,
  in: list(anything),
  not_in: list(anything),
  contains: anything,
  starts_with: text,
  ends_with: text,
};
const condition: Shape = {
  ref: [
    'condition',
    () =>
      either(
        choice('always', 'never'),
        object({
          counter: text,
          stat: choice(...statNames.map(snakeCase)),
          state: text,
          queue: text,
          all: list(condition),
          any: list(condition),
          not: condition,
          check: code,
          ...comparisons,
          ...stateTests,
          empty: flag,
          head: anything,
        }),
      ),
  ],
};
const speaker = choice('system', 'user', 'assistant');
const message = object({ role: speaker, content: text }, 'role', 'content');
const keyed = object({ key: text, value: anything }, 'key', 'value');
const actions = object({
  system: text,
  template: either(text, object({ text, role: speaker }, 'text')),
  append: message,
  prepend: message,
  insert: object({ index: number, message }, 'index', 'message'),
  replace_last: message,
  replace_all: list(message),
  transform: code,
  use_model: model,
  stop: text,
  block_tool: either(text, object({ tool: text, reason: text }, 'tool')),
  require_approval: text,
  enter_mode: text,
  increment: either(text, object({ key: text, by: number }, 'key')),
  reset_counter: text,
  set_state: keyed,
  push_item: keyed,
  run_task: either(text, object({ task: text, args: anything, background: flag }, 'task')),
});
const guard = object({ name: text, nudge_at: number, stop_at: number, message: text });
export const rule = either(
  object(
    {
      name: text,
      when: condition,
      do: oneOrMany({ ref: ['actions', () => either(choice('leave_mode'), actions)] }),
      priority: number,
      fire: choice('always', 'rising', 'once'),
      cooldown: number,
    },
    'name',
    'when',
    'do',
  ),
  choice('loop_guard', 'error_streak_guard', 'wrap_up_warning'),
  object({ loop_guard: guard }, 'loop_guard'),
  object({ error_streak_guard: guard }, 'error_streak_guard'),
  object({ wrap_up_warning: object({ name: text, steps_left: number, message: text }) }, 'wrap_up_warning'),
);

const placement: Keys = { name: text, on: oneOrMany(choice('input', 'tool', 'output')) };
const filter: Keys = { ...placement, action: choice('block', 'warn', 'redact') };
export const guardrail = either(
  choice('pii', 'normalize', 'canary', 'mark_untrusted'),
  object({
    pii: object({ ...filter, kinds: list(text) }),
    normalize: object(placement),
    max_length: either(
      number,
      object({ ...placement, limit: number, action: choice('block', 'warn', 'truncate') }, 'limit'),
    ),
    pattern: object({ ...filter, text: oneOrMany(text), regex: oneOrMany(text), replacement: text }),
    check: object({ ...placement, ...codeKeys, timeout: duration }, 'name', 'on', 'path'),
  }),
);
