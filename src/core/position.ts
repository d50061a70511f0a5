import type { Json } from './json';
import type { Condition, Source } from './rules/conditions';
import type { RuleMemory } from './rules/judge';
import type { RuleData } from './rules/rule';

/** What the workflow needs of a rule. Its actions, and so its text, stay out of history. */
export interface RuleOutline extends Pick<RuleData, 'fire' | 'cooldown'> {
  readonly when: Condition;
  readonly gates: readonly string[];
  /** Whether firing can change what later rules read. */
  readonly writes: boolean;
}

export interface Outline {
  readonly version: string;
  readonly rules: readonly RuleOutline[];
  readonly reads: readonly (readonly [Source, string])[];
}

export interface RulesPosition {
  readonly version: string;
  /** Sent only when the workflow does not have this version yet. */
  readonly outline?: Outline;
  /** One for each of the outline's reads: a value, `[]` if missing, or null if too big to carry. */
  readonly values: readonly (readonly [Json?] | null)[];
  /** By the rule's place in the outline, for those that have a memory. */
  readonly memory: Readonly<Record<number, RuleMemory>>;
  readonly pass: number;
  /** The gated tools that the open batch calls. */
  readonly gated?: readonly string[];
}

/** `quick` says that this worker has lately seen the same work finish at once. */
export interface Hint {
  readonly quick?: boolean;
  /** A retry is not due for this long. The workflow sits that out, which takes none of a worker's slots. */
  readonly waitMs?: number;
}

/** A small, whole summary of where a session's log stands. It is all the state that the workflow keeps. */
export interface Position {
  readonly seq: number;
  /** The inbox holds something to take up now. */
  readonly admit?: Hint;
  /** It owes something to another session's log. */
  readonly deliver?: true;
  /** The worker is too busy to heartbeat every second for the steps that are due. */
  readonly loose?: true;
  /** Present while the open turn can move: by its calls, or with none, by its next model call. */
  readonly turn?: Hint & {
    readonly key: number;
    readonly step: number;
    /** The next step, where it is neither a tool call nor a model call. */
    readonly next?: 'end' | 'node';
    /** The batch has more than one open call, so input may make another step due while one is running. */
    readonly shared?: true;
    readonly calls: readonly (Hint & { readonly index: number })[];
  };
  /** Present when rules are due that the workflow can evaluate. */
  readonly rules?: RulesPosition;
}

/** How long an activity may be silent before Temporal gives it to another worker. */
export const heartbeatTimeoutMs = { close: 3000, loose: 15_000 };

/** Whether each due rule's condition holds at `seq`, for as many rules as the position could tell. */
export interface Decision {
  readonly seq: number;
  readonly holds: readonly boolean[];
}

/** One unit of work, named by where it stands in the log. */
export type Step =
  | { readonly type: 'read' | 'admit' | 'deliver' }
  | {
      readonly type: 'model' | 'end' | 'node';
      readonly turn: number;
      readonly step: number;
      readonly decision?: Decision;
    }
  | {
      readonly type: 'tool';
      readonly turn: number;
      readonly step: number;
      readonly call: number;
      readonly decision?: Decision;
    };

export function stepKey(step: Step): string {
  if (!('turn' in step)) return step.type;
  return `${step.type}:${step.turn}:${step.step}${step.type === 'tool' ? `:${step.call}` : ''}`;
}

/** What an activity is told. No content travels: it reads the log. */
export interface StepInput<S extends Step = Step> {
  readonly session: number;
  /** The log has reached at least this. */
  readonly seq: number;
  /** The version of the outline that the workflow holds. */
  readonly outline?: string;
  readonly step: S;
  /** Nothing else is in flight, so the activity may go straight on to steps that need no decision. */
  readonly alone?: boolean;
}

/** A rule with gates is due before a batch that calls one of them; any other, before a model call. */
export function isDue(gates: readonly string[], called: readonly string[] | undefined): boolean {
  return called ? gates.some((tool) => called.includes(tool)) : gates.length === 0;
}

/** Tasks have their own queue, so tools that wait for them can never take all the slots that they need. */
export function taskQueueOf(queue: string): string {
  return `${queue}-tasks`;
}
