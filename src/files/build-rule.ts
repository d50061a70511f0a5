// Rules in their short form. `rule()` checks what these give, as it checks any plain data.
import { isRecord, type Json } from '../core/json';
import type { Action } from '../core/rules/actions';
import { all, not, type Condition } from '../core/rules/conditions';
import { errorStreakGuard, loopGuard, wrapUpWarning } from '../core/rules/ready-made';
import { rule, type Rule } from '../core/rules/rule';
import { buildModel } from './build-model';
import { camelCase } from './shape';
import { functionOf, onlyEntry, refuse, type Site } from './site';
import type { Code, Fields, ModelSpec } from './spec';

export async function buildRules(site: Site, given: string | Fields): Promise<Rule[]> {
  const spec = typeof given === 'string' ? { [camelCase(given)]: {} } : given;
  if (spec.loopGuard) return loopGuard(spec.loopGuard);
  if (spec.errorStreakGuard) return errorStreakGuard(spec.errorStreakGuard);
  if (spec.wrapUpWarning) return wrapUpWarning({ ...spec.wrapUpWarning, maxSteps: site.spec.maxSteps ?? 100 });
  const steps = ([spec.do].flat() as (string | Fields)[]).flatMap((each) =>
    Object.entries(isRecord(each) ? each : { [camelCase(each)]: {} }),
  );
  const actions = await Promise.all(steps.map(([type, value]) => actionOf(site, type, value)));
  return [
    rule({ ...spec, name: String(spec.name), when: await conditionOf(site, spec.when), do: actions as Action[] }),
  ];
}

async function conditionOf(site: Site, given: unknown): Promise<Condition> {
  if (!isRecord(given)) return { type: given as 'always' | 'never' };
  const source = ['counter', 'stat', 'state', 'queue'].find((name) => name in given);
  if (source) {
    const { [source]: name, ...operators } = given;
    const key = source === 'stat' ? camelCase(String(name)) : String(name);
    const tests = Object.entries(operators).map(([op, value]) => testOf(source, key, op, value as Json));
    return tests.length > 1
      ? all(...tests)
      : (tests[0] ?? refuse(`The test of ${source} ${key} needs a comparison, such as eq or gte.`));
  }
  const remedy = 'A condition names one counter, stat, state or queue, or is one of all, any, not and check.';
  const [type, value] = onlyEntry(given, remedy);
  if (type === 'not') return not(await conditionOf(site, value));
  if (type === 'check') return { type, run: await functionOf(site, value as Code) };
  if (type !== 'all' && type !== 'any') refuse(remedy);
  return { type, of: await Promise.all((value as unknown[]).map((each) => conditionOf(site, each))) };
}

function testOf(source: string, key: string, op: string, value: Json): Condition {
  const test = (type: string, operator = op, against = value): Condition =>
    ({ type, key, op: operator, value: against }) as Condition;
  if (source !== 'queue') return op === 'exists' && !value ? not(test(source)) : test(source);
  if (op === 'empty') return test('length', value ? 'eq' : 'gt', 0);
  return op === 'head' ? test('head', 'eq') : test(op === 'contains' ? 'items' : 'length');
}

/** The field that an action's plain value goes into. */
const mainField: Readonly<Record<string, string>> = {
  system: 'text',
  template: 'text',
  stop: 'reason',
  blockTool: 'tool',
  requireApproval: 'tool',
  increment: 'key',
  resetCounter: 'key',
  runTask: 'task',
  enterMode: 'mode',
  replaceAll: 'messages',
};
const defaults: Readonly<Record<string, object>> = { template: { role: 'system' }, increment: { by: 1 } };

async function actionOf(site: Site, type: string, value: unknown): Promise<object> {
  if (type === 'transform') return { type, run: await functionOf(site, value as Code) };
  if (type === 'useModel') return { type, model: await buildModel(site, value as ModelSpec) };
  if (['append', 'prepend', 'replaceLast'].includes(type)) return { type, message: value };
  return { type, ...defaults[type], ...(isRecord(value) ? value : { [mainField[type] ?? type]: value }) };
}
