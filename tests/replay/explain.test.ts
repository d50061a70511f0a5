import * as rails from 'durable-rails';
import {
  agent,
  all,
  any,
  check,
  counter,
  increment,
  not,
  rule,
  scripted,
  state,
  stop,
  system,
  tool,
} from 'durable-rails';
import { calls, collect, useWorld } from '../support/world';

const count = tool({
  name: 'count',
  description: 'Counts',
  input: { type: 'object' },
  run: (_, { store }) => store.increment('n'),
});
const model = scripted(({ step }) => (step < 3 ? calls('count') : 'Done.'));
let checked = 0;
const ordered = agent({
  name: 'ordered',
  model,
  tools: [count],
  middleware: [(_, store) => store.set('mode', 'careful')],
  rules: [
    rule({ name: 'late', when: rails.always(), do: increment('n', 100), priority: -1, fire: 'once' }),
    rule({ name: 'early', when: rails.always(), do: increment('n', 10), priority: 1, fire: 'once' }),
    rule({
      name: 'middle',
      when: all(
        counter('n').eq(10),
        not(state('gone').exists()),
        any(
          check(() => ++checked > 0),
          check(() => false),
        ),
        state('mode').eq('careful'),
      ),
      do: [system('Now.'), increment('n')],
    }),
  ],
});
const quiet = agent({
  name: 'quiet',
  model,
  tools: [count],
  rules: [
    rule({ name: 'far', when: counter('n').gte(50), do: stop('far') }),
    rule({ name: 'gate', when: counter('n').gte(50), do: rails.blockTool('count') }),
  ],
});
let interfere = (): Promise<unknown> => Promise.resolve();
const overtaken = agent({
  name: 'overtaken',
  model: scripted(['Done.']),
  middleware: [async (_, store) => void (store.increment('n', 10), await interfere())],
  rules: [rule({ name: 'seen', when: counter('n').eq(13), do: system('Now.') })],
});
const shared = useWorld().share([ordered, quiet, overtaken]);

test('a firing shows the values after middleware and earlier rules, and the recorded verdicts of functions', async () => {
  const session = shared.engine.session(ordered);
  const { turnId } = await session.ask('Go');
  const firing = (await collect(session.events({ types: ['rule.fired'] }))).find(({ data }) => data.rule === 'middle')!;
  const calledBefore = checked;
  const told = await (await shared.client.open(session.id)).explain('middle', { at: firing.seq });
  expect(told).toMatchObject({ fired: true, reason: 'fired', turnId, at: 3, seq: 4, firings: 0 });
  expect(told.condition).toEqual({
    type: 'all',
    holds: true,
    of: [
      { type: 'counter', key: 'n', op: 'eq', value: 10, seen: 10, holds: true },
      { type: 'not', holds: true, of: [{ type: 'state', key: 'gone', op: 'exists', holds: false }] },
      {
        type: 'any',
        holds: true,
        of: [
          { type: 'check', holds: true },
          { type: 'check', holds: null },
        ],
      },
      { type: 'state', key: 'mode', op: 'eq', value: 'careful', seen: 'careful', holds: true },
    ],
  });
  expect(checked).toBe(calledBefore);
  expect(await session.explain('middle')).toMatchObject({ fired: false, reason: 'condition_false', firings: 1 });
});

test('evaluations that logged nothing are explained too, with the values of that time', async () => {
  const session = shared.engine.session(quiet);
  expect(await session.explain('far')).toMatchObject({ fired: false, reason: 'not_evaluated', at: 0 });
  await session.ask('Go');
  await session.update((store) => store.setCounter('n', 99));
  expect(await collect(session.events({ types: ['rules.evaluated'] }))).toEqual([]);
  const requests = await collect(session.events({ types: ['model.requested'] }));
  for (const [seen, { seq }] of requests.entries())
    expect(await session.explain('far', { at: seq })).toMatchObject({
      reason: 'condition_false',
      seq,
      condition: { seen },
    });
  expect(await session.explain('far')).toMatchObject({ reason: 'condition_false', condition: { seen: 3 } });
  expect(await session.explain('gate')).toMatchObject({ reason: 'condition_false', condition: { seen: 2 } });
});

test('a live change is the reason from the moment it is made', async () => {
  const session = shared.engine.session(quiet);
  await session.ask('Go');
  await session.rules.disable('far');
  expect(await session.explain('far')).toMatchObject({ fired: false, reason: 'disabled' });
  await session.rules.add({ name: 'new', when: counter('n').eq(3), do: system('Hi.') });
  expect(await session.explain('new')).toMatchObject({ reason: 'not_evaluated', condition: { holds: true } });
  expect(await session.explain('new', { at: 5 })).toMatchObject({ reason: 'not_evaluated', at: 5 });
  await session.rules.remove('new');
  expect(await session.explain('new')).toMatchObject({ reason: 'removed', condition: { seen: 3 } });
  await expect(session.explain('nope')).rejects.toMatchObject({
    code: 'unknown_rule',
    message: expect.stringContaining('far, gate'),
  });
  await expect(session.explain('far', { at: 9999 })).rejects.toMatchObject({ code: 'invalid_argument' });
});

test('an evaluation that a busy writer overtook is explained and back-tested on what it saw', async () => {
  const session = shared.engine.session(overtaken);
  interfere = () => shared.client.session(overtaken, session.id).update((store) => store.increment('n'));
  await session.ask('Go');
  expect((await session.store()).counters.n).toBe(14);
  const told = await session.explain('seen');
  expect(told).toMatchObject({ fired: true, reason: 'fired', condition: { seen: 13 } });
  expect(told.at).toBe(told.seq! - 2);
  const [{ recorded, replayed }] = await shared.client.backtest({
    rules: overtaken.options.rules!,
    sessions: [session],
  });
  expect(replayed).toEqual(recorded);
});
