import { calculator, type BuiltinOptions } from '../builtins/calculator';
import { webSearch } from '../builtins/web-search';
import type { JsonObject } from '../core/json';
import { show } from '../core/options';
import { tool, type Tool, type ToolContext, type ToolOptions } from '../core/tool';
import { checkSchema } from '../schemas/validate';
import { fileSink } from '../sinks/file';
import { httpSink } from '../sinks/http';
import { queueSink } from '../sinks/queue';
import { pathFrom } from './config';
import type { Variables } from './env';
import { defined, functionOf, refuse, type Site } from './site';
import type { ToolSpec } from './spec';
import type { Path } from './yaml-file';

/** What a function that an agent file names as a tool is given. */
export interface FileToolContext extends ToolContext {
  /** The folder's `.env`, under the real environment. */
  readonly env: Variables;
}

export async function buildTool(site: Site, given: string | ToolSpec, at: Path): Promise<Tool> {
  const { identity, config, ...rest }: ToolSpec = typeof given === 'string' ? { name: given } : given;
  const {
    name = '',
    path,
    functionName,
    parameters,
    input,
    search,
    custom,
    dockerEnabled: _off,
    ...options
  } = { ...rest, ...identity, ...config };
  const common = { name, ...(await withPolicies(site, options)) };
  if (search && (name !== 'web_search' || path)) refuse('search is only for the built-in web_search.');
  if (!(custom ?? path)) {
    if (path) refuse(`Tool ${show(name)} has a path, so it needs custom: true.`);
    if (parameters ?? input)
      site.yaml.report(at, `The built-in ${name} has parameters of its own, so these are not used.`, 'warning');
    if (functionName) site.yaml.report(at, `The built-in ${name} has no use for function_name.`, 'warning');
    if (name === 'calculator') return calculator(common);
    if (name !== 'web_search')
      refuse(`There is no built-in tool ${show(name)}, only calculator and web_search. For your own, give its path.`);
    return webSearch({
      ...common,
      ...(search ?? refuse('web_search has no default service. Give it search: { endpoint: URL }.')),
    });
  }
  if (!path) refuse(`Tool ${show(name)} needs the path of the file that exports its function.`);
  if (input && parameters) refuse(`Tool ${show(name)} has both input and parameters. Keep one.`);
  const run = await functionOf<(input: unknown, context: FileToolContext) => unknown>(
    site,
    { path, functionName },
    name,
  );
  const schema = input ?? schemaOf(parameters ?? {});
  await checkSchema(schema, `The input of tool ${show(name)}`);
  return tool({
    ...(common as ToolOptions),
    input: schema,
    run: (value, context) => run(value, { ...context, env: site.env }),
  });
}

async function withPolicies(site: Site, { approval, cost, sinks, ...plain }: ToolSpec): Promise<BuiltinOptions> {
  return defined({
    ...plain,
    approval: typeof approval === 'object' ? await functionOf<ToolOptions['approval']>(site, approval) : approval,
    cost: typeof cost === 'object' ? await functionOf<ToolOptions['cost']>(site, cost) : cost,
    sinks: sinks?.map((each) => {
      if ('queue' in each) {
        const { queue, ...target } = each;
        return queueSink(queue, target);
      }
      const { file, url = '', ...options } = { file: undefined, url: undefined, ...each };
      return file === undefined ? httpSink(url, options) : fileSink(pathFrom(site.folder, file), options);
    }),
  });
}

function schemaOf(parameters: Readonly<Record<string, JsonObject>>): Record<string, unknown> {
  const entries = Object.entries(parameters);
  const properties = entries.map(([name, { required: _required, type, default: usual, ...rest }]): [string, object] => [
    name,
    // Some providers refuse an array that does not say what its items are.
    defined({
      type: type === 'any' ? undefined : type,
      items: type === 'array' ? {} : undefined,
      default: usual ?? undefined,
      ...rest,
    }),
  ]);
  const required = entries.filter(([, each]) => each.required).map(([name]) => name);
  return { type: 'object', properties: Object.fromEntries(properties), required };
}
