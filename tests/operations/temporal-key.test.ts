import { once } from 'node:events';
import { createServer } from 'node:http2';
import type { AddressInfo } from 'node:net';
import { connect } from 'durable-rails';
import { useWorld } from '../support/world';

const world = useWorld();

test('when Temporal refuses an API key, the error gives its reason and not the key', async () => {
  const sent: unknown[] = [];
  const gateway = createServer().on('stream', (stream, { authorization }) => {
    sent.push(authorization);
    const refusal = { 'content-type': 'application/grpc', 'grpc-status': 16, 'grpc-message': 'Expired' };
    stream.on('error', () => undefined).respond(refusal, { endStream: true });
  });
  gateway.on('session', (session) => world.defer(() => session.destroy()));
  await once(gateway.listen(0, '127.0.0.1'), 'listening');
  world.defer(() => gateway.close());
  const temporal = { address: `127.0.0.1:${(gateway.address() as AddressInfo).port}`, apiKey: 'a-key', tls: false };

  const error = await connect({ ...world.connection, temporal }).catch((thrown) => thrown);
  expect(sent[0]).toBe('Bearer a-key');
  expect(error).toMatchObject({ code: 'temporal_unreachable', message: expect.stringMatching(/Expired.*_API_KEY/) });
  expect(error.message).not.toContain('a-key');
});
