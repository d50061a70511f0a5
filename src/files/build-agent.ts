import { existsSync } from 'node:fs';
import { agent, type AgentOptions } from '../core/agent';
import { isRecord, type JsonObject } from '../core/json';
import type { ModeOptions } from '../core/modes';
import { scripted } from '../core/scripted';
import type { Tool } from '../core/tool';
import { checkSchema } from '../schemas/validate';
import { readText } from '../text/decode';
import { buildGuardrail, buildProcessor } from './build-guardrail';
import { buildModel, holdingModels, mainModel } from './build-model';
import { buildRules } from './build-rule';
import { serversOf } from './build-servers';
import { buildTool } from './build-tool';
import { pathFrom } from './config';
import { camelCase, snakeCase } from './shape';
import { defined, exportOf, readBeside, refuse, type Site } from './site';
import type { AgentSpec, ToolSpec } from './spec';
import type { Path } from './yaml-file';

const longestPrompt = 4 * 1024 * 1024;

/** Builds every part that it can, and reports each that it cannot at its own line. Other agents are added later. */
export async function buildOptions(site: Site): Promise<AgentOptions> {
  const { spec, yaml, name } = site;
  const tools = new Map<string, Promise<Tool>>();
  /** A tool that several modes list is one tool. */
  function toolOnce(_: Site, given: string | ToolSpec, at: Path): Promise<Tool> {
    const made = tools.get(JSON.stringify(given)) ?? buildTool(site, given, at);
    tools.set(JSON.stringify(given), made);
    return made;
  }

  const output = await yaml.attempt(site.at(spec.output ? 'output' : 'json_schema_path'), () => outputOf(site));
  const processors = [];
  for (const stage of ['preprocess', 'postprocess'] as const) {
    const [path, functionName] = [spec[`${stage}Path`], spec[`${stage}FunctionName`]];
    if (path === undefined && functionName === undefined) continue;
    const make = (): ReturnType<typeof buildProcessor> =>
      buildProcessor(
        site,
        stage,
        { path: path ?? refuse(`${stage}_function_name needs ${stage}_path.`), functionName },
        output,
      );
    processors.push(await yaml.attempt(site.at(`${stage}_path`), make));
  }

  const parts = {
    ...holdingModels,
    mcp: serversOf,
    ...Object.fromEntries(
      (['description', 'maxSteps', 'maxParallelAgents', 'queues', 'facts', 'memory'] as const).map((key) => [
        key,
        () => spec[key],
      ]),
    ),
    ...Object.fromEntries(
      (['middleware', 'lifecycle', 'tasks', 'extensions'] as const).map((key) => [
        key,
        () => spec[key] && each(site, site.at(snakeCase(key)), spec[key], (_, code) => exportOf(site, code)),
      ]),
    ),
  };
  const checked: Record<string, unknown> = {};
  for (const [key, make] of Object.entries<(site: Site) => unknown>(parts)) {
    checked[key] = await yaml.attempt(site.at(snakeCase(key)), async () => {
      const value = await make(site);
      // An agent with this option alone tells whether the option is right.
      if (value !== undefined) agent({ name: name || 'agent', model: scripted([]), [key]: value });
      return value;
    });
  }

  const modes: [string, ModeOptions][] = [];
  for (const [mode, { tools: listed, model, ...settings } = {}] of Object.entries(spec.modes ?? {})) {
    const at = site.at('modes', mode);
    const own = model === undefined ? undefined : await yaml.attempt([...at, 'model'], () => buildModel(site, model));
    modes.push([mode, { ...settings, model: own, tools: await each(site, [...at, 'tools'], listed, toolOnce) }]);
  }

  return defined({
    ...checked,
    modes: spec.modes && Object.fromEntries(modes),
    name,
    model: (spec.model !== undefined && (await yaml.attempt(site.at('model'), () => mainModel(site)))) || scripted([]),
    instructions: await promptOf(site),
    output,
    tools: await each(site, site.at('tools'), spec.tools, toolOnce),
    rules: await each(site, site.at('rules'), spec.rules, buildRules),
    guardrails: [
      ...processors.filter((item) => item !== undefined),
      ...(await each(site, site.at('guardrails'), spec.guardrails, buildGuardrail)),
    ],
  });
}

async function each<T, R>(
  site: Site,
  at: Path,
  items: readonly (T | undefined)[] = [],
  make: (site: Site, item: T, at: Path) => Promise<R>,
): Promise<R[]> {
  const made: (R | undefined)[] = [];
  for (const [index, item] of items.entries())
    if (item !== undefined) made.push(await site.yaml.attempt([...at, index], () => make(site, item, [...at, index])));
  return made.filter((item) => item !== undefined);
}

async function promptOf(site: Site): Promise<string> {
  const { spec, folder, yaml } = site;
  const pieces = [spec.instructions];
  for (const part of ['instruction', 'think', 'return', 'example', 'next_model_rule']) {
    const given = spec[camelCase(`${part}_path`) as keyof AgentSpec & `${string}Path`];
    const file = pathFrom(folder, given ?? `${part}.md`);
    const options = { maxBytes: longestPrompt, encoding: spec.encoding ?? site.encoding };
    if (given !== undefined || existsSync(file))
      pieces.push(await yaml.attempt(site.at(`${part}_path`), () => readText(file, options)));
  }
  if (spec.returnFormat === 'markdown') pieces.push('Write your reply in Markdown.');
  return pieces
    .map((piece) => piece?.trim())
    .filter(Boolean)
    .join('\n\n');
}

async function outputOf(site: Site): Promise<JsonObject | undefined> {
  const { output, jsonSchemaPath, returnFormat } = site.spec;
  if (output && jsonSchemaPath) refuse('output and json_schema_path both give a schema. Keep one.');
  let schema = output;
  if (jsonSchemaPath) {
    const file = await readBeside(site, jsonSchemaPath);
    if (!file.failed)
      schema = isRecord(file.value)
        ? (file.value as JsonObject)
        : refuse(`${jsonSchemaPath} must hold a JSON Schema object.`);
  }
  await checkSchema(schema, 'The output');
  return schema ?? (returnFormat === 'json' ? {} : returnFormat === 'json_object' ? { type: 'object' } : undefined);
}
