import type { AgentData } from '../agent';
import { RailsError } from '../errors';
import { checkModes } from '../modes';
import { show } from '../options';
import { toolNames } from '../tool-names';
import { checkGates, rule, ruleData, type Rule, type RuleData, type RuleOptions } from './rule';
import { afterChange, listRules, memoryOf, unknownRule, type RuleChange, type RulesState } from './rulebook';

export interface RuleInfo extends RuleData {
  readonly enabled: boolean;
  readonly firings: number;
}

/** Changes apply from the next evaluation, and last for the rest of the session. */
export interface Rules {
  /** Adding a rule that is already there, unchanged, does nothing. */
  add(rule: RuleOptions): void;
  remove(name: string): void;
  enable(name: string): void;
  disable(name: string): void;
  list(): RuleInfo[];
}

export interface RulesBackend {
  readonly own: readonly RuleData[];
  readonly state: RulesState;
  /** Refuses a rule that cannot be added here. */
  admit(rule: Rule): void;
  write(change: RuleChange): void;
}

export function createRules(backend: RulesBackend): Rules {
  const current = (): RuleData[] => listRules(backend.own, backend.state.overlay);
  const change = (type: 'rule.removed' | 'rule.enabled' | 'rule.disabled') => (name: string) => {
    if (!current().some((known) => known.name === name)) throw unknownRule(name, current());
    backend.write({ type, data: { rule: name } });
  };
  return {
    add(options) {
      const added = rule(options);
      const definition = ruleData(added);
      const existing = current().find(({ name }) => name === added.name);
      if (existing && added.locals.length === 0 && JSON.stringify(existing) === JSON.stringify(definition)) return;
      if (existing)
        throw new RailsError(
          'invalid_rule',
          `There is already a rule ${show(added.name)}. Remove it first, or use another name.`,
        );
      backend.admit(added);
      backend.write({ type: 'rule.added', data: { rule: added.name, definition } });
    },
    remove(name) {
      // A deploy may have given the agent a rule of its own under the name of one that was added.
      do change('rule.removed')(name);
      while (current().some((known) => known.name === name));
    },
    enable: change('rule.enabled'),
    disable: change('rule.disabled'),
    list: () =>
      current().map((data) => ({
        ...(JSON.parse(JSON.stringify(data)) as RuleData),
        enabled: !backend.state.overlay.disabled.includes(data.name),
        firings: memoryOf(backend.state, data.name).firings,
      })),
  };
}

/** Buffers changes to a durable session's rules for one commit. */
export class RulesDraft implements RulesBackend {
  readonly changes: RuleChange[] = [];

  constructor(
    readonly own: readonly RuleData[],
    public state: RulesState,
    /** Where it is known, a rule must be one that this agent can honour. */
    private readonly agent?: AgentData,
  ) {}

  admit(added: Rule): void {
    if (added.locals.length > 0) {
      throw new RailsError(
        'not_serializable',
        `Rule ${show(added.name)} holds a function or a key, which cannot travel through the log. Define it on the agent, and enable or disable it here.`,
      );
    }
    const { agent } = this;
    if (!agent) return;
    if (agent.driver) {
      const problem = `${show(agent.name)} is a ${agent.driver.kind}, which calls no model or tool, so rule ${show(added.name)} would never run.`;
      throw new RailsError('invalid_rule', `${problem} Give it to one of its agents.`);
    }
    checkGates(added, toolNames(agent.tools, agent.mcp));
    checkModes(added, agent.modes);
  }

  write(change: RuleChange): void {
    this.changes.push(change);
    this.state = afterChange(this.state, change);
  }
}
