import * as r from 'durable-rails';
import { count, fail, idle, type Scenarios } from './driver';

const [n, none] = [r.counter('n'), r.counter('none')];
const [text, list, unset, number] = ['text', 'list', 'unset', 'number'].map(r.state);
const [jobs, stack, empty] = ['jobs', 'stack', 'empty'].map(r.queue);
const [yes, no] = [r.always(), r.never()];

// prettier-ignore
const holding = [
  n.eq(6), n.ne(5), n.gt(5), n.gte(6), n.lt(7), n.lte(6), n.every(3), none.eq(0),
  text.eq('hello'), text.ne('bye'), text.exists(), text.in(['hello']), text.notIn(['bye']), text.contains('ell'),
  text.startsWith('he'), text.endsWith('lo'), list.contains({ b: 2, a: 1 }), unset.ne(1), unset.notIn([null]),
  jobs.length.eq(2), jobs.length.ne(1), jobs.length.gt(1), jobs.length.gte(2), jobs.length.lt(3), jobs.length.lte(2),
  jobs.contains('b'), jobs.head('a'), stack.head('b'), empty.isEmpty(),
  yes, r.all(yes, yes), r.all(), r.any(no, yes), r.not(no),
];
// prettier-ignore
const failing = [
  n.eq(5), n.ne(6), n.gt(6), n.gte(7), n.lt(6), n.lte(5), n.every(4), none.every(3),
  text.eq('bye'), text.ne('hello'), unset.exists(), unset.eq(null), text.in(['bye']), text.notIn(['hello']),
  text.contains('x'), text.contains(1), text.startsWith('lo'), text.endsWith('he'), list.contains({ a: 1 }),
  number.contains(1), number.startsWith('1'), number.eq('12'),
  jobs.length.gt(2), jobs.contains('c'), jobs.head('b'), jobs.isEmpty(), empty.head(null), empty.contains(null),
  no, r.all(yes, no), r.any(), r.any(no, no), r.not(yes),
];

/** Each rule tells the model its place in the list. */
const noting = (each: r.Condition[]) =>
  each.map((when, index) => r.rule({ name: `${index}`, when, do: r.system(`${index}`) }));

export function conditions({ both }: Scenarios) {
  const table = { rules: noting([...holding, ...failing]), queues: { stack: { order: 'lifo' as const } } };
  both('every test holds when it should, and a wrong type is false', table, async (s) => {
    await s.update((store) => {
      store.setCounter('n', 6);
      store.set('text', 'hello');
      store.set('number', 12);
      store.set('list', [{ a: 1, b: 2 }]);
      for (const item of ['a', 'b']) for (const key of ['jobs', 'stack']) store.push(key, item);
    });
    await s.ask();
    expect(s.play.told).toEqual([holding.map((_, index) => `${index}`)]);
  });

  const unreached = r.check(() => Promise.reject(new Error('Not needed')));
  const checks = [
    r.check((store) => store.counter('n') === 1),
    r.not(r.check(async () => r.currentRails().store.counter('n') === 1)),
    r.all(no, unreached),
    r.all(n.eq(1), r.any(yes, unreached)),
  ];
  both('functions read the store, and run only when needed', { rules: noting(checks) }, async (s) => {
    await s.ask(count('n'));
    expect(s.play.told).toEqual([['1'], ['0', '3']]);
  });

  const stats = ['turns', 'steps', 'toolCalls', 'toolErrors', 'consecutiveErrors', 'repeatedCalls'] as const;
  const watching = [
    ...stats.map((name) => r.rule({ name, when: r.stat(name).eq(2), do: r.increment(name) })),
    r.rule({ name: 'messages', when: r.stat('messages').eq(5), do: r.increment('messages') }),
    ...(['tokens', 'costUsd'] as const).map((name) =>
      r.rule({ name, when: r.stat(name).gt(0), do: r.increment(name) }),
    ),
  ];
  both('every stat is counted, and three start again with each turn', { rules: watching }, async (s) => {
    await s.ask(fail, fail, idle);
    await s.ask();
    const { counters, stats } = await s.store();
    expect(stats).toMatchObject({ turns: 2, steps: 1, messages: 10, toolCalls: 3, toolErrors: 2, repeatedCalls: 0 });
    const once = { turns: 1, steps: 1, messages: 1, toolCalls: 1, consecutiveErrors: 1, repeatedCalls: 1 };
    expect(counters).toEqual({ ...once, toolErrors: 3, tokens: 4, costUsd: 4 });
  });

  const timed = (name: string, options: Partial<r.RuleOptions>) =>
    r.rule({ name, when: n.gte(1), do: r.template(`${name} {steps}`), ...options });
  const firing = [
    timed('always', {}),
    timed('rising', { fire: 'rising' }),
    timed('once', { fire: 'once' }),
    timed('cooled', { cooldown: 2 }),
  ];
  both('fire and cooldown say when a holding rule acts', { rules: firing }, async (s) => {
    await s.ask(count('n'), idle, idle, idle, count('n', -1), count('n'));
    await s.ask();
    expect(s.play.told.map((told) => told.join())).toEqual([
      '',
      'always 1,rising 1,once 1,cooled 1',
      'always 2',
      'always 3',
      'always 4,cooled 4',
      '',
      'always 6,rising 6',
      'always 0,cooled 0',
    ]);
  });

  const ordered = [
    r.rule({ name: 'low', priority: -1, when: n.eq(1), do: r.system('low') }),
    r.rule({ name: 'early', priority: 2, when: n.eq(1), do: r.system('early') }),
    r.rule({ name: 'first', when: yes, do: [r.increment('n'), r.template('first {n}')] }),
    r.rule({ name: 'tie', when: n.eq(1), do: r.system('tie') }),
    r.rule({ name: 'stale', when: n.eq(0), do: r.system('stale') }),
    r.rule({ name: 'high', priority: 1, when: yes, do: r.system('high') }),
  ];
  both('rules run by priority, then in order, and see earlier writes', { rules: ordered }, async (s) => {
    await s.ask();
    expect(s.play.told).toEqual([['high', 'first 1', 'tie', 'low']]);
  });
}
