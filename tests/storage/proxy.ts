import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';

const readyForQuery = Buffer.from('Z\0\0\0\x05');

/** Stands before the tests' Postgres, and can lose the answer to a query that the server has carried out. */
export async function startProxy(databaseUrl: string) {
  const target = new URL(databaseUrl);
  const sockets = new Set<Socket>();
  const cutAll = () => sockets.forEach((socket) => socket.destroy());
  let trap: { texts: string[]; stayDown: boolean } | undefined;
  let down = false;
  let lost = 0;

  const server = createServer((client) => {
    if (down) return void client.destroy();
    const postgres = connect(Number(target.port), target.hostname);
    let sprung: typeof trap;
    for (const socket of [client, postgres]) {
      sockets.add(socket.setNoDelay());
      socket.on('error', () => undefined);
      socket.on('close', () => (sockets.delete(socket), client.destroy(), postgres.destroy()));
    }
    client.on('data', (data) => {
      if (trap?.texts.every((text) => data.includes(text))) [sprung, trap] = [trap, undefined];
      postgres.write(data);
    });
    postgres.on('data', (data) => {
      if (!sprung) return void client.write(data);
      if (!data.includes(readyForQuery)) return;
      lost++;
      down = sprung.stayDown;
      if (down) cutAll();
      client.destroy();
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  return {
    url: Object.assign(new URL(databaseUrl), { host: `127.0.0.1:${(server.address() as AddressInfo).port}` }).href,
    /** Loses the answer to the next query that holds all `texts`. With `stayDown`, nothing gets through until `restore`. */
    loseAnswer: (texts: string | string[], { stayDown = false } = {}) =>
      void (trap = { texts: [texts].flat(), stayDown }),
    restore: () => void (down = false),
    lost: () => lost,
    close: () => (server.close(), cutAll()),
  };
}
