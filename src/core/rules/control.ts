import { RailsError } from '../errors';
import { show } from '../options';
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
    remove: change('rule.removed'),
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
    private readonly tools: () => readonly string[] | undefined,
  ) {}

  admit(added: Rule): void {
    if (added.locals.length > 0) {
      throw new RailsError(
        'not_serializable',
        `Rule ${show(added.name)} holds a function or a key, which cannot travel through the log. Define it on the agent, and enable or disable it here.`,
      );
    }
    const tools = this.tools();
    if (tools) checkGates(added, tools);
  }

  write(change: RuleChange): void {
    this.changes.push(change);
    this.state = afterChange(this.state, change);
  }
}
