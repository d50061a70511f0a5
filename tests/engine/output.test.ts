import { z } from 'zod';
import { agent, scripted } from 'durable-rails';
import { useWorld } from '../support/world';
import { contents, play, puppet, refusal } from './support';

const world = useWorld();
const bot = puppet();
const plan = z.object({ days: z.number().refine((days) => days % 2 === 0, 'must be even') });
const repaired = agent({
  name: 'repaired',
  output: plan,
  model: scripted(['Sure!', '{"days":3}', '```json\n{"days":4}\n```']),
});
const hopeless = agent({ name: 'hopeless', output: plan, model: scripted(['no', '{}', '[]', '{"days":2}']) });
const dated = z.object({ on: z.string().transform((text) => new Date(text)), n: z.number().transform((n) => n + 1) });
const dater = puppet('dater', { output: dated });
const shared = world.share([bot, repaired, hopeless, dater]);

test('the model is told what is wrong until its output fits', async () => {
  const session = shared.client.session(repaired);
  expect((await session.ask('Plan')).output).toEqual({ days: 4 });
  expect((await contents(session, 'user')).at(-1)).toMatch(/days: must be even/);
});

test('repair is bounded, and the session goes on', async () => {
  const session = shared.client.session(hopeless);
  await expect(session.ask('Plan')).rejects.toMatchObject({ failure: refusal('invalid_output', /in 3 tries/) });
  expect((await session.ask('Again')).output).toEqual({ days: 2 });
});

test("the agent's transforms run once, and give their own types wherever the agent is known", async () => {
  const session = shared.client.session(dater);
  const reply = play('{"on":"2030-01-01","n":1}');
  const output = { on: new Date('2030-01-01'), n: 2 };
  const first = await session.ask(reply);
  expect(first.output).toEqual(output);
  expect((await session.turn(first.turnId).result()).output).toEqual(output);
  expect((await session.ask(reply, { output: dated })).output).toEqual(output);
  const byName = await shared.client.open(session.id);
  expect((await byName.turn(first.turnId).result()).output).toEqual({ on: '2030-01-01T00:00:00.000Z', n: 2 });
});

test("a send's schema replaces the agent's for that turn only", async () => {
  const session = shared.client.session(dater);
  const text = '{"on":"x","n":1,"more":true}';
  const { turnId, output } = await session.ask(play(text), { output: { type: 'object', required: ['more'] } });
  expect(output).toEqual(JSON.parse(text));
  expect((await session.turn(turnId).result()).output).toEqual(output);

  const plain = shared.client.session(bot);
  expect((await plain.ask(play('null'), { output: z.null() })).output).toBeNull();
  expect(await plain.ask('text')).not.toHaveProperty('output');
  await expect(plain.ask(play('{"days":3}'), { output: plan })).rejects.toMatchObject(
    refusal('invalid_output', /even/),
  );
});
