import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { isIPv6, type AddressInfo, type Socket } from 'node:net';
import { RailsError } from '../index';
import type { Settings } from './settings';

export interface Listener {
  readonly url: string;
  /** Takes no more connections, and resolves once every response is out or has had its time. */
  close(): Promise<void>;
}

type Handler = (request: IncomingMessage, response: ServerResponse) => Promise<void>;

const graceMs = 5000;
const mostPipelined = 16;

/** Node's HTTP server, held to the limits on connections and time. */
export async function listen({ host, port, limits, onError }: Settings, handler: Handler): Promise<Listener> {
  const headersTimeout = Math.min(limits.headersMs, limits.requestMs);
  const server = createServer({
    headersTimeout,
    requestTimeout: limits.requestMs,
    connectionsCheckingInterval: Math.min(1000, headersTimeout),
    maxHeaderSize: 16 * 1024,
    // Longer than the minute for which load balancers reuse a connection.
    keepAliveTimeout: 65_000,
    // A request that waits for a turn writes nothing, so only TCP's probes can tell that its caller has vanished.
    keepAlive: true,
    keepAliveInitialDelay: 30_000,
  });
  server.maxConnections = limits.connections;
  const queued = new WeakMap<Socket, number>();
  let open = 0;
  const closeIfDone = (): void => void (!server.listening && open === 0 && server.closeAllConnections());

  function answer(request: IncomingMessage, response: ServerResponse): void {
    open++;
    response.once('close', () => (open--, closeIfDone()));
    // A quiet socket is fine, unless something waits to be read from it.
    response.setTimeout(limits.stallMs, () => void (request.socket.writableLength > 0 && response.destroy()));
    handler(request, response).catch(onError);
  }

  server.on('request', (request, response) => {
    if (response.socket) return answer(request, response);
    // A response that is queued behind another is never told that its caller has gone, so it would keep what it took.
    const { socket } = request;
    const queue = (change: number): number => queued.set(socket, (queued.get(socket) ?? 0) + change).get(socket) ?? 0;
    if (queue(1) > mostPipelined) socket.destroy();
    else response.once('socket', () => (queue(-1), answer(request, response)));
  });
  await once(server.listen(port, host), 'listening').catch((cause: NodeJS.ErrnoException) => {
    const remedy = cause.code === 'EADDRINUSE' ? 'Choose another port.' : 'Check the host and the port.';
    throw new RailsError('invalid_argument', `Cannot listen on ${host}:${port} (${cause.code}). ${remedy}`, { cause });
  });
  server.on('error', onError);

  // It listens on a port, not on a pipe.
  const address = server.address() as AddressInfo;
  return {
    url: `http://${isIPv6(host) ? `[${host}]` : host}:${address.port}`,
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      closeIfDone();
      const deadline = setTimeout(() => server.closeAllConnections(), graceMs);
      await closed;
      clearTimeout(deadline);
    },
  };
}
