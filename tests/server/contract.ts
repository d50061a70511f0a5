import Ajv from 'ajv/dist/2020';
import addFormats from 'ajv-formats';

/** Checks responses against a server's own OpenAPI document. A field that it does not declare is a failure too. */
export function contractOf(text: string) {
  const document = JSON.parse(text, (_key, value) =>
    value?.type === 'object' && value.properties ? { additionalProperties: false, ...value } : value,
  );
  const ajv = addFormats(new Ajv({ strict: false }));
  ajv.addSchema({ $id: 'api', components: document.components, paths: document.paths });
  const operations = Object.entries<object>(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({
      ...operation,
      pointer: `api#/paths/${encodeURIComponent(path.replaceAll('/', '~1'))}/${method}`,
      pattern: new RegExp(`^${method.toUpperCase()} ${path.replace(/\{\w+\}/g, '[^/?]+')}(\\?|$)`),
    })),
  );
  const untried = new Set(operations.map(({ operationId }) => operationId));

  function check(route: string, status: number, body: unknown) {
    const operation = operations.find(({ pattern }) => pattern.test(route));
    const key = status < 400 ? status : 'default';
    const reply = operation?.responses[key];
    if (!reply) throw new Error(`The document has no ${status} for ${route}`);
    if (status < 400) untried.delete(operation.operationId);
    if (!reply.content?.['application/json']) return expect(body).toBeUndefined();
    const validate = ajv.getSchema(`${operation.pointer}/responses/${key}/content/application~1json/schema`)!;
    if (!validate(body)) throw new Error(`${route}: ${JSON.stringify(validate.errors)} in ${JSON.stringify(body)}`);
  }
  return { document, check, untried };
}
