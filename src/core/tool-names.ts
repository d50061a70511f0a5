import { mcpPrefix } from './mcp';

/** An agent's tools by name. An MCP server whose list no turn has pinned yet stands as `server__*`. */
export function toolNames(tools: readonly { readonly name: string }[], mcp: readonly string[] = []): string[] {
  return [...tools.map(({ name }) => name), ...mcp.map((server) => `${mcpPrefix(server)}*`)];
}

export function mayBeTool(names: readonly string[], name: string): boolean {
  return names.some((known) => (known.endsWith('*') ? name.startsWith(known.slice(0, -1)) : known === name));
}
