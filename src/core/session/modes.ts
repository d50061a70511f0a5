import type { AgentData } from '../agent';
import type { ModelRef } from '../model-ref';
import { checkMode, type ModeData } from '../modes';
import type { ToolData } from '../tool';
import type { Batch } from './batch';
import type { Evolvers, OpenTurn, SessionState } from './state';

export interface ModeEvents {
  'mode.entered': { readonly mode: string };
  'mode.left': { readonly mode: string };
}

export const modeEvolvers: Evolvers<keyof ModeEvents> = {
  'mode.entered': ({ modes }, { data }) => ({ modes: [...modes, data.mode] }),
  'mode.left': ({ modes }, { data }) => ({ modes: modes.filter((mode) => mode !== data.mode) }),
};

/** Enters a mode, or with none, leaves the one that was entered last. Entering an active mode again changes nothing. */
export function changeMode(
  batch: Batch,
  agent: Pick<AgentData, 'modes'> | undefined,
  mode: string | undefined,
  cause: string,
): void {
  const { modes } = batch.state;
  const last = modes.at(-1);
  if (mode === undefined) return last === undefined ? undefined : void batch.add('mode.left', { mode: last }, cause);
  checkMode(agent?.modes, mode);
  if (!modes.includes(mode)) batch.add('mode.entered', { mode }, cause);
}

/** The session's modes, oldest first, and then the turn's own. Those that this agent lacks do nothing. */
function activeModes({ modes = [] }: AgentData, names: readonly string[], turn: OpenTurn | undefined): ModeData[] {
  return [...new Set([...names, turn?.mode])].flatMap((name) => modes.find((mode) => mode.name === name) ?? []);
}

const offers = new WeakMap<AgentData, Map<string, readonly ToolData[]>>();

/** The same list for the same modes, since providers cache their work by it. */
export function offeredTools(
  agent: AgentData,
  modes: readonly string[],
  turn: OpenTurn | undefined,
): readonly ToolData[] {
  if (!agent.modes) return agent.tools;
  const active = activeModes(agent, modes, turn);
  const key = JSON.stringify(active.map(({ name }) => name));
  const known = offers.get(agent) ?? new Map<string, readonly ToolData[]>();
  const offered = ({ name }: ToolData): boolean =>
    agent.modes?.some(({ tools }) => tools.includes(name))
      ? active.some(({ tools }) => tools.includes(name))
      : active.every(({ keepTools }) => keepTools?.includes(name) ?? true);
  const tools = known.get(key) ?? agent.tools.filter(offered);
  offers.set(agent, known.set(key, tools));
  return tools;
}

/** The agent's instructions, then each mode's, then the turn's. */
export function instructionsOf(agent: AgentData, { modes, turn }: SessionState): string {
  const extra = [...activeModes(agent, modes, turn), turn?.settings].flatMap((each) => each?.instructions || []);
  return [agent.instructions, ...extra].filter(Boolean).join('\n\n');
}

/** The turn's model, or else the latest mode's, or else the agent's, with the latest of each setting. */
export function modelInModes(agent: AgentData, { modes, turn }: SessionState): { model: ModelRef; mode?: string } {
  const active = activeModes(agent, modes, turn);
  const chooser = turn?.model ? undefined : active.findLast(({ model }) => model);
  let model = turn?.model ?? chooser?.model ?? agent.model;
  for (const { temperature, maxTokens } of [...active, turn?.settings ?? {}]) {
    if (temperature !== undefined || maxTokens !== undefined)
      model = { ...model, temperature: temperature ?? model.temperature, maxTokens: maxTokens ?? model.maxTokens };
  }
  return { model, mode: chooser?.name };
}
