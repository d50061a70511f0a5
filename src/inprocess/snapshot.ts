import { RailsError } from '../core/errors';
import { isList, isRecord } from '../core/json';
import { checkCount, checkOptions, show } from '../core/options';
import type { RuleMemory } from '../core/rules/judge';
import { noStats, statNames } from '../core/stats';
import { evolveStore } from '../core/store/data';
import { StoreDraft } from '../core/store/draft';
import { replay } from '../core/store/operations';
import { snapshotOf, type Snapshot } from '../core/store/store';
import type { Ledger } from './ledger';

/** The store, and what the rules remember: enough for `once`, `rising` and cooldowns to go on where they were. */
export interface RailsSnapshot extends Snapshot {
  rules: { evaluations: number; memory: Record<string, RuleMemory>; disabled: string[] };
}

export function save({ data, stats, rules }: Ledger): RailsSnapshot {
  const memory = JSON.parse(JSON.stringify(rules.memory)) as Record<string, RuleMemory>;
  return {
    ...snapshotOf(data, stats),
    rules: { evaluations: rules.passes, memory, disabled: [...rules.overlay.disabled] },
  };
}

/** Fills a new ledger, with no events. Every value passes the same checks as a write. */
export function restore(ledger: Ledger, snapshot: Partial<RailsSnapshot>): void {
  checkOptions('snapshot', snapshot, ['counters', 'state', 'queues', 'stats', 'rules']);
  const draft = new StoreDraft(ledger.data, noStats, ledger.queues);
  for (const [key, value] of entriesOf('counters', snapshot.counters)) draft.store.setCounter(key, value);
  for (const [key, value] of entriesOf('state', snapshot.state)) draft.store.set(key, value);
  for (const [key, items] of entriesOf('queues', snapshot.queues)) {
    if (!isList(items)) refuse(`queues.${key}`, 'a list', items);
    for (const item of items) draft.store.push(key, item);
  }
  for (const change of replay(() => ledger.data, draft.drain(), ledger.queues))
    ledger.data = evolveStore(ledger.data, change);

  checkOptions('snapshot.stats', snapshot.stats ?? {}, statNames);
  for (const [name, value] of entriesOf('stats', snapshot.stats))
    if (!Number.isFinite(value)) refuse(`stats.${name}`, 'a number', value);
  ledger.stats = { ...noStats, ...snapshot.stats };
  if (snapshot.rules !== undefined) restoreRules(ledger, snapshot.rules);
}

function restoreRules(ledger: Ledger, saved: RailsSnapshot['rules']): void {
  checkOptions('snapshot.rules', saved, ['evaluations', 'memory', 'disabled']);
  const { evaluations = 0, disabled = [] } = saved;
  checkCount('snapshot.rules.evaluations', evaluations, 0);
  if (!isList(disabled)) refuse('rules.disabled', 'a list', disabled);
  const { overlay } = ledger.rules;
  const known = (name: string): boolean => overlay.added.some((rule) => rule.name === name);
  const memory = entriesOf('rules.memory', saved.memory).map(([name, each]): [string, RuleMemory] => {
    const what = `snapshot.rules.memory.${name}`;
    checkOptions(what, each, ['firings', 'firedIn', 'heldSince']);
    for (const count of [each.firings ?? null, each.firedIn, each.heldSince]) checkCount(what, count, 0);
    return [name, { ...each }];
  });
  ledger.rules = {
    passes: evaluations,
    memory: Object.fromEntries(memory.filter(([name]) => known(name))),
    overlay: { ...overlay, disabled: disabled.filter(known) },
  };
}

function entriesOf<T>(part: string, record: Readonly<Record<string, T>> = {}): [string, T][] {
  return isRecord(record) ? Object.entries(record) : refuse(part, 'an object', record);
}

function refuse(part: string, kind: string, value: unknown): never {
  throw new RailsError('invalid_argument', `snapshot.${part} must be ${kind}, not ${show(value)}.`);
}
