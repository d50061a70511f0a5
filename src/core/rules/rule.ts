import { describeError, RailsError } from '../errors';
import { isList } from '../json';
import { checkName } from '../limits';
import { checkChoice, checkCount, checkOptions, show } from '../options';
import { mayBeTool } from '../tool-names';
import { isGate, type Action } from './actions';
import type { Condition } from './conditions';
import { parseAction, parseCondition } from './parse';

export interface RuleOptions {
  readonly name: string;
  readonly when: Condition;
  readonly do: Action | readonly Action[];
  /** Highest first; ties run in the order they were added. Default 0. */
  readonly priority?: number;
  /** Each time the condition holds (the default), only when it starts to hold, or once in a session. */
  readonly fire?: 'always' | 'rising' | 'once';
  /** How many evaluations to sit out after firing. */
  readonly cooldown?: number;
}

/** Rules, and groups of them such as the ready-made ones. */
export type RuleList = readonly (RuleOptions | readonly RuleOptions[])[];

/** Opens the groups. Anything but a list is left for the caller to refuse. */
export function flatRules(list: RuleList = []): readonly RuleOptions[] {
  return isList(list) ? list.flat() : list;
}

/** A rule as the log keeps it. */
export interface RuleData extends Required<RuleOptions> {
  readonly do: readonly Action[];
}

export interface Rule extends RuleData {
  /** @internal The functions and secrets that its data refers to by `ref`. They never leave the process. */
  readonly locals: readonly unknown[];
}

/** Marks the locals of a rule that has had its checks. Data from JSON cannot carry it. */
const checked = Symbol.for('durable-rails.checked');

export function rule(options: RuleOptions): Rule {
  if (typeof options?.name !== 'string' || !options.name) {
    throw new RailsError('invalid_rule', 'A rule needs a name: rule({ name, when, do }).');
  }
  const { locals } = options as Partial<Rule>;
  if (isList(locals) && checked in locals) return options as Rule;
  try {
    return Object.freeze(parseRule(options));
  } catch (error) {
    throw new RailsError('invalid_rule', `Rule ${show(options.name)}: ${describeError(error)}`, { cause: error });
  }
}

function parseRule(options: RuleOptions): Rule {
  const { name, priority = 0, fire = 'always', cooldown = 0 } = options;
  checkOptions('it', options, ['name', 'when', 'do', 'priority', 'fire', 'cooldown']);
  checkName('its name', name);
  checkChoice('fire', fire, ['always', 'rising', 'once']);
  checkCount('cooldown', cooldown, 0);
  if (!Number.isFinite(priority)) throw new Error(`priority must be a number, not ${show(priority)}.`);
  const locals = Object.defineProperty<unknown[]>([], checked, { value: true });
  const setAside = (local: unknown): number => locals.push(local) - 1;
  const when = parseCondition(options.when, setAside);
  const actions = Array.from(isList(options.do) ? options.do : [options.do], (action) => parseAction(action, setAside));
  if (actions.length === 0) throw new Error('it has no action.');
  if (cooldown > 0 && actions.some(isGate))
    throw new Error('a rule that gates a tool cannot have a cooldown, which would let calls through.');
  return { name, when, do: actions, priority, fire, cooldown, locals };
}

export function ruleData({ locals: _locals, ...data }: Rule): RuleData {
  return data;
}

/** The tools that a rule gates. A rule with none runs before model calls instead. */
export function gatesOf({ do: actions }: RuleData): string[] {
  return actions.filter(isGate).map((gate) => gate.tool);
}

export function checkGates(gated: RuleData, tools: readonly string[], remedy?: string): void {
  const missing = gatesOf(gated).find((name) => !mayBeTool(tools, name));
  if (missing === undefined) return;
  throw new RailsError(
    'invalid_rule',
    `Rule ${show(gated.name)}: there is no tool ${show(missing)}. The tools are: ${tools.join(', ') || 'none'}.${remedy ? ` ${remedy}` : ''}`,
  );
}
