import { createHash } from 'node:crypto';
import { describeError, RailsError } from '../core/errors';
import { isRecord, type JsonObject } from '../core/json';
import { mcpPrefix, type McpOrigin, type McpServer } from '../core/mcp';
import { show } from '../core/options';
import { tool, type Tool, type ToolData, type ToolOptions } from '../core/tool';
import { checkSchema } from '../schemas/validate';
import { forModels, withoutDefaults } from './input-schema';

const longestName = 64;

/** A listed tool, before the agent's options for its server apply. */
export type Listed = Pick<ToolData, 'name' | 'description' | 'inputSchema' | 'repeatable'> & {
  readonly mcp: McpOrigin;
};

/** The tools of one server that a model can be given, in an order that keeps prompt caches valid. */
export async function catalog(
  name: string,
  server: McpServer,
  listed: readonly unknown[],
  taken: ReadonlySet<string>,
  warn: (message: string) => void,
): Promise<ToolData[]> {
  const offered = listed.map((each) => (isRecord(each) ? each : {}));
  const isMissing = (wanted: string): boolean => !offered.some((each) => each.name === wanted);
  const misnamed = typeof server.approval === 'object' ? server.approval.find(isMissing) : undefined;
  if (misnamed !== undefined) {
    throw new RailsError(
      'invalid_definition',
      `MCP server ${show(name)} has no tool ${show(misnamed)}, which its approval option names. Its tools are: ${offered.map((each) => show(each.name)).join(', ') || 'none'}.`,
    );
  }
  for (const missing of server.tools?.filter(isMissing) ?? [])
    warn(`MCP server ${show(name)} has no tool ${show(missing)}, which its tools option names.`);

  const tools = new Map<string, ToolData>();
  for (const each of offered) {
    if (server.tools && !server.tools.some((wanted) => wanted === each.name)) continue;
    try {
      const entry = read(name, each, taken);
      if (tools.has(entry.name) || taken.has(entry.name)) throw new Error('Another tool has its name.');
      const { data, options } = toolOf(entry, server, () => undefined);
      await checkSchema(options.input, 'Its input schema');
      tools.set(entry.name, { ...data, ...entry });
    } catch (error) {
      warn(`Tool ${show(each.name)} of MCP server ${show(name)} is left out. ${describeError(error)}`);
    }
  }
  return [...tools.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** An ordinary tool, so that all that governs a tool's calls governs these. */
export function toolOf(listed: Listed, server: McpServer, run: ToolOptions['run']): Tool {
  const { name, description, repeatable, mcp } = listed;
  const input = withoutDefaults(listed.inputSchema);
  const approval = approvalOf(server, mcp.tool);
  return tool({ name, description, input, timeout: server.timeout, repeatable, approval, run });
}

function approvalOf({ approval }: McpServer, name: string): ToolOptions['approval'] {
  // The input has passed a schema of an object.
  if (typeof approval === 'function') return (input) => approval(input as JsonObject, name);
  return typeof approval === 'object' ? approval.includes(name) : approval;
}

function read(server: string, listed: Record<string, unknown>, taken: ReadonlySet<string>): Listed {
  const { name, inputSchema, annotations, execution } = listed;
  if (typeof name !== 'string' || !name) throw new Error('It has no name.');
  if (!isRecord(inputSchema)) throw new Error('It has no input schema.');
  if (isRecord(execution) && execution.taskSupport === 'required') throw new Error('It runs only as an MCP task.');
  return {
    name: nameFor(server, name, taken),
    description: [listed.description, listed.title].find((text) => typeof text === 'string') ?? name,
    inputSchema: forModels(inputSchema),
    repeatable: isRecord(annotations) && (annotations.readOnlyHint === true || annotations.idempotentHint === true),
    mcp: { server, tool: name },
  };
}

/** Valid for every provider, and the same whatever else the server lists, so a rule on it never moves to another tool. */
function nameFor(server: string, name: string, taken: ReadonlySet<string>): string {
  const whole = mcpPrefix(server) + name;
  const valid = whole.replace(/[^\w-]/g, '_');
  if (valid === whole && whole.length <= longestName && !taken.has(whole)) return whole;
  const mark = `_${createHash('sha256').update(name).digest('hex').slice(0, 6)}`;
  return valid.slice(0, longestName - mark.length) + mark;
}
