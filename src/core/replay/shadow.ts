import type { AgentData } from '../agent';
import type { Event } from '../events';
import type { Message } from '../messages';
import type { Action } from '../rules/actions';
import { createRules, RulesDraft } from '../rules/control';
import { Pass } from '../rules/pass';
import { ruleData, type Rule, type RuleData } from '../rules/rule';
import { afterChange, afterEvaluation, afterFiring, listRules, noRules } from '../rules/rulebook';
import type { Deferred, RuleChange, RulesState } from '../rules/rulebook';
import { Batch } from '../session/batch';
import { dueRules } from '../session/due-rules';
import { isRepeat } from '../session/repeats';
import { initialState } from '../session/state';
import { isMessageEvent, windowOf } from '../session/transcript';
import { emptyStore, itemsOf, type Queues, type StoreData } from '../store/data';
import { StoreDraft } from '../store/draft';
import type { StoreOperation } from '../store/operations';
import type { RailsContext } from '../tool';
import { functionWrites } from './function-writes';
import { awaitsRules, ruleBehind, type Evaluation, type Moment } from './recording';
import { operationOf, rewrite } from './rewrite';
import { ShadowTranscript } from './shadow-transcript';

export type Enter = <T>(context: Pick<RailsContext, 'store' | 'rules'>, run: () => T) => T;

/** What rules can both read and change. */
interface View {
  readonly store: StoreData;
  readonly rules: RulesState;
  /** To add to the recorded count of messages: this run's guidance, less the recorded run's. */
  readonly messages: number;
}

const firstView: View = { store: emptyStore, rules: noRules, messages: 0 };

/** A recorded session under other rules: the recorded rules' writes and guidance are left out, and theirs put in. */
export class Shadow {
  private view = firstView;
  /** By seq, for an evaluation that was overtaken. */
  private readonly earlier = new Map<number, View>();
  private readonly saved = new Map<number, { view: View; transcript: ShadowTranscript }>();
  private transcript = new ShadowTranscript();
  private deferred: readonly Deferred[] = [];
  private stopped = false;
  private readonly own: readonly RuleData[];

  constructor(
    private readonly given: ReadonlyMap<string, Rule>,
    private readonly enter: Enter,
    /** The seqs to which the session is later restored. */
    private readonly restorePoints: ReadonlySet<number>,
  ) {
    this.own = [...given.values()].map(ruleData);
  }

  /** Takes over what tools, clients and the model did. */
  follow(moment: Moment, agent: AgentData | undefined): void {
    const { event, before, after } = moment;
    const byRule = ruleBehind(event) !== undefined;
    if (before.transcript !== after.transcript) this.transcript = new ShadowTranscript();
    if (event.type === 'context.compacted') this.transcript.dropThrough(event.data.through);
    if (event.type === 'session.restored') this.restore(event.data.to);
    else if (byRule && event.type === 'message.added') this.change({ messages: this.view.messages - 1 });
    else if (isMessageEvent(event)) this.transcript.addRecorded(event);
    else if (isRuleChange(event)) this.changeRules(event);
    else if (event.type === 'turn.finished' && !after.turn) this.endTurn(event.seq);
    else if (!byRule && !event.cause.startsWith('middleware:')) this.followWrite(moment, agent?.queues ?? {});
    this.transcript.prune(agent?.context.maxMessages);
    if (this.restorePoints.has(event.seq))
      this.saved.set(event.seq, { view: this.view, transcript: this.transcript.copy() });
    if (awaitsRules(after)) this.earlier.set(event.seq, this.view);
    else this.earlier.clear();
  }

  /** Gives the rules that fire. Once they have stopped a turn, they sit out what the recording has left of it. */
  async evaluate(evaluation: Evaluation, agent: AgentData): Promise<RuleData[]> {
    if (this.stopped) return [];
    const { seq, seen, called } = evaluation;
    const pass = await this.run(evaluation, agent);
    const before = called ? 'tools' : 'model';
    this.change({ rules: afterEvaluation(this.view.rules, { at: seen.seq, before, flipped: pass.flipped }) });
    const fired: RuleData[] = [];
    const ids = new Map<number | undefined, number>();
    for (const effect of pass.effects) {
      if (effect.type === 'writes') this.write(effect.operations, agent.queues, ids);
      if (effect.type === 'guidance') this.guide(seq, effect.message);
      if (effect.type === 'fired') fired.push(effect.rule);
    }
    this.change({ rules: fired.reduce((rules, { name }) => afterFiring(rules, name), this.view.rules) });
    this.deferred = pass.deferred;
    this.stopped = pass.stop !== undefined;
    return fired;
  }

  /** Checks run. Middleware, transforms and tasks may call a model, so their logged writes stand in for them. */
  private run(evaluation: Evaluation, agent: AgentData): Promise<Pass> {
    const { seen, called, outcome } = evaluation;
    const { store, rules: state, messages } = this.earlier.get(seen.seq) ?? this.view;
    const draft = new StoreDraft(store, { ...seen.stats, messages: seen.stats.messages + messages }, agent.queues);
    const rules = dueRules(this.own, state.overlay, called);
    const byMiddleware = outcome.filter(({ event }) => event.cause.startsWith('middleware:'));
    const rewritten = new Set<string>();
    const standIn =
      (rule: string): (() => Message[]) =>
      () => {
        if (!rewritten.has(rule)) rewrite(draft, functionWrites(rule, evaluation, agent));
        rewritten.add(rule);
        return [];
      };
    const context = windowOf(this.transcript.entries, agent.context.maxMessages ?? Infinity, seen.turn?.opening);
    return Pass.run({
      rules,
      state,
      draft,
      messages: called ? undefined : [],
      deferred: called ? [] : this.deferred,
      middleware: byMiddleware.length > 0 ? [{ name: 'recorded', run: () => rewrite(draft, byMiddleware) }] : [],
      local: (name, ref) => {
        const rule = this.given.get(name);
        const isTransform = (action: Action): boolean => action.type === 'transform' && action.ref === ref;
        return !rule || rule.do.some(isTransform) ? standIn(name) : rule.locals[ref];
      },
      runTask: (rule) => standIn(rule)(),
      isRepeat: (rule, message) => isRepeat(context, state, rules, rule, message),
      enter: (run) => this.enter({ store: draft.store, rules: createRules(new RulesDraft(this.own, state)) }, run),
    });
  }

  private followWrite(moment: Moment, queues: Queues): void {
    const { store } = this.view;
    const operation = operationOf(moment, store);
    if (!operation) return;
    // Where the queue is as long as it was, the logged evictions already apply its limits.
    const asRecorded =
      operation.op === 'push' &&
      itemsOf(store, operation.key).size === itemsOf(moment.before.store, operation.key).size;
    this.write([operation], asRecorded ? {} : queues);
  }

  /** A rule that was added live gives way to a given one of the same name, so a change to it can be tested. */
  private changeRules(change: RuleChange): void {
    const { rules } = this.view;
    const inForce = listRules(this.own, rules.overlay).some(({ name }) => name === change.data.rule);
    if (change.type !== 'rule.added' || !inForce) this.change({ rules: afterChange(rules, change) });
  }

  /** The logged writes of a restore lead back to the recorded store, so this run goes back to its own. */
  private restore(to: number): void {
    const saved = this.saved.get(to);
    this.view = saved?.view ?? firstView;
    this.transcript = saved?.transcript.copy() ?? new ShadowTranscript();
  }

  private endTurn(seq: number): void {
    for (const { action } of this.deferred) if (action.type === 'append') this.guide(seq, action.message);
    this.deferred = [];
    this.stopped = false;
  }

  private guide(seq: number, message: Message): void {
    this.transcript.addGuidance(seq, message);
    this.change({ messages: this.view.messages + 1 });
  }

  private write(operations: readonly StoreOperation[], queues: Queues, ids?: Map<number | undefined, number>): void {
    const batch = new Batch('', { ...initialState, store: this.view.store }, '');
    batch.write(operations, queues, 'engine', ids);
    this.change({ store: batch.state.store });
  }

  private change(change: Partial<View>): void {
    this.view = { ...this.view, ...change };
  }
}

function isRuleChange(event: Event): event is Event<RuleChange['type']> {
  return ['rule.added', 'rule.removed', 'rule.enabled', 'rule.disabled'].includes(event.type);
}
