import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { ErrorObject, ValidateFunction } from 'ajv';
import { LRUCache } from 'lru-cache';
import { describeError, RailsError } from '../core/errors';
import { cloneJson, type Json } from '../core/json';
import { isStandardSchema, type Schema } from '../core/schema';

export type Validation = { readonly value: unknown; readonly problem?: undefined } | { readonly problem: string };

const problemsShown = 10;
const compiled = new LRUCache<string, ValidateFunction>({ max: 500 });

/** Gives the parsed value, with defaults filled in, or what is wrong with it in words that a model can act on. */
export async function validate(schema: Schema, given: Json): Promise<Validation> {
  const value = cloneJson(given);
  if (!isStandardSchema(schema)) {
    const check = await compile(schema, 'A schema');
    return check(value) ? { value } : { problem: list((check.errors ?? []).map(describeAjvError)) };
  }
  try {
    const result = await schema['~standard'].validate(value);
    return result.issues ? { problem: list(result.issues.map(describeIssue)) } : { value: result.value };
  } catch (error) {
    return { problem: describeError(error) };
  }
}

/** Refuses a JSON Schema that cannot be used, before any turn depends on it. */
export async function checkSchema(schema: Schema | undefined, what: string): Promise<void> {
  if (schema && !isStandardSchema(schema)) await compile(schema, what);
}

async function compile(schema: Readonly<Record<string, unknown>>, what: string): Promise<ValidateFunction> {
  const text = JSON.stringify(schema);
  const known = compiled.get(text);
  if (known) return known;
  // With `$async`, Ajv would answer with a promise, and so seem to pass everything.
  const { $schema: dialect, $async: _async, ...rest } = schema;
  const older = typeof dialect === 'string' && dialect.includes('draft-0');
  const Validator = older ? (await import('ajv')).Ajv : (await import('ajv/dist/2020.js')).Ajv2020;
  const { default: addFormats } = (await import('ajv-formats')).default;
  try {
    const check = addFormats(
      new Validator({ strict: false, allErrors: true, useDefaults: true, logger: false }),
    ).compile(rest);
    compiled.set(text, check);
    return check;
  } catch (error) {
    throw new RailsError('invalid_definition', `${what} is not valid JSON Schema: ${describeError(error)}`, {
      cause: error,
    });
  }
}

function describeIssue({ path = [], message }: StandardSchemaV1.Issue): string {
  const where = path.map((step) => String(typeof step === 'object' ? step.key : step)).join('.');
  return where ? `${where}: ${message}` : message;
}

function describeAjvError({ instancePath, message = 'is not valid', params }: ErrorObject): string {
  const detail: unknown = params.additionalProperty ?? params.allowedValues;
  const where = instancePath.slice(1).replaceAll('/', '.');
  return `${where && `${where}: `}${message}${detail === undefined ? '' : ` (${JSON.stringify(detail)})`}`;
}

function list(problems: readonly string[]): string {
  const more = problems.length - problemsShown;
  return problems.slice(0, problemsShown).join('; ') + (more > 0 ? `; and ${more} more` : '');
}
