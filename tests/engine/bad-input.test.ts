import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { connect, health, RailsError, scripted, start } from 'durable-rails';
import { collect, useWorld } from '../support/world';
import { contents, puppet, refusal } from './support';

const world = useWorld();
const bot = puppet();
const shared = world.share(bot);
const { connection } = world;

async function refuses(attempt: () => unknown, code: string, message: RegExp) {
  const error = await (async () => attempt())().catch((error) => error);
  expect(error).toBeInstanceOf(RailsError);
  expect(error).toMatchObject(refusal(code, message));
}

let session;
beforeAll(() => (session = shared.client.session(bot, 'kept')).ask('hi', { id: 'first' }));
afterEach(async () => expect(await contents(session, 'user')).toEqual(['hi']));

const image = { type: 'image', url: 'https://example.com/a.png' };

test.each<[RegExp, () => unknown]>([
  [/text or a list of parts, not null/, () => session.send(null)],
  [/empty/, () => session.send(' \n')],
  [/empty/, () => session.send([])],
  [/Part 0 .* needs a type/, () => session.send(Object.assign([], { 1: image }))],
  [/url that starts with http/, () => session.send([{ ...image, url: './cat.png' }])],
  [/base64/, () => session.send([{ type: 'image', data: 'not base64!', mediaType: 'image/png' }])],
  [/object of options/, () => session.send('x', null)],
  [/no option "whenbusy".*whenBusy/, () => session.send('x', { whenbusy: 'steer' })],
  [/no option "__proto__"/, () => session.send('x', JSON.parse('{"__proto__":{}}'))],
  [/one of "queue"/, () => session.send('x', { whenBusy: 'wait' })],
  [/steer.*no option "model"/, () => session.send('x', { whenBusy: 'steer', model: 'gpt-5' })],
  [/turn id must be a string/, () => session.send('x', { id: 1 })],
  [/user.roles/, () => session.send('x', { user: { id: 'u', roles: 'admin' } })],
  [/no event 999/, () => session.store({ at: 999 })],
  [/role must be one of/, () => session.messages({ role: 'bot' })],
  [/event type must be one of/, () => collect(session.events({ types: ['turn.ended'] }))],
  [/follow must be a boolean/, () => collect(session.events({ follow: 0 }))],
  [/signal must be/, () => collect(session.events({ follow: true, signal: new AbortController() }))],
  [/signal must be/, () => collect(session.turn('first').stream({ signal: true }))],
  [/after must be a whole number/, () => collect(session.turn('first').stream({ after: '3' }))],
  [/takes a function/, () => session.update({})],
  [/key must be a string/, () => session.update((store) => store.get(1))],
  [/takes an agent or its name/, () => shared.client.session({ name: 'puppet' })],
  [/session id must be a string/, () => shared.client.session(bot, 42)],
  [/cursor must be a string/, () => shared.client.sessions({ cursor: Object.create(null) })],
  [/limit must be a whole number/, () => shared.client.sessions({ limit: 0 })],
  [/grace must be milliseconds/, () => shared.engine.close({ grace: 'soon' })],
  [/at least one agent/, () => start({ ...connection, agents: [] })],
  [/services must be an object/, () => start({ ...connection, agents: [bot], services: null })],
  [/no option "databaseURL"/, () => connect({ ...connection, databaseURL: 'x' })],
  [/databaseUrl must be a string/, () => connect({ ...connection, databaseUrl: new URL(connection.databaseUrl) })],
  [/database URL/, () => connect({ ...connection, databaseUrl: 'localhost/db' })],
  [/home must be a string/, () => connect({ ...connection, home: 1 })],
  [/temporal.address must be a string/, () => connect({ ...connection, temporal: { address: {} } })],
  [/temporal.tls/, () => connect({ ...connection, temporal: { ...connection.temporal, tls: 'false' } })],
])('an invalid argument: %s', (message, attempt) => refuses(attempt, 'invalid_argument', message));

test.each<[string, RegExp, () => unknown]>([
  ['limit_exceeded', /limit is 33,554,432/, () => session.send('x'.repeat(2 ** 25 + 1))],
  ['limit_exceeded', /limit is 512/, () => shared.client.session(bot, 'x'.repeat(513))],
  [
    'limit_exceeded',
    /"big".*limit is 16,777,216/,
    () => session.update((store) => store.set('big', 'x'.repeat(2 ** 24 + 1))),
  ],
  ['invalid_value', /finite number/, () => session.update((store) => store.increment('n', '1'))],
  ['invalid_definition', /not valid JSON Schema/, () => session.send('x', { output: { type: 'text' } })],
  ['invalid_definition', /two agents named "puppet"/, () => start({ ...connection, agents: [bot, puppet()] })],
  ['unknown_model', /provider:name/, () => session.send('x', { model: 'clod' })],
  ['not_serializable', /Put it on the agent/, () => session.send('x', { model: scripted([]) })],
  ['unknown_agent', /known agents are: puppet/, () => shared.client.session('pupet').send('x')],
  ['unknown_session', /"nobody"/, () => shared.client.open('nobody')],
  ['unknown_turn', /no turn "second"/, () => session.turn('second').result()],
  ['unknown_turn', /no turn "second"/, () => session.turn('second').cancel()],
  [
    'database_unreachable',
    /Invalid URL.*DATABASE_URL/,
    () => connect({ ...connection, databaseUrl: 'postgres://user@127.0.0.1:port/db' }),
  ],
  ['agent_mismatch', /belongs to agent "puppet"/, () => shared.client.session(puppet('other'), 'kept').send('x')],
])('%s: %s', (code, message, attempt) => refuses(attempt, code, message));

test('an unreachable server is named, without its password', async () => {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const address = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  await once(server.close(), 'close');
  const databaseUrl = `postgres://user:hunter2@${address}/db`;
  await Promise.all([
    refuses(
      () => connect({ ...connection, databaseUrl }),
      'database_unreachable',
      /^(?!.*hunter2).*127.0.0.1.*DATABASE_URL/,
    ),
    refuses(
      () => start({ ...connection, agents: [bot], temporal: { address } }),
      'temporal_unreachable',
      /TEMPORAL_ADDRESS/,
    ),
  ]);
});

test('a refused first write makes no session, and leaves the id free for any agent', async () => {
  const [first, second] = [bot, puppet('other')].map((each) => shared.client.session(each, 'unclaimed'));
  await expect(first.enterMode('typo')).rejects.toThrow('typo');
  expect([await first.info(), await second.info()]).toEqual([undefined, undefined]);
  await second.update((store) => store.increment('writes'));
  expect(await second.info()).toMatchObject({ agent: 'other' });
  await refuses(() => first.store(), 'agent_mismatch', /belongs to agent "other"/);
});

test('health() refuses an option that it would not use', () =>
  refuses(() => health({ poolSize: 1 }), 'invalid_argument', /no option "poolSize"/));
