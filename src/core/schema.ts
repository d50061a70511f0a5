import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import { describeError, RailsError } from './errors';
import { isRecord, toJson, type Json, type JsonObject } from './json';
import { limits } from './limits';

/** A Standard Schema, such as zod's, or plain JSON Schema. */
export type Schema = StandardSchemaV1 | Readonly<Record<string, unknown>>;

export type Parsed<S, Otherwise = JsonObject> = S extends StandardSchemaV1
  ? StandardSchemaV1.InferOutput<S>
  : Otherwise;

export function isStandardSchema(schema: unknown): schema is StandardSchemaV1 {
  return (isRecord(schema) || typeof schema === 'function') && '~standard' in schema;
}

/** What a model is shown of a schema. */
export function jsonSchemaOf(schema: Schema, what: string): JsonObject {
  const refuse = (problem: string): RailsError => new RailsError('invalid_definition', `${what} ${problem}`);
  let plain: unknown = schema;
  if (isStandardSchema(schema)) {
    const { jsonSchema, vendor } = schema['~standard'] as Partial<StandardJSONSchemaV1.Props>;
    if (!jsonSchema)
      throw refuse(`is a ${vendor} schema that cannot give JSON Schema. Use zod 4.2 or later, or plain JSON Schema.`);
    try {
      const { $schema: _dialect, ...converted } = jsonSchema.input({ target: 'draft-2020-12' });
      plain = converted;
    } catch (error) {
      throw refuse(`cannot be written as JSON Schema: ${describeError(error)}`);
    }
  }
  if (!isRecord(plain)) throw refuse('must be a Standard Schema (such as zod) or a JSON Schema object.');
  if (Object.values(plain).some(isStandardSchema))
    throw refuse('is an object of schemas. Wrap it, as in z.object({ ... }).');
  return toJson(plain, what) as JsonObject;
}

/** The JSON in a reply, which models sometimes put in a code fence. */
export function parseOutput(reply: string): Json {
  const text = reply.trim();
  const bare = text.startsWith('```') && text.endsWith('```') ? text.slice(3, -3).replace(/^json/i, '') : text;
  return toJson(JSON.parse(bare), 'output', limits.message);
}
