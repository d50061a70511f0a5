import { RailsError } from '../errors';
import { isList, type Json } from '../json';
import { checkChoice, checkCount, checkOptions, checkType } from '../options';
import { guardrail, type Guardrail, type GuardrailContext, type GuardrailOptions, type Verdict } from './guardrail';

const code = 'invalid_definition';

export type Placement = Partial<Pick<GuardrailOptions, 'name' | 'on'>>;

export interface FilterOptions extends Placement {
  readonly action?: 'block' | 'warn' | 'redact';
}

/** Gives the text without what it objects to, and adds a label for each such thing to `found`. */
export type Cleaner = (text: string, found: Set<string>) => string;

/** JSON is cleaned string by string, so that an escape hides nothing and a rewrite is still JSON. */
export function filter(
  clean: Cleaner,
  action: FilterOptions['action'],
): (text: string, context: GuardrailContext) => Verdict {
  return (text, { value, on }) => {
    const found = new Set<string>();
    const cleanOne = (each: string): string => clean(each, found);
    const inside = value === undefined ? undefined : { value: mapStrings(value, cleanOne) };
    const change = inside && (found.size > 0 || on === 'tool') ? inside : { text: cleanOne(text) };
    if (found.size === 0) return;
    const reason = `Found ${[...found].join(', ')}.`;
    return action === 'block' || action === 'warn' ? { action, reason } : { action: 'rewrite', reason, ...change };
  };
}

function mapStrings(value: Json, change: (text: string) => string): Json {
  if (typeof value === 'string') return change(value);
  if (typeof value === 'number') {
    const changed = change(String(value));
    return changed === String(value) ? value : changed;
  }
  if (typeof value !== 'object' || value === null) return value;
  if (isList(value)) return value.map((item) => mapStrings(item, change));
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [change(key), mapStrings(item, change)]));
}

/** Counts as `String.length` does. By default it blocks input. */
export function maxLength(
  limit: number,
  options: Placement & { readonly action?: 'block' | 'warn' | 'truncate' } = {},
): Guardrail {
  checkCount('maxLength()', limit ?? null, 1, code);
  checkOptions('maxLength()', options, ['name', 'on', 'action'], code);
  const { name = 'maxLength', on = 'input', action = 'block' } = options;
  checkChoice('maxLength(): action', action, ['block', 'warn', 'truncate'], code);
  if (action === 'truncate' && [on].flat().includes('tool'))
    throw new RailsError(code, "maxLength() cannot truncate a tool's arguments, which are JSON. Block them instead.");
  const check = (text: string): Verdict => {
    if (text.length <= limit) return;
    const reason = `It has ${text.length} characters; the limit is ${limit}.`;
    if (action !== 'truncate') return { action, reason };
    const splitsPair = (text.codePointAt(limit - 1) ?? 0) > 0xffff;
    return { action: 'rewrite', reason, text: text.slice(0, splitsPair ? limit - 1 : limit) };
  };
  return guardrail({ name, on, check });
}

/** A string matches as it is written, in any case. By default it blocks input and output. */
export function pattern(
  match: RegExp | string | readonly (RegExp | string)[],
  options: FilterOptions & { readonly replacement?: string } = {},
): Guardrail {
  checkOptions('pattern()', options, ['name', 'on', 'action', 'replacement'], code);
  const { name = 'pattern', on = ['input', 'output'], action = 'block', replacement = '[REDACTED]' } = options;
  checkChoice('pattern(): action', action, ['block', 'warn', 'redact'], code);
  checkType('pattern(): replacement', replacement, 'string', code);
  if (options.replacement !== undefined && action !== 'redact')
    throw new RailsError(code, "pattern(): replacement needs action: 'redact'.");
  const given = [match].flat();
  const expressions = (given.length > 0 ? given : ['']).map(expressionOf);
  const clean: Cleaner = (text, found) =>
    expressions.reduce(
      (rest, expression, index) =>
        rest.replace(expression, (matched) => matched && (found.add(`a match of pattern ${index + 1}`), replacement)),
      text,
    );
  return guardrail({ name, on, check: filter(clean, action) });
}

function expressionOf(match: RegExp | string): RegExp {
  if (typeof match === 'string' && match) return new RegExp(match.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'), 'giu');
  if (typeof match === 'object' && typeof match?.source === 'string')
    return new RegExp(match.source, `${match.flags.replace(/[gy]/g, '')}g`);
  throw new RailsError(code, 'pattern() takes a regular expression, some text, or a list of those.');
}
