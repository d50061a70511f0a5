import { parseTimeout, type Duration } from '../duration';
import { RailsError } from '../errors';
import type { User } from '../input';
import { isList, isRecord, type Json } from '../json';
import { checkName } from '../limits';
import type { ToolCall } from '../messages';
import { checkChoice, checkOptions, show } from '../options';
import type { Services } from '../tool';

export type Stage = 'input' | 'tool' | 'output';

export interface GuardrailContext {
  readonly on: Stage;
  /** On `tool`, its name. */
  readonly tool?: string;
  /** The text as JSON: a call's arguments, or a structured reply. */
  readonly value?: Json;
  /** On `output`, the calls that the reply asks for. */
  readonly toolCalls?: readonly ToolCall[];
  /** The token that `canary()` plants in this session's prompt. */
  readonly canary: string;
  readonly sessionId: string;
  readonly user?: User;
  readonly services: Services;
  readonly signal: AbortSignal;
}

/** Nothing, or true, lets it pass, and false blocks it. The reason is logged, so it should not quote the text. */
export type Verdict =
  | void
  | boolean
  | { readonly action: 'block' | 'warn'; readonly reason?: string }
  | { readonly action: 'rewrite'; readonly text: string; readonly reason?: string }
  | { readonly action: 'rewrite'; readonly value: unknown; readonly reason?: string };

export interface GuardrailOptions {
  readonly name: string;
  readonly on: Stage | readonly Stage[];
  readonly check: (text: string, context: GuardrailContext) => Verdict | Promise<Verdict>;
  /** Default 30 seconds. A check that takes longer blocks. */
  readonly timeout?: Duration;
}

/** A guardrail as a turn pins it. */
export interface GuardrailData {
  readonly name: string;
  readonly on: readonly Stage[];
  readonly timeout: number;
  /** What it does to each request. */
  readonly prompt?: 'canary' | 'mark';
}

export interface Guardrail extends Pick<GuardrailOptions, 'name' | 'check'> {
  readonly kind: 'guardrail';
  /** @internal */
  readonly data: GuardrailData;
}

const code = 'invalid_definition';

export function guardrail(options: GuardrailOptions): Guardrail {
  checkOptions('guardrail()', options, ['name', 'on', 'check', 'timeout'], code);
  const { name, check } = options;
  checkName("A guardrail's name", name);
  const what = `Guardrail ${show(name)}`;
  const on = isList(options.on) ? [...options.on] : [options.on];
  for (const stage of on.length > 0 ? on : [null])
    checkChoice(`${what}: on`, stage ?? null, ['input', 'tool', 'output'], code);
  if (typeof check !== 'function') throw new RailsError(code, `${what} needs a check function.`);
  const timeout = parseTimeout(options.timeout ?? '30s', `${what}: timeout`);
  return Object.freeze({ kind: 'guardrail', name, check, data: { name, on, timeout } });
}

export function isGuardrail(value: unknown): value is Guardrail {
  return isRecord(value) && value.kind === 'guardrail';
}
