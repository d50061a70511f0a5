import { RailsError } from '../core/errors';
import { show } from '../core/options';
import { leavesOf } from '../core/rules/conditions';
import { checkGates, type RuleData } from '../core/rules/rule';
import type { Overlay } from '../core/rules/rulebook';

export const features = ['blockTool', 'useModel', 'tokens', 'costUsd'] as const;

/** What rules can use only with an adapter's help. */
export type Feature = (typeof features)[number];

/** An action that is not listed is refused, so a new one can never be accepted here and then ignored. */
const unaided: ReadonlySet<string> = new Set([
  ...['system', 'template', 'append', 'prepend', 'insert', 'replaceLast', 'replaceAll', 'transform'],
  ...['stop', 'increment', 'resetCounter', 'setState', 'pushItem', 'runTask'],
]);

export interface Abilities {
  /** What error messages call it. */
  readonly name: string;
  readonly supports?: readonly Feature[];
  /** What to tell someone whose rule needs a feature that is missing. */
  readonly remedies?: Readonly<Partial<Record<Feature, string>>>;
  /**
   * What to tell someone whose gate names a tool that it cannot reach.
   * @internal
   */
  readonly gating?: string;
}

function needsOf({ when, do: actions }: RuleData): string[] {
  const stats = leavesOf(when).flatMap((leaf) => (leaf.type === 'stat' ? [leaf.key] : []));
  return [
    ...actions.map(({ type }) => type).filter((type) => !unaided.has(type)),
    ...stats.filter((stat) => stat === 'tokens' || stat === 'costUsd'),
  ];
}

/** Refuses the first enabled rule that this adapter could not honour, whether or not it would fire now. */
export function checkSupport(abilities: Abilities, { added, disabled }: Overlay, tools?: readonly string[]): void {
  const { name, supports = [], remedies } = abilities;
  for (const rule of added.filter((each) => !disabled.includes(each.name))) {
    const need = needsOf(rule).find((each) => !supports.includes(each as Feature));
    if (need !== undefined) {
      const remedy = features.includes(need as Feature)
        ? (remedies?.[need as Feature] ?? 'Use an adapter that supports it, or write one with createAdapter().')
        : 'It needs a durable session.';
      throw new RailsError(
        'invalid_rule',
        `Rule ${show(rule.name)} uses ${need}, which ${name} cannot honour. ${remedy}`,
      );
    }
    if (tools) checkGates(rule, tools, abilities.gating);
  }
}
