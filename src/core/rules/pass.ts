import { describeError, RailsError } from '../errors';
import type { Message } from '../messages';
import type { ModelRef } from '../model-ref';
import { show } from '../options';
import type { StoreDraft } from '../store/draft';
import type { StoreOperation } from '../store/operations';
import type { Store } from '../store/store';
import {
  isGate,
  type Action,
  type Edit,
  type Gate,
  type Guidance,
  type RunTask,
  type TransformFunction,
} from './actions';
import type { CheckFunction } from './conditions';
import { holds, holdsWithChecks, judge } from './judge';
import { checkMessages } from './parse';
import { fillTemplate, readerOf, readValue, templateValue } from './read';
import type { RuleData } from './rule';
import { memoryOf, type CheckResult, type ChosenModel, type Deferred, type RulesState } from './rulebook';

/** Runs before the rules. It may change the messages in place or return new ones, and may write to the store. */
export type Middleware = (
  messages: Message[],
  store: Store,
) => readonly Message[] | void | Promise<readonly Message[] | void>;

/** What one evaluation did, in order. */
export type Effect =
  | { readonly type: 'fired'; readonly rule: RuleData }
  | { readonly type: 'writes'; readonly cause: string; readonly operations: readonly StoreOperation[] }
  | { readonly type: 'guidance'; readonly rule: string; readonly message: Message }
  | { readonly type: 'background'; readonly rule: string; readonly action: RunTask }
  | { readonly type: 'mode'; readonly rule: string; readonly mode?: string }
  | { readonly type: 'gate'; readonly rule: string; readonly gate: Gate };

export interface PassInput {
  /** The rules that apply now, in running order. */
  readonly rules: readonly RuleData[];
  readonly state: RulesState;
  readonly draft: StoreDraft;
  /** The request so far. Absent before a batch of tools, when messages and edits are deferred instead. */
  readonly messages?: readonly Message[];
  readonly deferred?: readonly Deferred[];
  readonly middleware?: readonly { readonly name: string; readonly run: Middleware }[];
  /** Whether the first rules' conditions hold, where the workflow has already worked that out. */
  readonly decided?: readonly boolean[];
  local(rule: string, ref: number): unknown;
  /** Whether the model has already been told this, so that it need not be told again. */
  isRepeat?(rule: string, message: Message): boolean;
  /** Runs a foreground task on the draft. Left out, as in a replay, the task does not run. */
  runTask?(rule: string, action: RunTask): unknown;
  /** Wraps each call of a user's function. */
  enter?<T>(run: () => T): T;
}

/** One evaluation of the rules. It changes nothing but its draft: the caller commits its effects. */
export class Pass {
  readonly effects: Effect[] = [];
  readonly flipped: { rule: string; holds: boolean }[] = [];
  readonly checks: CheckResult[] = [];
  readonly deferred: Deferred[] = [];
  messages: readonly Message[] | undefined;
  /** Whether `messages` may now differ from the transcript with the guidance added. */
  edited = false;
  model?: ChosenModel;
  stop?: { readonly rule: string; readonly reason: string };

  private constructor(private readonly input: PassInput) {
    this.messages = input.messages;
  }

  static async run(input: PassInput): Promise<Pass> {
    const pass = new Pass(input);
    for (const { rule, action } of input.deferred ?? []) await pass.act(rule, action);
    for (const { name, run } of input.middleware ?? [])
      await pass.rewrite(`middleware:${name}`, async (messages, store) => (await run(messages, store)) ?? messages);
    await pass.runRules();
    return pass;
  }

  private async runRules(): Promise<void> {
    const { rules, state, draft, decided } = this.input;
    const plain = readerOf(draft);
    for (const [index, rule] of rules.entries()) {
      const known = decided?.[index] ?? holds(rule.when, plain);
      const memory = memoryOf(state, rule.name);
      // A rule that can never fire again is not worth running its functions for.
      if (typeof known !== 'boolean' && rule.fire === 'once' && memory.firings > 0) continue;
      const now = typeof known === 'boolean' ? known : await this.holdsWithChecks(rule);
      if (now !== (memory.heldSince !== undefined)) this.flipped.push({ rule: rule.name, holds: now });
      if (judge(rule, now, memory, state.passes + 1) !== 'fires') continue;
      this.effects.push({ type: 'fired', rule });
      for (const action of rule.do) await this.act(rule.name, action);
      if (this.stop) return;
    }
  }

  private holdsWithChecks({ name, when }: RuleData): Promise<boolean> {
    const { draft } = this.input;
    const check = async (ref: number): Promise<boolean> => {
      const value = await this.call(`rule:${name}`, async () =>
        Boolean(await (this.input.local(name, ref) as CheckFunction)(draft.store)),
      );
      this.checks.push({ rule: name, ref, value });
      return value;
    };
    return holdsWithChecks(when, (test) => readValue(draft, test), check);
  }

  private async act(rule: string, action: Action): Promise<void> {
    const { store } = this.input.draft;
    if (isGate(action)) return void this.effects.push({ type: 'gate', rule, gate: action });
    switch (action.type) {
      case 'stop':
        this.stop ??= { rule, reason: action.reason };
        return;
      case 'enterMode':
      case 'leaveMode':
        return void this.effects.push({ type: 'mode', rule, mode: action.mode });
      case 'runTask':
        if (action.background) this.effects.push({ type: 'background', rule, action });
        else await this.call(`rule:${rule}`, () => this.input.runTask?.(rule, action));
        return;
      case 'increment':
        return this.call(`rule:${rule}`, () => void store.increment(action.key, action.by));
      case 'resetCounter':
        return this.call(`rule:${rule}`, () => store.resetCounter(action.key));
      case 'setState':
        return this.call(`rule:${rule}`, () => store.set(action.key, action.value));
      case 'pushItem':
        return this.call(`rule:${rule}`, () => store.push(action.key, action.value));
      case 'system':
      case 'template':
      case 'append':
        return this.guide(rule, action);
      default:
        return this.edit(rule, action);
    }
  }

  private guide(rule: string, action: Guidance): void {
    const message: Message = { ...this.messageOf(action), rule };
    if (!this.messages) this.deferred.push({ rule, action: { type: 'append', message } });
    else if (!this.input.isRepeat?.(rule, message)) {
      this.effects.push({ type: 'guidance', rule, message });
      this.messages = [...this.messages, message];
    }
  }

  private messageOf(action: Guidance): Message {
    if (action.type === 'append') return action.message;
    if (action.type === 'system') return { role: 'system', content: action.text };
    return { role: action.role, content: fillTemplate(action.text, (key) => templateValue(this.input.draft, key)) };
  }

  private async edit(rule: string, action: Edit): Promise<void> {
    const { messages } = this;
    if (!messages) return void this.deferred.push({ rule, action });
    if (action.type === 'useModel') {
      this.model ??= { rule, model: action.model as ModelRef, ref: action.ref };
      return;
    }
    if (action.type === 'transform') {
      return this.rewrite(`rule:${rule}`, (...args) =>
        (this.input.local(rule, action.ref ?? 0) as TransformFunction)(...args),
      );
    }
    this.edited = true;
    if (action.type === 'replaceAll') this.messages = action.messages.map((message) => ({ ...message, rule }));
    else {
      const index = action.type === 'insert' ? action.index : action.type === 'prepend' ? 0 : -1;
      this.messages = messages.toSpliced(index, action.type === 'replaceLast' ? 1 : 0, { ...action.message, rule });
    }
  }

  private async rewrite(cause: string, run: TransformFunction): Promise<void> {
    this.edited = true;
    this.messages = await this.call(cause, async () => {
      const changed = await run((this.messages ?? []).map(copyOf), this.input.draft.store);
      checkMessages(changed, 'its result');
      return changed;
    });
  }

  /** Runs something that may write, names it if it throws, and keeps its writes under its name. */
  private async call<T>(cause: string, run: () => T | Promise<T>): Promise<T> {
    try {
      const result = await (this.input.enter ? this.input.enter(run) : run());
      const operations = this.input.draft.drain();
      if (operations.length > 0) this.effects.push({ type: 'writes', cause, operations });
      return result;
    } catch (error) {
      const who = cause.startsWith('rule:') ? 'Rule' : 'Middleware';
      throw new RailsError(
        'rule_failed',
        `${who} ${show(cause.slice(cause.indexOf(':') + 1))} failed: ${describeError(error)}`,
        { cause: error },
      );
    }
  }
}

/** A user's function may change what it is given, so it never gets the transcript's own objects. */
function copyOf(message: Message): Message {
  const { toolCalls, parts } = message;
  return {
    ...message,
    ...(toolCalls && { toolCalls: JSON.parse(JSON.stringify(toolCalls)) as Message['toolCalls'] }),
    ...(parts && { parts: parts.map((part) => ({ ...part })) }),
  };
}
