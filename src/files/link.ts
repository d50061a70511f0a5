import { agent, type Agent, type AgentOptions } from '../core/agent';
import { describeError } from '../core/errors';
import { show } from '../core/options';
import type { Config } from './config';
import { snakeCase } from './shape';
import type { Path } from './yaml-file';

export interface Draft {
  readonly config: Config;
  readonly options: AgentOptions;
}

/** Makes each agent after those that it names. A hand-off that leads back stays a name. */
export function link(drafts: readonly Draft[]): Agent[] {
  const named = new Map<string, Draft>();
  for (const draft of drafts.filter(({ config }) => config.name)) {
    const { name, nested, yaml } = draft.config;
    const twin = named.get(name)?.config.yaml.file;
    if (twin)
      yaml.report(nested ? ['identity', 'name'] : [name], `${twin} also has an agent named ${show(name)}. Rename one.`);
    else named.set(name, draft);
  }
  const made = new Map<string, Agent | undefined>();
  const open = new Set<string>();
  const needsOpen = (name = '', seen = new Set<string>()): boolean =>
    open.has(name) ||
    (!seen.has(name) && (named.get(name)?.config.spec.agents ?? []).some((next) => needsOpen(next, seen.add(name))));

  function make({ config, options }: Draft): Agent | undefined {
    const { name: own, spec, yaml } = config;
    if (made.has(own)) return made.get(own);
    open.add(own);
    const others = (key: 'agents' | 'handoffs'): (Agent | string | undefined)[] =>
      (spec[key] ?? []).map((name, index) => {
        if (name === undefined) return undefined;
        const at = config.at(key, index);
        const other = named.get(name);
        if (!other)
          return yaml.report(at, `There is no agent ${show(name)}. There are: ${[...named.keys()].join(', ')}.`);
        if (key === 'handoffs') return needsOpen(name) ? name : (make(other) ?? name);
        return open.has(name)
          ? yaml.report(at, `Agent ${show(name)} would be its own sub-agent. Use handoffs to go back to it.`)
          : make(other);
      });
    const [agents, handoffs] = [others('agents'), others('handoffs')];
    open.delete(own);
    made.set(own, undefined);
    if (yaml.failed || agents.includes(undefined)) return undefined;
    try {
      made.set(own, agent({ ...options, agents: agents as Agent[], handoffs: handoffs as Agent[] }));
    } catch (error) {
      yaml.report(placeOf(config, describeError(error)), describeError(error));
    }
    return made.get(own);
  }
  return [...named.values()].flatMap((draft) => make(draft) ?? []);
}

/** What is left to go wrong lies between parts, such as a rule that gates no tool, and the message names the part. */
function placeOf(config: Config, message: string): Path {
  const rule =
    config.spec.rules?.findIndex((each) => typeof each === 'object' && message.startsWith(`Rule ${show(each.name)}`)) ??
    -1;
  if (rule >= 0) return config.at('rules', rule);
  const mode = Object.keys(config.spec.modes ?? {}).find((name) => message.includes(`mode ${show(name)}`));
  if (mode !== undefined) return config.at('modes', mode);
  return config.at(snakeCase(/has two (\w+)|^Agent ".*?": (\w+)/.exec(message)?.slice(1).join('') ?? ''));
}
