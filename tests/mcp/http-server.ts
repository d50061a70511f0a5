import { randomUUID } from 'node:crypto';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { InMemoryEventStore } from '@modelcontextprotocol/sdk/examples/shared/inMemoryEventStore.js';
import { StreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/streamableHttp.js';
import { serve, tools } from './tools';

/** A Streamable HTTP server on loopback, which a test can make forget, refuse and hang up. */
export function useHttpServer(token: string) {
  const sessions = new Map<string, StreamableHTTPServerTransport>();
  const http = createServer(async (request, response) => {
    const { authorization, 'mcp-session-id': id } = request.headers;
    if (authorization !== `Bearer ${token}`)
      return void response.writeHead(401).end(`${authorization} at ${request.url}`);
    if (state.status) return void response.writeHead(state.status).end('Not now');
    if (id && !sessions.has(id as string)) return void response.writeHead(404).end();
    let transport = sessions.get(id as string);
    if (!transport) {
      transport = new StreamableHTTPServerTransport({
        sessionIdGenerator: randomUUID,
        eventStore: state.resumable ? new InMemoryEventStore() : undefined,
        onsessioninitialized: (made) => void sessions.set(made, transport!),
        onsessionclosed: (closed) => void sessions.delete(closed),
      });
      const seen = (name: string) => (state.seen.push(name), state.seen.filter((each) => each === name).length);
      await serve(seen, () => state.tools).connect(transport);
    }
    await transport.handleRequest(request, response);
  });
  const state = {
    sessions,
    url: '',
    status: 0,
    resumable: false,
    seen: [] as string[],
    tools: tools as unknown[],
    hangUp: () => http.closeAllConnections(),
  };
  beforeAll(async () => {
    await new Promise<void>((resolve) => http.listen(0, '127.0.0.1', resolve));
    state.url = `http://127.0.0.1:${(http.address() as AddressInfo).port}/mcp`;
  });
  beforeEach(() => void Object.assign(state, { status: 0, resumable: false, seen: [], tools }));
  afterAll(() => void http.close().closeAllConnections());
  return state;
}
