import { isList, isRecord, type Json, type JsonObject } from '../core/json';
import type { ModelRequest, ToolSchema } from '../core/model-call';
import { perObject } from './memo';

const listOf = (value: Json | undefined): readonly Json[] => (isList(value) ? value : []);
const objectOf = (value: Json | undefined): JsonObject => (isRecord(value) ? value : {});

export const withoutDialect = perObject(({ $schema, ...schema }: JsonObject): JsonObject => schema);

/** Services want a plain object at the top of a tool's schema, so a union there is merged and told in words. */
export const toolParameters = perObject(({ inputSchema }: ToolSchema): JsonObject => {
  const { anyOf, oneOf, allOf, ...schema } = withoutDialect(inputSchema);
  const variants = [anyOf, oneOf, allOf].flatMap(listOf);
  if (variants.length === 0) return { type: 'object', properties: {}, ...schema };
  const choices = new Map<string, Json[]>();
  for (const variant of variants)
    for (const [name, choice] of Object.entries(objectOf(objectOf(variant).properties)))
      choices.set(name, [...(choices.get(name) ?? []), choice]);
  const merged = [...choices].map(
    ([name, list]) => [name, list.length > 1 ? { anyOf: list } : list[0]] as [string, Json],
  );
  const note = `The input must match: ${JSON.stringify({ anyOf, oneOf, allOf })}`;
  return {
    ...schema,
    type: 'object',
    properties: { ...Object.fromEntries(merged), ...objectOf(schema.properties) },
    description: typeof schema.description === 'string' ? `${schema.description}\n${note}` : note,
  };
});

const shapeKeywords = ['type', 'properties', 'required', 'additionalProperties', 'items', 'anyOf', 'enum', 'const'];
const plainKeywords = [...shapeKeywords, 'title', 'description'];
const boundKeywords = ['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum', 'minItems', 'maxItems'];

/** Whether a service can enforce the schema exactly as it is. In doubt the answer is no, since a refusal is fatal. */
function enforceableWith(keywords: readonly string[]): (schema: JsonObject) => boolean {
  return perObject((root: JsonObject) => {
    let [nodes, unions] = [0, 0];
    function fits(node: Json | undefined, depth: number): boolean {
      const schema = objectOf(node);
      const choices = listOf(schema.enum);
      nodes += 1 + choices.length;
      if (schema.anyOf || isList(schema.type)) unions++;
      if (depth > 5 || nodes > 100 || unions > 16) return false;
      if (Object.keys(schema).some((keyword) => !keywords.includes(keyword))) return false;
      if ([...choices, schema.const].some((value) => typeof value === 'object' && value !== null)) return false;
      if (schema.anyOf) return !schema.type && listOf(schema.anyOf).every((variant) => fits(variant, depth + 1));
      if (isList(schema.type)) return !schema.type.some((type) => type === 'object' || type === 'array');
      if (schema.type === 'array') return fits(schema.items, depth + 1);
      if (schema.type !== 'object') return schema.type !== undefined;
      const [properties, required] = [Object.entries(objectOf(schema.properties)), listOf(schema.required)];
      if (schema.additionalProperties !== false || !schema.properties || required.length !== properties.length)
        return false;
      return properties.every(([name, child]) => required.includes(name) && fits(child, depth + 1));
    }
    return root.type === 'object' && fits(withoutDialect(root), 0);
  });
}

export const isPlainSchema = enforceableWith(plainKeywords);
const isBoundedSchema = enforceableWith([...plainKeywords, ...boundKeywords]);

export function openAiEnforces(model: string, schema: JsonObject): boolean {
  const capable = /^(ft:)?(gpt-(4o(?!-2024-05)|4\.\d|[5-9])|o1(?!-mini|-preview)|o[3-9])/;
  return capable.test(model) && !/-chat|-audio|-search/.test(model) && isBoundedSchema(schema);
}

/** The agent's instructions, and the output schema too unless the service shows it to the model by itself. */
export function promptOf({ instructions, output }: ModelRequest, shownNatively: boolean): string {
  if (!output || shownNatively) return instructions;
  const format = `Your final reply must be one JSON value, with no other text and no code fence, that matches this JSON Schema:\n${JSON.stringify(withoutDialect(output))}`;
  return instructions ? `${instructions}\n\n${format}` : format;
}
