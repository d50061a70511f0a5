import type { AgentData } from '../agent';
import type { EventType } from '../events';
import { mayWrite, type Write } from '../rules/actions';
import { dueRules } from '../session/due-rules';
import { ruleBehind, type Evaluation, type Moment } from './recording';

const loggedAs: Readonly<Record<Write['type'], EventType>> = {
  increment: 'counter.changed',
  resetCounter: 'counter.changed',
  setState: 'state.changed',
  pushItem: 'queue.pushed',
};

/** What a rule's transforms and foreground tasks wrote: all that it did on firing, less one change for each of its plain writes. */
export function functionWrites(name: string, { seen, called, outcome }: Evaluation, agent: AgentData): Moment[] {
  const own = outcome.filter(({ event }) => ruleBehind(event) === name);
  const recorded = dueRules(agent.rules, seen.rules.overlay, called).find((rule) => rule.name === name);
  // A gate's transform runs one evaluation after the gate fired, and alone.
  if (!recorded) return own;
  const firing = own.findIndex(({ event }) => event.type === 'rule.fired');
  const first = recorded.do.findIndex((action) => mayWrite(action) && !('key' in action));
  if (firing < 0 || first < 0) return [];
  const writes = own.slice(firing + 1);
  recorded.do.forEach((action, place) => {
    if (!(action.type in loggedAs) || !('key' in action)) return;
    const matches = ({ event: { type, data } }: Moment): boolean =>
      type === loggedAs[action.type] && 'key' in data && data.key === action.key;
    const index = place < first ? writes.findIndex(matches) : writes.findLastIndex(matches);
    if (index >= 0) writes.splice(index, 1);
  });
  return writes;
}
