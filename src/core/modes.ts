import { listOf } from './agent';
import { RailsError } from './errors';
import { isRecord } from './json';
import { checkName } from './limits';
import { checkAmount, type Model } from './model';
import { modelRef, type ModelRef } from './model-ref';
import { checkCount, checkOptions, checkType, show } from './options';
import type { RuleData } from './rules/rule';
import type { Tool } from './tool';

/** What a mode, or one turn, can change about a request. */
export interface Settings {
  /** Added to the agent's. */
  readonly instructions?: string;
  readonly temperature?: number;
  readonly maxTokens?: number;
}

export interface ModeOptions extends Settings {
  /** Offered in this mode, beside the agent's own. */
  readonly tools?: readonly Tool[];
  /** The names of the agent's own tools that stay on offer. Default: all. */
  readonly keepTools?: readonly string[];
  readonly model?: Model;
}

export interface ModeData extends Settings {
  readonly name: string;
  /** The tools that only a mode offers. */
  readonly tools: readonly string[];
  readonly keepTools?: readonly string[];
  readonly model?: ModelRef;
}

const code = 'invalid_definition';

export function parseSettings(what: string, { instructions, temperature, maxTokens }: Settings): Settings {
  checkType(`${what}: instructions`, instructions, 'string');
  checkAmount(`${what}: temperature`, temperature ?? 0);
  checkCount(`${what}: maxTokens`, maxTokens, 1);
  return { instructions, temperature, maxTokens };
}

/** The modes' data, and the tools that they bring beyond `own`. */
export function parseModes(
  what: string,
  modes: Readonly<Record<string, ModeOptions>> = {},
  own: readonly Tool[],
): { data: ModeData[]; tools: Tool[] } {
  if (!isRecord(modes)) throw new RailsError(code, `${what}: modes must be an object of modes by name.`);
  const brought = new Set<Tool>();
  const data = Object.entries(modes).map(([name, mode]): ModeData => {
    const where = `${what}: mode ${show(name)}`;
    checkName(where, name);
    checkOptions(where, mode, ['instructions', 'tools', 'keepTools', 'model', 'temperature', 'maxTokens'], code);
    const tools = listOf(
      `${where}: tools`,
      mode.tools,
      'made by tool()',
      (item) => isRecord(item) && item.kind === 'tool',
    ).filter((each) => !own.includes(each));
    for (const each of tools) brought.add(each);
    const keepTools =
      mode.keepTools &&
      listOf(`${where}: keepTools`, mode.keepTools, "names of the agent's tools", (item) => typeof item === 'string');
    const listed = own.filter((each) => mode.tools?.includes(each)).map((each) => each.name);
    const kept = keepTools && [...new Set([...keepTools, ...listed])];
    const model = mode.model === undefined ? undefined : modelRef(mode.model);
    return { name, ...parseSettings(where, mode), tools: tools.map((each) => each.name), keepTools: kept, model };
  });
  return { data, tools: [...brought] };
}

/** Refuses a mode that the agent does not have. */
export function checkMode(modes: readonly ModeData[] = [], name: string, who = 'There is'): void {
  if (modes.some((mode) => mode.name === name)) return;
  throw new RailsError(
    'unknown_mode',
    `${who} no mode ${show(name)}. The modes are: ${modes.map((mode) => mode.name).join(', ') || 'none'}.`,
  );
}

export function checkModes({ name, do: actions }: RuleData, modes: readonly ModeData[] | undefined): void {
  for (const action of actions)
    if (action.type === 'enterMode') checkMode(modes, action.mode, `Rule ${show(name)}: there is`);
}
