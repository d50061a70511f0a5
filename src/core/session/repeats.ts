import type { Message } from '../messages';
import type { RuleData } from '../rules/rule';
import { memoryOf, type RulesState } from '../rules/rulebook';
import type { Entry } from './transcript';

/** Whether this is what the rule last appended, since its condition began to hold, and the model can still see it. */
export function isRepeat(
  entries: readonly Entry[],
  state: RulesState,
  due: readonly RuleData[],
  rule: string,
  message: Message,
): boolean {
  const { heldSince = Infinity } = memoryOf(state, rule);
  // A gate is not among the due rules. Its message answers one batch, so it is never a repeat.
  const actions = due.find(({ name }) => name === rule)?.do ?? [];
  let left = actions.filter(({ type }) => ['system', 'template', 'append'].includes(type)).length;
  for (let index = entries.length - 1; left > 0 && (entries[index]?.seq ?? 0) > heldSince; index--) {
    const earlier = entries[index]?.message;
    if (earlier?.rule !== rule) continue;
    if (earlier.role === message.role && earlier.content === message.content) return true;
    left--;
  }
  return false;
}
