import { join, resolve } from 'node:path';
import type { AgentOptions } from '../core/agent';
import { isHttpServer, type McpServer } from '../core/mcp';
import { pathFrom, valueAt } from './config';
import { serverForm } from './format';
import { conform } from './shape';
import { readBeside, refuse, type Site } from './site';

/** A command starts in the agent's folder, so that the paths in its arguments hold wherever the worker runs. */
export async function serversOf(site: Site): Promise<AgentOptions['mcp']> {
  const servers = new Map<string, McpServer>(Object.entries(site.spec.mcp ?? {}));
  for (const [index, identity] of (site.spec.mcpIdentities ?? []).entries()) {
    await site.yaml.attempt(site.at('mcp_identities', index), async () => {
      if (!identity) return;
      if (servers.has(identity.name)) refuse(`There are two MCP servers named ${identity.name}. Remove one.`);
      const file = await readBeside(site, join('mcp', identity.name, 'mcp_config.json'));
      const server = file.failed ? undefined : conform(serverForm, file.value, [], file, site.env);
      const { cmd = '', ...rest } = (valueAt(server, ['config']) ?? server ?? {}) as { cmd?: string };
      if (!file.failed) servers.set(identity.name, { command: cmd, ...rest });
    });
  }
  const placed = (server: McpServer): McpServer =>
    isHttpServer(server) ? server : { ...server, cwd: resolve(pathFrom(site.folder, server.cwd ?? '.')) };
  return servers.size > 0
    ? Object.fromEntries([...servers].map(([name, server]) => [name, placed(server)]))
    : undefined;
}
