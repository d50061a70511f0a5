import * as r from 'durable-rails';
import { count, idle, otherModel, type Scenarios } from './driver';

const note = { role: 'user', content: 'Note' } as const;
const only = (action: r.RuleOptions['do'], when = r.always()) => ({
  rules: [r.rule({ name: 'it', when, do: action })],
});

export function actions({ both }: Scenarios) {
  const [go, done, noted] = ['user: Go', 'assistant: Done', 'user: Note'];
  const shout = r.transform(async (messages) => messages.map((each) => ({ ...each, content: `${each.content}!` })));
  const edits: [string, r.Action, string[]][] = [
    ['system', r.system('Hi'), [go, done, go, 'system: Hi']],
    ['append', r.append(note), [go, done, go, noted]],
    ['prepend', r.prepend(note), [noted, go, done, go]],
    ['insert', r.insert(1, note), [go, noted, done, go]],
    ['insert from the end', r.insert(-1, note), [go, done, noted, go]],
    ['insert past the end', r.insert(99, note), [go, done, go, noted]],
    ['insert before the start', r.insert(-99, note), [noted, go, done, go]],
    ['replaceLast', r.replaceLast(note), [go, done, noted]],
    ['replaceAll', r.replaceAll([note]), [noted]],
    ['transform', shout, [`${go}!`, `${done}!`, `${go}!`]],
  ];
  for (const [name, action, request] of edits) {
    both(`${name} shapes the request`, only(action, r.stat('turns').eq(2)), async (s) => {
      await s.ask();
      await s.ask();
      expect(s.play.last).toEqual(request);
    });
  }

  const filled = r.template('{name} {n} {turns} {list} {missing} {constructor}', { role: 'user' });
  both('a template is filled once, and a missing key stays', only(filled), async (s) => {
    await s.update((store) => (store.set('name', '{n} $&'), store.increment('n', 3), store.push('list', 1)));
    await s.ask();
    expect(s.play.last.at(-1)).toBe('user: {n} $& 3 1 [1] {missing} {constructor}');
  });

  const writes = [r.increment('a', 2), r.resetCounter('b'), r.setState('c', { d: null }), r.pushItem('e', 0)];
  both('rules write to the store under their own name', only(writes), async (s) => {
    await s.update((store) => store.increment('b'));
    await s.ask();
    expect(await s.store()).toMatchObject({ counters: { a: 2, b: 0 }, state: { c: { d: null } }, queues: { e: [0] } });
    expect((await s.events()).filter(({ cause }) => cause === 'rule:it').map(({ type }) => type)).toEqual([
      'rule.fired',
      'counter.changed',
      'counter.changed',
      'state.changed',
      'queue.pushed',
    ]);
  });

  const take = r.transform(async (messages, store) => (store.set('took', await store.pop('jobs')), messages));
  both('an item that one action pushes and the next pops is gone', only([r.pushItem('jobs', 'a'), take]), async (s) => {
    await s.ask();
    const { state, queues } = await s.store();
    expect([state, queues]).toEqual([{ took: 'a' }, {}]);
  });

  const stopping = [
    r.rule({ name: 'halt', when: r.counter('n').eq(1), do: [r.stop('Enough'), r.increment('n')] }),
    r.rule({ name: 'later', when: r.counter('n').gte(1), do: r.increment('later') }),
  ];
  both('stop ends the turn after its own rule, and the next turn runs', { rules: stopping }, async (s) => {
    expect(await s.ask(count('n'), idle)).toMatchObject({ status: 'stopped', reason: 'Enough' });
    expect([s.play.requests.length, (await s.store()).counters]).toEqual([1, { n: 2 }]);
    expect(await s.ask()).toMatchObject({ status: 'completed' });
  });

  both('useModel holds for one call', only(r.useModel(otherModel), r.stat('steps').eq(1)), async (s) => {
    expect(await s.ask(idle)).toMatchObject({ text: 'Other' });
    expect(await s.ask()).toMatchObject({ text: 'Done' });
  });

  const gate = [r.blockTool('risky', 'Not now.'), r.increment('gated'), r.system('Try another way.')];
  both(
    'a gate runs before batches that call its tool, and speaks after them',
    only(gate, r.counter('ran').gte(1)),
    async (s) => {
      const risky = { risky: count('ran') };
      await s.ask(risky, idle, [risky, count('safe'), risky]);
      expect((await s.store()).counters).toEqual({ ran: 1, safe: 1, gated: 1 });
      const blocked = 'tool: Blocked: Not now.';
      expect(s.play.last.slice(-4)).toEqual([blocked, 'tool: ok', blocked, 'system: Try another way.']);
      expect(s.play.told.slice(0, 3)).toEqual([[], [], []]);
    },
  );

  both('a gate that stops runs none of the batch', only([r.blockTool('risky'), r.stop('No')]), async (s) => {
    expect(await s.ask([count('n'), { risky: count('n') }])).toMatchObject({ status: 'stopped', reason: 'No' });
    expect((await s.store()).counters).toEqual({});
  });

  const wedge = [r.insert(-1, note), r.transform((messages) => messages.filter(({ content }) => content !== 'drop'))];
  both('no edit parts a call from its result', only(wedge, r.stat('steps').eq(1)), async (s) => {
    await s.ask([() => 'drop', () => 'keep']);
    expect(s.play.last).toEqual([go, 'assistant: ', 'tool: [This result was left out.]', 'tool: keep', noted]);
  });

  const middleware: r.Middleware[] = [
    function measure(messages, store) {
      store.setCounter('length', messages.push(note));
    },
    async (messages) => messages.slice(1),
  ];
  const after = { ...only(r.system('Seen'), r.counter('length').eq(2)), middleware };
  both('middleware changes messages and the store, in order, before the rules', after, async (s) => {
    await s.ask();
    expect(s.play.last).toEqual([noted, 'system: Seen']);
    expect(await s.events()).toContainEqual(expect.objectContaining({ cause: 'middleware:measure' }));
  });
}
