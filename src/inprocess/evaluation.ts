import type { Action } from '../core/rules/actions';
import { RulesDraft } from '../core/rules/control';
import type { Pass } from '../core/rules/pass';
import type { Rule, RuleData } from '../core/rules/rule';
import { afterEvaluation, afterFiring } from '../core/rules/rulebook';
import { StoreDraft } from '../core/store/draft';
import type { Store } from '../core/store/store';
import type { Ledger } from './ledger';

/** No rule is an agent's own here: all are added. One list, since `dueRules` caches by it. */
export const noOwnRules: readonly RuleData[] = [];

// A rule and its data share one list of actions, so its functions last exactly as long as it does.
const locals = new WeakMap<readonly Action[], readonly unknown[]>();

export const keepLocals = (rule: Rule): void => void locals.set(rule.do, rule.locals);
export const localOf = (rules: readonly RuleData[], name: string, ref: number): unknown =>
  locals.get(rules.find((rule) => rule.name === name)?.do ?? [])?.[ref];

class LocalRulesDraft extends RulesDraft {
  override admit = keepLocals;
}

/** Hands functions the one store that users know, which outlives the draft: a late write then lands directly. */
class SharedDraft extends StoreDraft {
  constructor(
    ledger: Ledger,
    private readonly shared: Store,
  ) {
    super(ledger.data, ledger.stats, ledger.queues, (key, accept) => Promise.resolve(ledger.lease(key, accept)));
  }

  override get store(): Store {
    return this.shared;
  }
}

/** The writes of one run of the rules. They land together, on top of whatever others wrote meanwhile, or not at all. */
export class Evaluation {
  readonly draft: StoreDraft;
  readonly rules: RulesDraft;
  private readonly at: number;

  constructor(
    private readonly ledger: Ledger,
    store: Store,
  ) {
    this.draft = new SharedDraft(ledger, store);
    this.rules = new LocalRulesDraft(noOwnRules, ledger.rules);
    this.at = ledger.feed.seq;
  }

  commit(pass: Pass, due: readonly RuleData[]): void {
    const { ledger, at } = this;
    // A rule that was removed or replaced meanwhile leaves no memory.
    const present = new Set(ledger.rules.overlay.added);
    const kept = new Set(due.filter((rule) => present.has(rule)).map(({ name }) => name));
    const flipped = pass.flipped.filter(({ rule }) => kept.has(rule));
    ledger.rules = afterEvaluation(ledger.rules, { at, before: pass.messages ? 'model' : 'tools', flipped });
    const ids = new Map<number | undefined, number>();
    for (const effect of pass.effects) {
      if (effect.type === 'writes') ledger.write(effect.operations, effect.cause, ids);
      if (effect.type !== 'fired') continue;
      const { name, do: actions } = effect.rule;
      if (kept.has(name)) ledger.rules = afterFiring(ledger.rules, name);
      ledger.feed.add('rule.fired', { rule: name, actions: actions.map(({ type }) => type) }, `rule:${name}`);
    }
    ledger.write(this.draft.drain(), 'engine', ids);
    for (const change of this.rules.changes) ledger.change(change, 'engine');
  }
}
