import {
  canary,
  guardrail,
  markUntrusted,
  maxLength,
  normalize,
  pattern,
  pii,
  type Guardrail,
  type GuardrailContext,
  type GuardrailOptions,
  type Verdict,
} from '../core/guardrails';
import { isRecord, type JsonObject } from '../core/json';
import { parseOutput } from '../core/schema';
import { validate } from '../schemas/validate';
import type { Variables } from './env';
import { camelCase } from './shape';
import { functionOf, onlyEntry, type Site } from './site';
import type { Code, Fields } from './spec';

export async function buildGuardrail(site: Site, given: string | Fields): Promise<Guardrail> {
  const remedy =
    'Each guardrail is a name such as pii, or one of pii, normalize, max_length, pattern and check with its options.';
  const [kind, value] = typeof given === 'string' ? [camelCase(given), {}] : onlyEntry(given, remedy);
  const {
    limit,
    text = [],
    regex = [],
    path,
    functionName,
    ...options
  } = isRecord(value) ? value : ({ limit: value } as Fields);
  if (kind === 'pii') return pii(options);
  if (kind === 'normalize') return normalize(options);
  if (kind === 'canary') return canary();
  if (kind === 'markUntrusted') return markUntrusted();
  if (kind === 'maxLength') return maxLength(Number(limit), options);
  if (kind === 'pattern') {
    const expressions = [regex].flat().map((source) => new RegExp(String(source), 'u'));
    return pattern([...[text].flat().map(String), ...expressions], options);
  }
  const check = await functionOf<GuardrailOptions['check']>(site, { path, functionName } as Code);
  return guardrail({ ...options, check } as GuardrailOptions);
}

/** Gives the new message or reply. Nothing leaves it as it was, and anything but text becomes JSON. */
export type Processor = (content: never, context: GuardrailContext & { readonly env: Variables }) => unknown;

/** A processor is a guardrail that rewrites, so it has a time limit and its work is logged once. */
export async function buildProcessor(
  site: Site,
  name: 'preprocess' | 'postprocess',
  code: Code,
  output?: JsonObject,
): Promise<Guardrail> {
  const run = await functionOf<Processor>(site, code, name);
  const schema = name === 'postprocess' ? output : undefined;
  async function check(text: string, context: GuardrailContext): Promise<Verdict> {
    if (context.toolCalls?.length) return;
    const content = schema ? await matching(schema, text) : text;
    // The model is about to be asked to correct this reply.
    if (content === undefined) return;
    const result = await run(content as never, { ...context, env: site.env });
    if (result === undefined || (!schema && result === text)) return;
    return typeof result === 'string' && !schema
      ? { action: 'rewrite', text: result }
      : { action: 'rewrite', value: result };
  }
  return guardrail({ name, on: name === 'preprocess' ? 'input' : 'output', check });
}

async function matching(schema: JsonObject, reply: string): Promise<unknown> {
  try {
    const result = await validate(schema, parseOutput(reply));
    return result.problem === undefined ? result.value : undefined;
  } catch {
    return undefined;
  }
}
