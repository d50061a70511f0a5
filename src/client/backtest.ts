import { withContext } from '../ambient/current-rails';
import { byName, listOf, type AgentData } from '../core/agent';
import { describeError, RailsError } from '../core/errors';
import { isList, isRecord } from '../core/json';
import { checkName } from '../core/limits';
import { checkCount, checkOptions, show } from '../core/options';
import { Comparison, type BacktestResult } from '../core/replay/comparison';
import { firingsOf, playBack } from '../core/replay/recording';
import { Shadow } from '../core/replay/shadow';
import { flatRules, rule, type Rule, type RuleList } from '../core/rules/rule';
import { initialState } from '../core/session/state';
import { findHead, unknownSession } from '../storage/heads';
import { readEvents } from '../storage/read-events';
import type { Storage } from '../storage/storage';
import { refuseTasks } from './refuse-tasks';

const tasks = refuseTasks('Tasks cannot be used in a back-test, which only reads.');

export interface BacktestOptions {
  /** These take the place of all the agent's own rules. */
  readonly rules: RuleList;
  /** Ids, sessions, or the items that `sessions()` gives. */
  readonly sessions: readonly (string | { readonly id: string })[];
  /** The most firings to list for each session, on each side. Default 10,000. */
  readonly limit?: number;
}

/** Only reads, one session and one page of its log at a time. */
export async function backtest(storage: Storage, options: BacktestOptions): Promise<BacktestResult[]> {
  checkOptions('backtest()', options, ['rules', 'sessions', 'limit']);
  const { sessions, limit = 10_000 } = options;
  if (!isList(options.rules) || !isList(sessions))
    throw new RailsError('invalid_argument', 'backtest() needs two lists: { rules, sessions }.');
  checkCount('limit', limit, 0);
  const given = listOf('backtest(): rules', flatRules(options.rules), 'made by rule()', isRecord);
  const rules = byName('backtest()', 'rules', given.map(rule));
  const ids = sessions.map((session) => (typeof session === 'string' ? session : session?.id));
  for (const id of ids) checkName('A session id', id);
  const results: BacktestResult[] = [];
  for (const id of ids) results.push(await backtestSession(storage, id, rules, limit));
  return results;
}

async function backtestSession(
  { db, definitions }: Storage,
  id: string,
  rules: ReadonlyMap<string, Rule>,
  limit: number,
): Promise<BacktestResult> {
  const head = await findHead(db, id);
  if (!head?.seq) throw unknownSession(id);
  const restorePoints = new Set<number>();
  for await (const { event } of readEvents(db, head, { types: ['session.restored'] })) restorePoints.add(event.data.to);
  const shadow = new Shadow(rules, (context, run) => withContext({ ...context, tasks }, run), restorePoints);
  const comparison = new Comparison(limit);
  let agent: AgentData | undefined;
  for await (const next of playBack(initialState, readEvents(db, head, { through: head.seq }))) {
    if ('event' in next) {
      const { definition } = next.after;
      if (definition && definition !== next.before.definition) agent = await definitions.load(definition);
      shadow.follow(next, agent);
    } else if (agent) {
      const fired = await shadow.evaluate(next, agent).catch((error: unknown) => {
        const where = `Back-test of session ${show(id)}, at event ${next.seq}`;
        throw new RailsError('rule_failed', `${where}: ${describeError(error)}`, { cause: error });
      });
      comparison.add(
        next,
        firingsOf(next).map(({ data: { rule, actions } }) => ({ rule, actions })),
        fired.map(({ name, do: actions }) => ({ rule: name, actions: actions.map(({ type }) => type) })),
      );
    }
  }
  return comparison.result(id);
}
