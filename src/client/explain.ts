import type { AgentData } from '../core/agent';
import { checkName } from '../core/limits';
import { explainAbsence, explainEvaluation, type Explanation } from '../core/replay/explain';
import { followsRules, playBack, type Evaluation } from '../core/replay/recording';
import { gatesOf, type RuleData } from '../core/rules/rule';
import { listRules, unknownRule } from '../core/rules/rulebook';
import type { SessionState } from '../core/session/state';
import type { Database } from '../storage/database';
import type { Head } from '../storage/heads';
import { lastEvent, readEvents } from '../storage/read-events';
import { stateAt } from '../storage/snapshots';
import type { Handle } from './handle';
import type { Point } from './points';

const pageSize = 32;

/** Reads from the nearest snapshot, so the cost does not grow with the session. */
export async function explain(handle: Handle, name: string, at: Point | undefined): Promise<Explanation> {
  checkName("A rule's name", name);
  const { db, definitions } = handle.backend.storage;
  const { head, state } = await handle.state(at);
  const pinnedIn = async ({ definition }: SessionState): Promise<AgentData | undefined> =>
    definition === undefined ? undefined : definitions.load(definition);
  const agent = (await pinnedIn(state)) ?? (await handle.definition(state));
  const rule = ruleIn(state, agent, name);
  const known = rule ?? (await findElsewhere(handle, head, state, agent, name));
  const { removed, disabled } = state.rules.overlay;
  const off = rule
    ? disabled.includes(name) && 'disabled'
    : (removed.includes(name) || (await wasRemoved(db, head, state, name))) && 'removed';

  const evaluation = head && (await lastEvaluation(db, head, state.seq, gatesOf(known).length > 0 ? 'tools' : 'model'));
  const pinned = evaluation && (await pinnedIn(evaluation.seen));
  const evaluated = pinned && ruleIn(evaluation.seen, pinned, name);
  if (evaluated && !evaluation.seen.rules.overlay.disabled.includes(name)) {
    const during = state.seq <= (evaluation.outcome.at(-1)?.event.seq ?? evaluation.seq);
    const unchanged = !off && JSON.stringify(evaluated) === JSON.stringify(rule);
    if (during || unchanged) return explainEvaluation(evaluated, evaluation, pinned);
  }
  return explainAbsence(known, off || 'not_evaluated', state, agent?.queues ?? {});
}

function ruleIn({ rules }: SessionState, agent: AgentData | undefined, name: string): RuleData | undefined {
  return listRules(agent?.rules ?? [], rules.overlay).find((rule) => rule.name === name);
}

/** The fold keeps no trace of a rule that was added and then removed. */
async function wasRemoved(db: Database, head: Head | undefined, { seq }: SessionState, name: string): Promise<boolean> {
  const filter = { types: ['rule.added', 'rule.removed'], through: seq, newestFirst: true } as const;
  for await (const { event } of head ? readEvents(db, head, filter) : [])
    if (event.data.rule === name) return event.type === 'rule.removed';
  return false;
}

/** A rule that is not in force: it has been removed, is added later, or comes with the next turn's definition. */
async function findElsewhere(
  handle: Handle,
  head: Head | undefined,
  state: SessionState,
  agent: AgentData | undefined,
  name: string,
): Promise<RuleData> {
  const named = (rule: RuleData): boolean => rule.name === name;
  let found = agent?.rules.find(named);
  for await (const { event } of head ? readEvents(handle.backend.storage.db, head, { types: ['rule.added'] }) : []) {
    if (found && event.seq > state.seq) break;
    if (event.data.rule === name) found = event.data.definition;
  }
  found ??= (await handle.definition({ ...state, turn: undefined }))?.rules.find(named);
  if (!found) throw unknownRule(name, listRules(agent?.rules ?? [], state.rules.overlay));
  return found;
}

/** The latest evaluation before a step of this kind that began no later than event `through`. */
async function lastEvaluation(
  db: Database,
  head: Head,
  through: number,
  kind: 'model' | 'tools',
): Promise<Evaluation | undefined> {
  const steps = kind === 'model' ? (['model.requested'] as const) : (['tool.started', 'tool.finished'] as const);
  const types = ['rules.evaluated', ...steps] as const;
  for await (const { event } of readEvents(db, head, { types, through, newestFirst: true, pageSize: 4 })) {
    if (followsRules(event) !== kind) continue;
    // Between one reply and the next there is at most one evaluation of each kind.
    const { seq: after = 0 } = (await lastEvent(db, head, ['turn.started', 'model.replied'], event.seq)) ?? {};
    for await (const next of playBack(await stateAt(db, head, after), readEvents(db, head, { after, pageSize }))) {
      if (('event' in next ? next.event : next).seq > event.seq) break;
      if (!('event' in next) && (next.called ? 'tools' : 'model') === kind) return next;
    }
  }
  return undefined;
}
