import type { Json } from '../json';
import type { Message } from '../messages';
import type { Model } from '../model';
import type { Store } from '../store/store';
import type { Task } from '../tasks/task';

export type TransformFunction = (messages: Message[], store: Store) => readonly Message[] | Promise<readonly Message[]>;

type Speaker = 'system' | 'user' | 'assistant';

/** These join the transcript. */
export type Guidance =
  | { readonly type: 'system'; readonly text: string }
  | { readonly type: 'template'; readonly text: string; readonly role: Speaker }
  | { readonly type: 'append'; readonly message: Message };

/** These shape one request. `ref` is the place, among the rule's locals, of what the log cannot keep. */
export type Edit =
  | { readonly type: 'prepend' | 'replaceLast'; readonly message: Message }
  | { readonly type: 'insert'; readonly index: number; readonly message: Message }
  | { readonly type: 'replaceAll'; readonly messages: readonly Message[] }
  | { readonly type: 'transform'; readonly run?: TransformFunction; readonly ref?: number }
  | { readonly type: 'useModel'; readonly model: Model; readonly ref?: number };

export type Write =
  | { readonly type: 'increment'; readonly key: string; readonly by: number }
  | { readonly type: 'resetCounter'; readonly key: string }
  | { readonly type: 'setState' | 'pushItem'; readonly key: string; readonly value: Json };

export type Gate = { readonly type: 'blockTool' | 'requireApproval'; readonly tool: string; readonly reason?: string };

/** In a defined rule `task` is a name, and `ref` the place of the task itself among the rule's locals. */
export interface RunTask {
  readonly type: 'runTask';
  readonly task: Task | string;
  readonly args?: unknown;
  readonly background?: boolean;
  readonly ref?: number;
}

export type ModeChange =
  { readonly type: 'enterMode'; readonly mode: string } | { readonly type: 'leaveMode'; readonly mode?: undefined };

export type Action =
  Guidance | Edit | Write | Gate | RunTask | ModeChange | { readonly type: 'stop'; readonly reason: string };

export const system = (text: string): Action => ({ type: 'system', text });

/** Fills each `{key}` from state, then counters, then stats. A missing key leaves only its own placeholder. */
export function template(text: string, options: { role?: Speaker } = {}): Action {
  return { ...options, type: 'template', text, role: options.role ?? 'system' };
}

export const append = (message: Message): Action => ({ type: 'append', message });
export const prepend = (message: Message): Action => ({ type: 'prepend', message });
/** A negative index counts from the end; one out of range is clamped. */
export const insert = (index: number, message: Message): Action => ({ type: 'insert', index, message });
export const replaceLast = (message: Message): Action => ({ type: 'replaceLast', message });
export const replaceAll = (messages: readonly Message[]): Action => ({ type: 'replaceAll', messages });
export const transform = (run: TransformFunction): Action => ({ type: 'transform', run });
export const useModel = (model: Model): Action => ({ type: 'useModel', model });
export const stop = (reason: string): Action => ({ type: 'stop', reason });
export const blockTool = (tool: string, reason?: string): Action => ({ type: 'blockTool', tool, reason });
export const requireApproval = (tool: string): Action => ({ type: 'requireApproval', tool });
export const enterMode = (mode: string): Action => ({ type: 'enterMode', mode });
/** Leaves the mode that was entered last. */
export const leaveMode = (): Action => ({ type: 'leaveMode' });
export const increment = (key: string, by = 1): Action => ({ type: 'increment', key, by });
export const resetCounter = (key: string): Action => ({ type: 'resetCounter', key });
export const setState = (key: string, value: Json): Action => ({ type: 'setState', key, value });
export const pushItem = (key: string, value: Json): Action => ({ type: 'pushItem', key, value });

/** In the foreground, the evaluation waits for the task, and later rules see its writes. */
export function runTask<Args>(task: Task<Args> | string, args?: Args, options: { background?: boolean } = {}): Action {
  return { ...options, type: 'runTask', task, args };
}

export function isGate(action: Action): action is Gate {
  return 'tool' in action;
}

/** The result that the model is given for a call that a gate blocked. */
export function blockedText(rule: string, { reason }: Gate): string {
  return `Blocked: ${reason ?? `rule "${rule}" does not allow this call.`}`;
}

/** Whether the action can change what later rules read. */
export function mayWrite(action: Action): boolean {
  return 'key' in action || action.type === 'transform' || (action.type === 'runTask' && !action.background);
}
