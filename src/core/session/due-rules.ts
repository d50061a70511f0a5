import type { AgentData } from '../agent';
import { isList, type Json } from '../json';
import { isDue, type Outline, type RulesPosition } from '../position';
import { mayWrite } from '../rules/actions';
import { leavesOf, type Source } from '../rules/conditions';
import { holds, judge, noMemory } from '../rules/judge';
import { readerOf, readValue } from '../rules/read';
import { gatesOf, type RuleData } from '../rules/rule';
import { listRules, memoryOf, type Overlay } from '../rules/rulebook';
import type { SessionState } from './state';

/** The most that a position carries of the store, and of the rules, in characters. */
const carried = { values: 8 * 1024, outline: 128 * 1024 };

interface Enabled {
  readonly rules: readonly RuleData[];
  readonly outline: Omit<Outline, 'version'>;
  readonly fits: boolean;
}

const cache = new WeakMap<readonly RuleData[], WeakMap<Overlay, Enabled>>();

function enabledRules(own: readonly RuleData[], overlay: Overlay): Enabled {
  const byOverlay = cache.get(own) ?? new WeakMap<Overlay, Enabled>();
  const known = byOverlay.get(overlay);
  if (known) return known;
  const rules = listRules(own, overlay).filter(({ name }) => !overlay.disabled.includes(name));
  const tests = rules.flatMap(({ when }) => leavesOf(when)).filter((leaf) => leaf.type !== 'check');
  const outline = {
    rules: rules.map((rule) => ({
      when: rule.when,
      fire: rule.fire,
      cooldown: rule.cooldown,
      gates: gatesOf(rule),
      writes: rule.do.some(mayWrite),
    })),
    reads: [
      ...new Map(tests.map(({ type, key }): [string, [Source, string]] => [`${type}:${key}`, [type, key]])).values(),
    ],
  };
  const enabled = { rules, outline, fits: JSON.stringify(outline).length <= carried.outline };
  cache.set(own, byOverlay.set(overlay, enabled));
  return enabled;
}

/** The tools that the open batch calls, or undefined when a model call comes next. */
export function calledTools({ turn }: SessionState): string[] | undefined {
  return turn?.calls.length ? [...new Set(turn.calls.map(({ name }) => name))] : undefined;
}

/** The enabled rules that run before a batch of `called` tools, or else before a model call, in order. */
export function dueRules(
  own: readonly RuleData[],
  overlay: Overlay,
  called: readonly string[] | undefined,
): RuleData[] {
  const { rules, outline } = enabledRules(own, overlay);
  return rules.filter((_, index) => isDue(outline.rules[index]?.gates ?? [], called));
}

/** Whether evaluating the due rules would leave nothing to record, as far as can be told without running a function. */
export function rulesAreSilent(state: SessionState, agent: AgentData): boolean {
  const read = readerOf({ data: state.store, stats: state.stats, queues: agent.queues });
  return dueRules(agent.rules, state.rules.overlay, calledTools(state)).every((rule) => {
    const memory = memoryOf(state.rules, rule.name);
    const held = memory.heldSince !== undefined;
    return holds(rule.when, read) === held && judge(rule, held, memory, state.rules.passes + 1) !== 'fires';
  });
}

/** What the workflow needs to evaluate the rules that are due. `known` is the outline that it already has. */
export function rulesPosition(
  state: SessionState,
  agent: AgentData,
  known: string | undefined,
): RulesPosition | undefined {
  const called = calledTools(state);
  // Middleware and a gate's deferred edits run first, and may change what the rules read.
  if (
    !state.turn ||
    state.turn.evaluated ||
    (!called && (agent.middleware.length > 0 || state.turn.deferred.length > 0))
  )
    return undefined;
  const { rules, outline, fits } = enabledRules(agent.rules, state.rules.overlay);
  if (!fits || !outline.rules.some(({ gates }) => isDue(gates, called))) return undefined;

  const version = `${state.definition?.slice(0, 16)}.${state.rules.overlay.revision}`;
  const readable = { data: state.store, stats: state.stats, queues: agent.queues };
  let room = carried.values;
  const values = outline.reads.map(([type, key]): [Json?] | null => {
    const value = readValue(readable, { type, key });
    const size = sizeOf(value, room);
    if (size > room) return null;
    room -= size;
    return value === undefined ? [] : [value];
  });
  const memories = rules.map(({ name }, index) => [index, memoryOf(state.rules, name)] as const);
  return {
    version,
    outline: version === known ? undefined : { version, ...outline },
    values,
    memory: Object.fromEntries(
      memories.filter(([index, memory]) => memory !== noMemory && outline.rules[index]?.writes),
    ),
    pass: state.rules.passes + 1,
    gated: called?.filter((tool) => outline.rules.some(({ gates }) => gates.includes(tool))),
  };
}

/** About how long the value is as JSON. Counting stops past `limit`, so a huge value costs little. */
function sizeOf(value: Json | undefined, limit: number): number {
  if (typeof value === 'string') return value.length + 2;
  if (typeof value !== 'object' || value === null) return 8;
  let size = 2;
  for (const item of isList(value) ? value : Object.entries(value)) {
    size += sizeOf(item, limit - size);
    if (size > limit) break;
  }
  return size;
}
