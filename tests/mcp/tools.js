// A small MCP server's tools, for either transport. `seen` hears of each call as it begins, and of each cancel.
const { Server } = require('@modelcontextprotocol/sdk/server/index.js');
const { CallToolRequestSchema, ListToolsRequestSchema } = require('@modelcontextprotocol/sdk/types.js');

const inputSchema = { type: 'object' };
const text = (said) => ({ content: [{ type: 'text', text: said }] });

const tools = [
  { name: 'reply', inputSchema },
  { name: 'whoami', inputSchema, annotations: { readOnlyHint: true } },
  { name: 'hang', inputSchema },
  { name: 'hang_once', inputSchema, annotations: { idempotentHint: true } },
  {
    name: 'echo',
    inputSchema: { ...inputSchema, properties: { n: { type: 'number' }, s: { type: 'string', default: null } } },
  },
];

function serve(seen, list = () => tools) {
  const server = new Server({ name: 'test', version: '1' }, { capabilities: { tools: {} } });
  server.setRequestHandler(ListToolsRequestSchema, ({ params }) => {
    const end = Number(params?.cursor ?? 0) + 2;
    return { tools: list().slice(end - 2, end), nextCursor: end < list().length ? String(end) : undefined };
  });
  server.setRequestHandler(CallToolRequestSchema, ({ params: { name, arguments: input } }, { signal }) => {
    const count = seen(name);
    if (name === 'reply') return input;
    if (name === 'whoami')
      return { content: [], structuredContent: { pid: process.pid, cwd: process.cwd(), env: process.env } };
    if (name === 'hang' || (name === 'hang_once' && count === 1))
      return new Promise(() => signal.addEventListener('abort', () => seen('cancelled')));
    return text(`${name} ${JSON.stringify(input)}`);
  });
  return server;
}

module.exports = { serve, tools };
