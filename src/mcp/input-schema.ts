import { isRecord, toJson, type JsonObject } from '../core/json';

/** What a model is shown. OpenAI refuses a whole request for one array without `items`, which many servers leave out. */
export function forModels(schema: unknown): JsonObject {
  const complete = rewrite(toJson(schema, 'Its input schema') as JsonObject, (_, node) =>
    [node.type].flat().includes('array') && node.items === undefined ? { ...node, items: {} } : node,
  );
  return { type: 'object', ...complete };
}

/** Defaults are the server's to fill in. Many give `null` for a string, which would then fail their own schema. */
export function withoutDefaults(schema: JsonObject): JsonObject {
  const strip = (property: unknown): unknown => (isRecord(property) ? { ...property, default: undefined } : property);
  return rewrite(schema, (key, node) =>
    key === 'properties' ? Object.fromEntries(Object.entries(node).map(([name, each]) => [name, strip(each)])) : node,
  );
}

function rewrite(schema: JsonObject, change: (key: string, node: Record<string, unknown>) => unknown): JsonObject {
  const text = JSON.stringify(schema, (key, value: unknown) => (isRecord(value) ? change(key, value) : value));
  return JSON.parse(text) as JsonObject;
}
