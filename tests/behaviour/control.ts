import * as r from 'durable-rails';
import { Rails } from 'durable-rails/inprocess';
import { count, type Scenarios } from './driver';

const saying = (name: string) => r.rule({ name, when: r.always(), do: r.template(`${name} {turns}.{steps}`) });

export function control({ both }: Scenarios) {
  both('a tool adds, disables, enables and removes rules', { rules: [saying('own')] }, async (s) => {
    await s.ask(
      ({ rules }) => rules.add(saying('new')),
      ({ rules }) => rules.disable('own'),
      ({ rules }) => (rules.enable('own'), rules.remove('new')),
    );
    expect(s.play.told).toEqual([['own 1.0'], ['own 1.1', 'new 1.1'], ['new 1.2'], ['own 1.3']]);
  });

  both('a client does the same, during a turn or between two', { rules: [saying('own')] }, async (s) => {
    await s.ask(() => s.rules.add(saying('new')));
    await s.rules.disable('new');
    await s.rules.remove('own');
    await s.ask(() => s.rules.enable('new'));
    expect(s.play.told).toEqual([['own 1.0'], ['own 1.1', 'new 1.1'], [], ['new 2.1']]);
    expect(await s.rules.list()).toMatchObject([{ name: 'new', enabled: true, firings: 2 }]);
    await expect(s.rules.remove('own')).rejects.toMatchObject({ code: 'unknown_rule' });
    await expect(s.rules.add({ name: 'new', when: r.never(), do: r.stop('') })).rejects.toThrow('already a rule "new"');
    await expect(s.rules.add({ name: 'bad', when: r.never(), do: [] })).rejects.toThrow('Rule "bad"');
  });

  const boom = () => Promise.reject(new Error('Boom'));
  const first = r.rule({ name: 'first', when: r.counter('n').eq(1), fire: 'once', do: r.increment('fired') });
  const broken: [string, Partial<r.RuleOptions>][] = [
    ['a check that throws', { when: r.all(r.counter('n').eq(1), r.check(boom)) }],
    ['a transform that throws', { do: r.transform(boom) }],
    ['a transform that gives no messages', { do: r.transform(() => 'text' as never) }],
  ];
  for (const [name, change] of broken) {
    const rules = [first, r.rule({ name: 'broken', when: r.counter('n').eq(1), do: r.system('Hi'), ...change })];
    both(`${name} fails by its rule's name, and loses nothing`, { rules }, async (s) => {
      await expect(s.ask(count('n'))).rejects.toThrow('Rule "broken" failed');
      expect((await s.store()).counters).toEqual({ n: 1 });
      await s.rules.disable('broken');
      await s.ask();
      expect((await s.store()).counters).toEqual({ n: 1, fired: 1 });
      expect(s.play.last).toContain('tool: ok');
    });
  }

  both('middleware that throws fails by its name', { middleware: [boom] }, async (s) => {
    await expect(s.ask()).rejects.toThrow('Middleware "boom" failed: Boom');
  });

  const model = r.scripted([]);
  test.each<[object, string]>([
    [{ when: { type: 'counter', key: 'n', op: 'near', value: 1 } }, 'no operator "near"'],
    [{ when: r.counter('n').gte('3' as never) }, 'takes a number'],
    [{ when: r.counter('n').every(0) }, 'above 0'],
    [{ when: r.stat('moods' as never).eq(1) }, 'no stat "moods"'],
    [{ when: r.state('s').in('abc' as never) }, 'takes a list'],
    [{ when: () => true }, 'not a condition'],
    [{ do: { type: 'explode' } }, 'no action "explode"'],
    [{ do: r.insert(0.5, { role: 'user', content: '' }) }, 'whole number'],
    [{ fire: 'twice' }, 'fire must be'],
    [{ cooldwn: 1 }, 'no option "cooldwn"'],
    [{ do: r.blockTool('act'), cooldown: 1 }, 'cannot have a cooldown'],
  ])('a bad rule is refused by name when it is defined: %j', (change, problem) => {
    const rules = [{ name: 'bad', when: r.always(), do: r.system('Hi'), ...change }];
    for (const define of [() => new Rails({ rules }), () => r.agent({ name: 'a', model, rules })])
      expect(define).toThrow(new RegExp(`^Rule "bad": .*${problem}`));
  });

  test('an agent refuses a gate on a tool that it lacks', () => {
    const rules = [{ name: 'bad', when: r.always(), do: r.blockTool('nope') }];
    expect(() => r.agent({ name: 'a', model, rules })).toThrow('Rule "bad": there is no tool "nope"');
  });
}
