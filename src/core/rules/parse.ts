import { RailsError } from '../errors';
import { isList, isRecord, toJson } from '../json';
import { checkName, limits } from '../limits';
import type { Message } from '../messages';
import { modelRef } from '../model-ref';
import { checkOptions, show } from '../options';
import { statNames } from '../stats';
import { isTask } from '../tasks/task';
import type { Action } from './actions';
import { numberOperators, stateOperators, type Condition, type Source, type Test } from './conditions';

/** Sets a function or a secret aside, and gives the number by which it is found again. */
export type SetAside = (local: unknown) => number;

function expect(holds: boolean, problem: string): asserts holds {
  if (!holds) throw new RailsError('invalid_rule', problem);
}

const isTagged = (value: unknown): boolean => isRecord(value) && typeof value.type === 'string';

const operators: Readonly<Record<Source, readonly string[]>> = {
  counter: numberOperators,
  stat: numberOperators,
  length: numberOperators,
  state: stateOperators,
  head: ['eq'],
  items: ['contains'],
};

/** Checks a condition, from a builder or from plain data, and gives it back as JSON. */
export function parseCondition(condition: Condition, setAside: SetAside, depth = 0): Condition {
  expect(
    isTagged(condition),
    `${show(condition)} is not a condition. Use one such as counter('errors').gte(3), or check(fn).`,
  );
  expect(depth < limits.depth / 4, `conditions may be nested at most ${limits.depth / 4} deep.`);
  const inner = (of: Condition): Condition => parseCondition(of, setAside, depth + 1);
  switch (condition.type) {
    case 'all':
    case 'any':
      expect(isList(condition.of), `${condition.type} takes a list of conditions.`);
      return { type: condition.type, of: Array.from(condition.of, inner) };
    case 'not':
      return { type: 'not', of: inner(condition.of) };
    case 'always':
    case 'never':
      return { type: condition.type };
    case 'check':
      expect(typeof condition.run === 'function', 'check takes a function.');
      return { type: 'check', ref: setAside(condition.run) };
    default:
      return parseTest(condition);
  }
}

function parseTest({ type, key, op, value }: Test): Test {
  expect(Object.hasOwn(operators, type), `there is no condition of type ${show(type)}.`);
  checkName(`The key of a ${type} test`, key);
  expect(operators[type].includes(op), `${type} has no operator ${show(op)}. It has: ${operators[type].join(', ')}.`);
  expect(
    type !== 'stat' || statNames.some((name) => name === key),
    `there is no stat ${show(key)}. There are: ${statNames.join(', ')}.`,
  );
  if (op === 'exists') return { type, key, op };
  const wants = (holds: boolean, kind: string): void =>
    expect(holds, `${type} ${show(key)}: ${op} takes ${kind}, not ${show(value)}.`);
  if (operators[type] === numberOperators) wants(Number.isFinite(value), 'a number');
  if (op === 'every') wants((value as number) > 0, 'a number above 0');
  if (op === 'in' || op === 'notIn') wants(isList(value), 'a list');
  if (op === 'startsWith' || op === 'endsWith') wants(typeof value === 'string', 'a string');
  wants(value !== undefined, 'a value');
  return { type, key, op, value: toJson(value) };
}

type FieldCheck = (value: unknown, what: string) => void;

const field =
  (holds: (value: unknown) => boolean, kind: string): FieldCheck =>
  (value, what) =>
    expect(holds(value), `${what} must be ${kind}, not ${show(value)}.`);
const text = field((value) => typeof value === 'string', 'a string');
const key: FieldCheck = (value, what) => checkName(what, value);
const present = field((value) => value !== undefined, 'given');
const speaker = field(
  (value) => value === 'system' || value === 'user' || value === 'assistant',
  "'system', 'user' or 'assistant'",
);
const optional =
  (inner: FieldCheck): FieldCheck =>
  (value, what) =>
    value === undefined ? undefined : inner(value, what);

const listOf = (holds: (item: Record<string, unknown>) => boolean, kind: string): FieldCheck =>
  optional(field((value) => Array.isArray(value) && value.every((item) => isRecord(item) && holds(item)), kind));
const parts = listOf(
  (part) => (part.type === 'text' ? typeof part.text === 'string' : part.type === 'image' || part.type === 'file'),
  'a list of text, image and file parts',
);
const calls = listOf(
  ({ id, name }) => typeof id === 'string' && typeof name === 'string',
  'a list of { id, name, input }',
);

function checkContent(value: Record<string, unknown>, what: string): void {
  text(value.content, `${what}.content`);
  parts(value.parts, `${what}.parts`);
  calls(value.toolCalls, `${what}.toolCalls`);
}

const message: FieldCheck = (value, what) => {
  expect(isRecord(value), `${what} must be an object with a role and content, not ${show(value)}.`);
  speaker(value.role, `${what}.role`);
  checkContent(value, what);
  expect(value.toolCalls === undefined, `${what} may not hold tool calls, which nothing would answer.`);
};

const actionFields: Readonly<Record<Action['type'], Readonly<Record<string, FieldCheck>>>> = {
  system: { text },
  template: { text, role: speaker },
  append: { message },
  prepend: { message },
  insert: { index: field(Number.isInteger, 'a whole number'), message },
  replaceLast: { message },
  replaceAll: { messages: checkMessages },
  transform: { run: field((value) => typeof value === 'function', 'a function') },
  useModel: { model: present },
  stop: { reason: text },
  blockTool: { tool: text, reason: optional(text) },
  requireApproval: { tool: text },
  enterMode: { mode: key },
  leaveMode: {},
  increment: { key, by: field(Number.isFinite, 'a number') },
  resetCounter: { key },
  setState: { key, value: present },
  pushItem: { key, value: present },
  runTask: {
    task: field((value) => typeof value === 'string' || isTask(value), 'a task or its name'),
    args: () => undefined,
    background: optional(field((value) => typeof value === 'boolean', 'true or false')),
  },
};

/** Checks an action, from a builder or from plain data, and gives it back as JSON. */
export function parseAction(action: Action, setAside: SetAside): Action {
  expect(isTagged(action), `${show(action)} is not an action. Use one such as system('...').`);
  expect(
    Object.hasOwn(actionFields, action.type),
    `there is no action ${show(action.type)}. There are: ${Object.keys(actionFields).join(', ')}.`,
  );
  const fields = actionFields[action.type];
  checkOptions(action.type, action, ['type', ...Object.keys(fields)]);
  for (const [name, checkField] of Object.entries(fields))
    checkField((action as Record<string, unknown>)[name], `${action.type}: ${name}`);
  if (action.type === 'transform') return { type: 'transform', ref: setAside(action.run) };
  if (action.type === 'runTask') {
    const { task, args = {}, background = false } = action;
    const named = typeof task === 'string' ? { task } : { task: task.name, ref: setAside(task) };
    return { type: 'runTask', ...named, args: toJson(args, 'args'), background };
  }
  if (action.type !== 'useModel') return toJson(action, action.type) as unknown as Action;
  const model = modelRef(action.model);
  return model.partial ? { type: 'useModel', model, ref: setAside(action.model) } : { type: 'useModel', model };
}

export function checkMessages(value: unknown, what: string): asserts value is readonly Message[] {
  expect(Array.isArray(value), `${what} must be a list of messages, not ${show(value)}.`);
  value.forEach((item: unknown, index) => {
    expect(isRecord(item), `${what}[${index}] must be a message, not ${show(item)}.`);
    if (item.role !== 'tool') speaker(item.role, `${what}[${index}].role`);
    checkContent(item, `${what}[${index}]`);
  });
}
