import { RailsError } from '../errors';
import type { Message } from '../messages';
import type { ModelRef } from '../model-ref';
import { show } from '../options';
import type { Action, Edit, Guidance } from './actions';
import { noMemory, type RuleMemory } from './judge';
import type { RuleData } from './rule';

/** A request as ranges `[from, to)` of the context with new messages between them, so it costs only what changed. */
export type Shape = readonly (Message | readonly [from: number, to: number])[];

/** The model that a rule chose. `ref` finds its secrets among that rule's locals. */
export interface ChosenModel {
  readonly rule: string;
  readonly model: ModelRef;
  readonly ref?: number;
}

export interface Deferred {
  readonly rule: string;
  readonly action: Guidance | Edit;
}

export interface CheckResult {
  readonly rule: string;
  readonly ref: number;
  readonly value: boolean;
}

export interface RuleEvents {
  /** Logged only when an evaluation had something to record. `at` is the seq that it saw. */
  'rules.evaluated': {
    readonly at: number;
    readonly before: 'model' | 'tools';
    readonly flipped: readonly { readonly rule: string; readonly holds: boolean }[];
    readonly checks?: readonly CheckResult[];
    /** A gate's messages and edits, which wait for the batch's results. */
    readonly deferred?: readonly Deferred[];
    /** The tools whose calls in this batch need approval. Each is asked about once its input has been checked. */
    readonly approvals?: readonly { readonly rule: string; readonly tool: string }[];
  };
  'rule.fired': { readonly rule: string; readonly actions: readonly Action['type'][] };
  'request.edited': { readonly shape?: Shape; readonly model?: ChosenModel };
  'rule.added': { readonly rule: string; readonly definition: RuleData };
  'rule.removed': { readonly rule: string };
  'rule.enabled': { readonly rule: string };
  'rule.disabled': { readonly rule: string };
}

type ChangeType = 'rule.added' | 'rule.removed' | 'rule.enabled' | 'rule.disabled';

export type RuleChange = { [T in ChangeType]: { readonly type: T; readonly data: RuleEvents[T] } }[ChangeType];

/** Changes made at run time, laid over an agent's own rules. */
export interface Overlay {
  readonly revision: number;
  readonly added: readonly RuleData[];
  readonly removed: readonly string[];
  readonly disabled: readonly string[];
}

export interface RulesState {
  readonly overlay: Overlay;
  readonly memory: Readonly<Record<string, RuleMemory>>;
  /** How many times the rules have run before a model call. */
  readonly passes: number;
}

export const noRules: RulesState = {
  overlay: { revision: 0, added: [], removed: [], disabled: [] },
  memory: {},
  passes: 0,
};

export function memoryOf({ memory }: Pick<RulesState, 'memory'>, rule: string): RuleMemory {
  return (Object.hasOwn(memory, rule) && memory[rule]) || noMemory;
}

function remember(rules: RulesState, rule: string, change: Partial<RuleMemory>): RulesState {
  return { ...rules, memory: { ...rules.memory, [rule]: { ...memoryOf(rules, rule), ...change } } };
}

export function afterEvaluation(rules: RulesState, { at, before, flipped }: RuleEvents['rules.evaluated']): RulesState {
  const counted = before === 'model' ? { ...rules, passes: rules.passes + 1 } : rules;
  return flipped.reduce(
    (next, { rule, holds }) => remember(next, rule, { heldSince: holds ? at : undefined }),
    counted,
  );
}

export function afterFiring(rules: RulesState, rule: string): RulesState {
  return remember(rules, rule, { firings: memoryOf(rules, rule).firings + 1, firedIn: rules.passes });
}

export function afterChange(rules: RulesState, change: RuleChange): RulesState {
  const { rule } = change.data;
  const { revision, added, removed, disabled } = rules.overlay;
  const enabled = disabled.filter((name) => name !== rule);
  const overlay = {
    ...rules.overlay,
    revision: revision + 1,
    disabled: change.type === 'rule.disabled' ? [...enabled, rule] : enabled,
  };
  if (change.type === 'rule.enabled' || change.type === 'rule.disabled') return { ...rules, overlay };
  const others = added.filter(({ name }) => name !== rule);
  const { [rule]: _forgotten, ...memory } = rules.memory;
  if (change.type === 'rule.added')
    return { ...rules, memory, overlay: { ...overlay, added: [...others, change.data.definition] } };
  // Only an agent's own rule needs its name kept, so rules that come and go leave nothing behind.
  const hidden = others.length < added.length ? removed : [...new Set([...removed, rule])];
  return { ...rules, memory, overlay: { ...overlay, added: others, removed: hidden } };
}

/** Every rule of a session, disabled ones too, in the order in which they run. */
export function listRules(own: readonly RuleData[], { added, removed }: Overlay): RuleData[] {
  const hidden = new Set([...removed, ...added.map(({ name }) => name)]);
  return [...own.filter(({ name }) => !hidden.has(name)), ...added].sort((a, b) => b.priority - a.priority);
}

export function unknownRule(name: string, rules: readonly RuleData[]): RailsError {
  return new RailsError(
    'unknown_rule',
    `There is no rule ${show(name)}. The rules are: ${rules.map((rule) => rule.name).join(', ') || 'none'}.`,
  );
}
