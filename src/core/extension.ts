import type { AgentOptions } from './agent';
import { RailsError } from './errors';
import { isList } from './json';
import { knowledgeExtension } from './knowledge-tools';
import { checkName } from './limits';
import { memoryExtension } from './memory-tools';
import { checkOptions, checkType, show } from './options';

const lists = ['tools', 'rules', 'middleware', 'lifecycle', 'tasks'] as const;

/** Tools, rules and hooks that belong together. */
export interface Extension extends Pick<AgentOptions, (typeof lists)[number] | 'instructions' | 'queues'> {
  readonly name: string;
}

const code = 'invalid_definition';

export function extension(options: Extension): Extension {
  checkOptions('An extension', options, ['name', 'instructions', 'queues', ...lists], code);
  checkName("An extension's name", options.name);
  checkParts(`Extension ${show(options.name)}`, options);
  return Object.freeze({ ...options });
}

function checkParts(what: string, parts: Extension): void {
  checkType(`${what}: instructions`, parts.instructions, 'string', code);
  checkType(`${what}: queues`, parts.queues, 'object', code);
  const wrong = lists.find((key) => parts[key] !== undefined && !isList(parts[key]));
  if (wrong) throw new RailsError(code, `${what}: ${wrong} must be a list.`);
}

/** An agent's options with its extensions' parts added after its own. Where two set up one queue, the agent's wins. */
export function withExtensions<O extends AgentOptions>(options: O): O {
  const { name, extensions = [], memory = false, knowledge } = options;
  const what = `Agent ${show(name)}`;
  if (!isList(extensions)) throw new RailsError(code, `${what}: extensions must be a list.`);
  const added = extensions.map(extension);
  if (memory !== false) added.push(memoryExtension(name, memory));
  if (knowledge !== undefined) added.push(knowledgeExtension(name, knowledge));
  if (added.length === 0) return options;
  checkParts(what, options);
  const all = [options, ...added];
  return {
    ...options,
    ...Object.fromEntries(lists.map((key) => [key, all.flatMap((each): readonly unknown[] => each[key] ?? [])])),
    instructions: all.flatMap(({ instructions }) => instructions || []).join('\n\n'),
    queues: Object.fromEntries(all.toReversed().flatMap(({ queues }) => Object.entries(queues ?? {}))),
  };
}
