import type { Document } from 'yaml';
import { isRecord } from '../core/json';
import { configOf, valueAt, type Config } from './config';
import { flatForm } from './format';
import { describeProblem, isError, type Problem } from './problems';
import { defined, refuse } from './site';
import { textOf } from './write';
import { YamlFile } from './yaml-file';

/** Keys as the flat form of config.yaml spells them. */
export type AgentSettings = Readonly<Record<string, unknown>>;

export function refuseProblems(problems: readonly Problem[]): void {
  if (problems.some(isError)) refuse(problems.filter(isError).map(describeProblem).join('\n'));
}

/** Refuses only the errors that are new, so that a broken file can be mended one step at a time. */
export function checked(file: string, document: Document, before?: Config): Config {
  const after = configOf(new YamlFile(file, textOf(document)));
  const known = before?.yaml.problems.map(({ message }) => message) ?? [];
  const fresh = [...after.yaml.problems];
  for (const message of known) {
    const index = fresh.findIndex((each) => each.message === message);
    if (index >= 0) fresh.splice(index, 1);
  }
  refuseProblems(fresh);
  return after;
}

export function toolsOf(config: Config): AgentSettings[] {
  const tools = valueAt(config.yaml.value, config.at('tools'));
  return (Array.isArray(tools) ? tools : []).map((each: unknown) => {
    const { identity, config: inner, ...rest } = isRecord(each) ? each : ({ name: each } as AgentSettings);
    return { ...(identity as object), ...rest, ...(inner as object) };
  });
}

export function settingsOf(config: Config): AgentSettings {
  const entries = Object.keys(flatForm.keys ?? {}).map((key): [string, unknown] => [
    key,
    valueAt(config.yaml.value, config.at(key)) ?? undefined,
  ]);
  const settings = defined(Object.fromEntries(entries));
  return settings.tools ? { ...settings, tools: toolsOf(config) } : settings;
}
