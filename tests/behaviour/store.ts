import { currentRails, type Store } from 'durable-rails';
import { count, type Scenarios } from './driver';

export function store({ both }: Scenarios) {
  both('counters, state and queues are separate, and values are copies', {}, async (s) => {
    const value = { list: [1] };
    let seen;
    await s.ask(({ store }) => {
      store.setCounter('k', 5);
      store.set('k', value);
      value.list.push(2);
      store.get('k', value).list.push(3);
      store.push('k', new Date(0));
      store.set('gone', null);
      seen = [store.increment('k', 2), store.counter('none', 9), store.get('none', 'else'), store.has('gone')];
      store.delete('gone');
      store.increment('reset');
      store.resetCounter('reset');
    });
    expect(seen).toEqual([7, 9, 'else', true]);
    const { stats: _stats, ...kept } = await s.store();
    expect(kept).toEqual({
      counters: { k: 7, reset: 0 },
      state: { k: { list: [1] } },
      queues: { k: ['1970-01-01T00:00:00.000Z'] },
    });
    await s.update((store) => store.clear());
    expect(Object.values(await s.store()).slice(0, 3)).toEqual([{}, {}, {}]);
  });

  const queues = { small: { maxSize: 2 }, stack: { order: 'lifo' as const }, set: { dedupe: true } };
  both('queues evict, keep their order and drop duplicates', { queues }, async (s) => {
    await s.ask(({ store }) => {
      for (const n of [1, 2, 3]) for (const key of ['small', 'stack', 'other']) store.push(key, n);
      for (const item of [{ a: 1, b: 2 }, { b: 2, a: 1 }, { a: 2 }]) store.push('set', item);
    });
    let popped;
    await s.ask(async ({ store }) => {
      popped = [await store.pop('small'), await store.pop('stack'), await store.pop('none'), store.length('other')];
      store.clearQueue('other');
    });
    expect(popped).toEqual([2, 3, undefined, 3]);
    expect((await s.store()).queues).toEqual({ small: [3], stack: [1, 2], set: [{ a: 1, b: 2 }, { a: 2 }] });
    expect((await s.events()).filter(({ type }) => type === 'queue.evicted')).toMatchObject([
      { data: { key: 'small', value: 1 } },
    ]);
  });

  both('parallel calls all land, and pop different items', {}, async (s) => {
    await s.update((store) => ['a', 'b'].forEach((item) => store.push('jobs', item)));
    const work = async () => {
      const { store } = currentRails();
      store.push('done', await store.pop('jobs'));
      store.increment('n');
    };
    await s.ask([work, work]);
    const { counters, queues } = await s.store();
    expect([counters.n, queues.done.toSorted(), queues.jobs]).toEqual([2, ['a', 'b'], undefined]);
  });

  both('a change is an event with its key, values, time and cause', {}, async (s) => {
    await s.update((store) => store.set('mood', 'calm'));
    await s.ask(count('n', 2), count('n', 3));
    const changes = (await s.events()).filter(({ type }) => type.endsWith('.changed'));
    expect(changes).toMatchObject([
      { type: 'state.changed', cause: 'client', data: { key: 'mood', value: 'calm', previous: null } },
      { type: 'counter.changed', cause: 'tool:act', data: { key: 'n', value: 2, previous: 0 } },
      { type: 'counter.changed', cause: 'tool:act', data: { key: 'n', value: 5, previous: 2 } },
    ]);
    for (const { at } of changes) expect(new Date(at).toISOString()).toBe(at);
  });

  both('any text is a key, and what JSON cannot hold is refused', {}, async (s) => {
    await s.update((store) => ['__proto__', 'constructor'].forEach((key) => store.increment(key)));
    const bad: ((store: Store) => unknown)[] = [
      (store) => store.increment('n', NaN),
      (store) => store.set('f', () => 1),
    ];
    for (const write of bad) await expect(s.update(write)).rejects.toMatchObject({ code: 'invalid_value' });
    expect(JSON.stringify((await s.store()).counters)).toBe('{"__proto__":1,"constructor":1}');
  });
}
