import { guardrail } from 'durable-rails';
import { calls, collect, gate, until, useWorld } from '../support/world';
import { aborted, batch, contents, job, play, puppet, range, refusal } from './support';

const world = useWorld();
const bot = puppet();
const brief = puppet('brief', { maxSteps: 1 });
const admission = gate();
const slowToAdmit = guardrail({
  name: 'slow',
  on: 'input',
  check: (text) => text !== 'never mind' || admission.wait().then(() => true),
});
const careful = puppet('careful', { guardrails: [slowToAdmit], output: { type: 'object' } });
const shared = world.share([bot, brief, careful]);

/** A session whose turn is held inside a tool. */
async function busy(agent = bot) {
  const held = gate();
  const session = shared.client.session(agent);
  const turn = await session.send(batch(held.wait));
  await held.reached;
  return { session, turn, open: held.open };
}

test('sends that are not awaited are answered once each, in order, also from several clients', async () => {
  const [a, b] = [shared.engine, shared.client].map((client) => client.session('puppet', 'ordered'));
  const results = await Promise.all(range(8).flatMap((n) => [a.ask(`a${n}`), b.ask(`b${n}`)]));
  expect(results.map(({ text }) => text)).toEqual(range(8).flatMap((n) => [`re: a${n}`, `re: b${n}`]));
  const asked = await contents(a, 'user');
  for (const name of 'ab') expect(asked.filter((text) => text[0] === name)).toEqual(range(8).map((n) => name + n));
  expect(await contents(b, 'assistant')).toEqual(asked.map((text) => `re: ${text}`));
  expect(await b.status()).toBe('idle');
});

test.each(['once', '', '__proto__', '\0\ud83d'])('the id %j gives one turn, however often it is sent', async (id) => {
  const sessions = [shared.engine, shared.client].map((client) => client.session(bot, id));
  const results = await Promise.all(range(6).map((n) => sessions[n % 2].ask('hi', { id })));
  results.push(await sessions[0].ask('other text', { id }), await (await shared.client.open(id)).turn(id).result());
  for (const result of results) expect(result).toEqual({ ...results[0], turnId: id, text: 're: hi' });
  expect(await contents(sessions[1], 'user')).toEqual(['hi']);
});

test('a steer joins the running turn ahead of queued messages, and shares its result and stream', async () => {
  const { session, turn, open } = await busy();
  const queued = await session.send('later');
  const steer = await session.send('now', { whenBusy: 'steer' });
  const streamed = collect(steer.stream());
  expect(await session.status()).toBe('running');
  open();
  expect(await steer.result()).toMatchObject({ turnId: turn.id, text: 're: now' });
  expect(await turn.result()).toEqual(await steer.result());
  expect((await queued.result()).text).toBe('re: later');
  const events = await streamed;
  expect(events.map(({ type }) => type).join(' ')).toBe(
    'turn.requested turn.joined message.added model.requested text.delta model.replied turn.finished',
  );
  const logged = events.filter((event) => 'seq' in event);
  for (const [index, { seq }] of logged.entries())
    expect((await collect(steer.stream({ after: seq }))).filter((event) => 'seq' in event)).toEqual(
      logged.slice(index + 1),
    );
});

test('a turn does not complete while a steer is unread', async () => {
  const held = gate();
  const session = shared.client.session(bot);
  const turn = await session.send(play(() => held.wait().then(() => 'first answer')));
  await held.reached;
  await session.send('wait', { whenBusy: 'steer' });
  held.open();
  expect((await turn.result()).text).toBe('re: wait');
  expect(await contents(session, 'assistant')).toEqual(['first answer', 're: wait']);
});

test('a steer that is cancelled after the final reply leaves that reply as the answer', async () => {
  const held = gate();
  const session = shared.client.session(careful);
  const turn = await session.send(play(() => held.wait().then(() => '{"n":1}')));
  await held.reached;
  const steer = await session.send('never mind', { whenBusy: 'steer' });
  held.open();
  await admission.reached;
  await until(async () => (await contents(session, 'assistant')).length > 0);
  await steer.cancel();
  admission.open();
  expect(await turn.result()).toMatchObject({ status: 'completed', output: { n: 1 } });
  expect(await collect(session.events({ types: ['model.requested'] }))).toHaveLength(1);
});

test('a steer that races the end of a turn is read exactly once', async () => {
  await Promise.all(
    range(12).map(async (n) => {
      const held = gate();
      const session = shared.client.session(bot);
      await session.send(play(() => held.wait().then(() => 'first')));
      await held.reached;
      const letGo = () => setTimeout(held.open, n);
      if (n % 2) held.open();
      else letGo();
      expect((await session.ask('steer', { whenBusy: 'steer' })).text).toBe('re: steer');
      expect(await contents(session, 'assistant')).toEqual(['first', 're: steer']);
    }),
  );
});

test('a steer gets its own turn when the running one has no step left to read it', async () => {
  const { session, turn, open } = await busy(brief);
  const steer = await session.send('read me', { whenBusy: 'steer' });
  open();
  expect(await turn.result()).toMatchObject({ status: 'stopped', reason: 'max_steps' });
  expect(await steer.result()).toMatchObject({ turnId: steer.id, status: 'completed', text: 're: read me' });
});

test('an interrupt cancels the running turn, and repeating it cancels nothing more', async () => {
  const { session, turn } = await busy();
  const held = gate();
  const options = { whenBusy: 'interrupt', id: 'urgent' } as const;
  const urgent = await session.send(batch(held.wait), options);
  expect(await turn.result()).toMatchObject({ status: 'cancelled', reason: 'interrupted' });
  await held.reached;
  await session.send('again', options);
  held.open();
  expect(await urgent.result()).toMatchObject({ status: 'completed', text: 'done' });
});

test('a cancel aborts running tools, drops their writes and gives back their items', async () => {
  const session = shared.client.session(bot);
  await session.update((store) => store.push('jobs', 'a'));
  const held = gate();
  let stopped: Promise<unknown>;
  const slow = job(async ({ store, signal }) => {
    store.increment('slow');
    await store.pop('jobs');
    stopped = aborted(signal);
    await held.wait();
  });
  const turn = await session.send(
    play(
      calls(
        slow,
        job(({ store }) => store.increment('quick')),
      ),
    ),
  );
  await held.reached;
  await until(async () => (await session.store()).counters.quick);
  await turn.cancel();
  expect(await stopped!).toHaveProperty('name', 'AbortError');
  held.open();
  await turn.cancel();
  await session.ask(batch(({ store }) => store.pop('jobs')));
  expect((await turn.result()).status).toBe('cancelled');
  expect(await contents(session, 'tool')).toEqual([expect.stringMatching(/^Cancelled/), '1', 'a']);
  expect((await session.store()).counters).toEqual({ quick: 1 });
});

test('cancelling a queued turn leaves the others alone', async () => {
  const { session, turn, open } = await busy();
  const [dropped, kept] = await Promise.all([session.send('dropped'), session.send('kept')]);
  await dropped.cancel();
  expect(await dropped.result()).toMatchObject({ status: 'cancelled', text: '' });
  open();
  expect([(await turn.result()).text, (await kept.result()).text]).toEqual(['done', 're: kept']);
  expect(await contents(session, 'user')).not.toContain('dropped');
});

test('with no worker a turn waits and says so, and a cancel covers sends that were not awaited', async () => {
  const session = shared.client.session(puppet('unserved'));
  const first = session.ask('one');
  await until(() => world.warnings.some((warning) => /no worker.*"unserved"/.test(warning)));
  const rest = range(4).map((n) => session.ask(`more ${n}`));
  await session.cancel();
  expect((await session.pendingTurns()).length).toBe(0);
  for (const result of await Promise.all([first, ...rest])) expect(result.status).toBe('cancelled');
});

test('a failed turn rejects, and the session goes on', async () => {
  const session = shared.client.session(bot);
  const failing = session.ask(
    play(() => Promise.reject(new Error('broken'))),
    { id: 'bad' },
  );
  await expect(failing).rejects.toMatchObject({
    name: 'TurnFailedError',
    turnId: 'bad',
    ...refusal('turn_failed', /broken/),
  });
  expect((await session.ask('again')).text).toBe('re: again');
});

test('closing a client rejects its waiters, and the turn goes on without it', async () => {
  const { session, turn, open } = await busy();
  const client = await world.connect();
  const other = await client.open(session.id);
  const stream = other.turn(turn.id).stream();
  await stream.next();
  const waiters = Promise.allSettled([
    ...range(30).map(() => other.turn(turn.id).result()),
    collect(stream),
    collect(other.events({ follow: true })),
    collect(client.session(bot).events({ follow: true })),
  ]);
  await other.status();
  await client.close();
  for (const outcome of await waiters) expect(outcome).toMatchObject({ reason: { code: 'closed' } });
  await expect(other.send('late')).rejects.toMatchObject({ code: 'closed' });
  open();
  expect((await turn.result()).status).toBe('completed');
});
