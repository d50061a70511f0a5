import type { Agent, AgentData } from '../core/agent';
import { describeError, RailsError } from '../core/errors';
import { isHttpServer, type McpServer } from '../core/mcp';
import { show } from '../core/options';
import { checkGates } from '../core/rules/rule';
import type { Tool, ToolData } from '../core/tool';
import { toolNames } from '../core/tool-names';
import { OutcomeUnknown, unknownOutcome } from '../core/tool-result';
import { catalog, toolOf } from './catalog';
import { McpFault } from './channel';
import { Connection } from './connection';
import { readResult } from './result';

/** The MCP servers of one worker. Agents that describe a server alike share one connection to it. */
export class McpServers {
  private readonly connections = new Map<string, Connection>();
  private readonly warned = new Set<string>();
  private closed = false;

  constructor(private readonly warn: (message: string) => void) {}

  /** The agent's data with the tools that its servers list now. It holds nothing of how to reach them. */
  async pin({ data, options }: Agent, signal: AbortSignal): Promise<AgentData> {
    const taken = new Set(data.tools.map(({ name }) => name));
    const lists = await Promise.all(
      Object.entries(options.mcp ?? {}).map(async ([name, server]) =>
        catalog(name, server, await this.list(name, server, signal), taken, (message) => this.warnOnce(message)),
      ),
    );
    const pinned = { ...data, mcp: undefined, tools: [...data.tools, ...lists.flat()] };
    for (const rule of data.rules) checkGates(rule, toolNames(pinned.tools));
    return pinned;
  }

  /** A pinned tool, ready to run, unless this worker's agent no longer has its server. */
  tool({ options }: Agent, data: ToolData): Tool | undefined {
    const { mcp } = data;
    const server = mcp && new Map(Object.entries(options.mcp ?? {})).get(mcp.server);
    if (!server) return undefined;
    return toolOf({ ...data, mcp }, server, async (input, { signal }) => {
      try {
        return readResult(await this.connection(server).callTool(server, mcp.tool, input, data.repeatable, signal));
      } catch (error) {
        if (!(error instanceof McpFault)) throw error;
        const why = `MCP server ${show(mcp.server)} failed: ${error.message}`;
        throw error.fate === 'lost' ? new OutcomeUnknown(unknownOutcome(why)) : new Error(why);
      }
    });
  }

  /** Resolves once every server's process has ended. */
  async close(): Promise<void> {
    this.closed = true;
    await Promise.all([...this.connections.values()].map((connection) => connection.close()));
  }

  private async list(name: string, server: McpServer, signal: AbortSignal): Promise<unknown[]> {
    try {
      return await this.connection(server).listTools(server, signal);
    } catch (error) {
      const remedy = isHttpServer(server) ? 'url and headers' : 'command, args, env and cwd';
      throw new RailsError(
        'mcp_unavailable',
        `MCP server ${show(name)} is not available: ${describeError(error)}. Check its ${remedy}, or give a slow server a longer connectTimeout.`,
      );
    }
  }

  private connection(server: McpServer): Connection {
    if (this.closed) throw new McpFault('final', 'the worker is shutting down');
    const key = JSON.stringify(
      isHttpServer(server) ? [server.url, server.headers] : [server.command, server.args, server.env, server.cwd],
    );
    const connection = this.connections.get(key) ?? new Connection();
    this.connections.set(key, connection);
    return connection;
  }

  /** Each turn lists the same tools again. */
  private warnOnce(message: string): void {
    if (!this.warned.has(message)) this.warn(message);
    this.warned.add(message);
  }
}
