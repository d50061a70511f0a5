import { randomInt } from 'node:crypto';
import { createServer } from 'node:net';
import { stackFailure } from './failure';
import { waitUntil } from './processes';

export const loopback = '127.0.0.1';

function isFree(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const server = createServer((socket) => socket.destroy());
    server.once('error', () => resolve(false));
    server.listen({ port, host: loopback, exclusive: true }, () => server.close(() => resolve(true)));
  });
}

/** The previous port if it is free, else another. */
export async function choosePort(previous?: number): Promise<number> {
  // A server that was just killed takes a moment to let go of its port.
  if (previous !== undefined && (await waitUntil(() => isFree(previous), 500))) return previous;
  for (let attempt = 0; attempt < 200; attempt++) {
    // Below the range of outgoing connections, one of which could take the port during a restart.
    const port = randomInt(15_000, 32_000);
    if (await isFree(port)) return port;
  }
  throw stackFailure(`The local stack cannot listen on ${loopback}. Set DATABASE_URL and TEMPORAL_ADDRESS.`);
}
