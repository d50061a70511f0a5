import { once } from 'node:events';
import { createServer } from 'node:http';
import { RailsError, type Engine } from '../index';

/** Answers an orchestrator's probes on loopback. Gives the function that stops it. */
export async function serveHealth(engine: Engine, port: number): Promise<() => void> {
  const server = createServer(({ url }, response) => {
    const answer = (status: number): void => void response.writeHead(status).end();
    if (url === '/readyz') void engine.ready().then((ready) => answer(ready ? 200 : 503));
    else answer(url === '/healthz' ? 200 : 404);
  });
  await once(server.listen(port, '127.0.0.1'), 'listening').catch((cause: Error) => {
    throw new RailsError('invalid_argument', `${cause.message}. Choose another --health-port.`, { cause });
  });
  return () => server.close().closeAllConnections();
}
