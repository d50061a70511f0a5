// The rule builders and their types, as both entry points export them.
export {
  append,
  blockTool,
  enterMode,
  increment,
  insert,
  leaveMode,
  prepend,
  pushItem,
  replaceAll,
  replaceLast,
  requireApproval,
  resetCounter,
  runTask,
  setState,
  stop,
  system,
  template,
  transform,
  useModel,
  type Action,
} from './actions';
export {
  all,
  always,
  any,
  check,
  counter,
  never,
  not,
  queue,
  stat,
  state,
  type Condition,
  type NumberTests,
  type QueueTests,
  type StateTests,
  type Test as ConditionTest,
} from './conditions';
export type { RuleInfo, Rules } from './control';
export type { Middleware } from './pass';
export { errorStreakGuard, loopGuard, wrapUpWarning, type GuardOptions, type WrapUpOptions } from './ready-made';
export { rule, type Rule, type RuleList, type RuleOptions } from './rule';
