import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import * as r from 'durable-rails/inprocess';

const go: r.Message[] = [{ role: 'user', content: 'Go' }];
const doing = (action: r.RuleOptions['do'], options: Partial<r.RuleOptions> = {}) =>
  new r.Rails({ rules: [{ name: 'it', when: r.always(), do: action, ...options }] });

test('it loads by import and by require, with neither Temporal nor pg', () => {
  const script = `
    const { Rails } = require('durable-rails/inprocess');
    for (const name of ['ai-sdk', 'openai-agents']) require('durable-rails/' + name);
    import('durable-rails/inprocess').then(async (imported) => {
      await new imported.Rails().process([]);
      console.log(JSON.stringify([Rails === imported.Rails, Object.keys(require.cache)]));
    });`;
  const output = execFileSync(process.execPath, ['-e', script], { cwd: join(__dirname, '../..'), env: {} });
  const [same, files] = JSON.parse(output.toString());
  const packages = new Set(files.flatMap((file: string) => /node_modules\/([^/]+)/.exec(file)?.[1] ?? []));
  expect(same).toBe(true);
  expect([...packages].filter((name) => name !== 'tslib').sort()).toEqual(['async-mutex', 'immutable', 'lru-cache']);
});

describe('process', () => {
  test('never changes its argument, and keeps fields of other formats', async () => {
    const call = { id: 'a', type: 'function', function: { name: 'f', arguments: '{}' } };
    const image = { type: 'image_url', image_url: { url: 'data:,' } };
    const given = [
      { role: 'user', name: 'me', content: [{ type: 'text', text: 'secret' }, image] },
      { role: 'assistant', content: null, tool_calls: [call] },
      { role: 'tool', tool_call_id: 'a', content: 'secret' },
    ];
    const before = JSON.stringify(given);
    const rails = doing(
      r.transform((messages) => messages.map((each) => Object.assign(each, { content: each.content.toUpperCase() }))),
    );
    expect(await rails.process(given)).toEqual([
      { ...given[0], content: [{ type: 'text', text: 'SECRET' }, image] },
      given[1],
      { ...given[2], content: 'SECRET' },
    ]);
    expect(JSON.stringify(given)).toBe(before);
    expect(rails.metrics().stats).toMatchObject({ toolCalls: 1, repeatedCalls: 1 });
  });

  test('concurrent calls lose no write and fire a once rule once', async () => {
    const rails = doing(r.system('Hi'), { fire: 'once', when: r.check(async () => true) });
    const slow = r.transform(async (messages, store) => {
      const n = store.get('n', 0);
      await new Promise(setImmediate);
      return (store.set('n', n + 1), messages);
    });
    rails.rules.add({ name: 'live', when: r.always(), do: slow });
    const results = await Promise.all(Array.from({ length: 50 }, () => rails.process(go)));
    expect([results.flat().length, rails.store.get('n')]).toEqual([51, 50]);
  });

  test('writes and pops during an async rule, and after it, all count', async () => {
    const rails = new r.Rails();
    const paused = new Promise<[r.Store, () => void]>((arrive) => {
      const wait = r.transform(async (messages, store) => {
        store.increment('n');
        store.set('took', await store.pop('jobs'));
        await new Promise<void>((resume) => arrive([store, resume]));
        return messages;
      });
      rails.rules.add({ name: 'wait', when: r.always(), do: wait });
    });
    for (const job of ['a', 'b']) rails.store.push('jobs', job);
    const processed = rails.process(go);
    const [store, resume] = await paused;
    rails.store.increment('n');
    expect(await rails.store.pop('jobs')).toBe('b');
    resume();
    await processed;
    expect([store.increment('n'), store.get('took'), store.length('jobs')]).toEqual([3, 'a', 0]);
  });

  test('from inside a rule is refused, not left hanging', async () => {
    const rails: r.Rails = doing(r.transform((messages) => rails.process(messages)));
    await expect(rails.process(go)).rejects.toThrow(/Rule "it" failed: The rules cannot run from inside/);
  });

  test('stop throws RailsStopped', async () => {
    const stopped = doing(r.stop('Enough')).process(go);
    await expect(stopped).rejects.toBeInstanceOf(r.RailsStopped);
    await expect(stopped).rejects.toMatchObject({ code: 'stopped', rule: 'it', reason: 'Enough' });
  });

  test.each([
    ['blockTool', doing(r.blockTool('wipe'))],
    ['useModel', doing(r.useModel('openai:small'))],
    ['costUsd', doing(r.stop('Too dear'), { when: r.stat('costUsd').gt(1) })],
  ])('refuses a rule with %s, which it could not honour', async (need, rails) => {
    await expect(rails.process(go)).rejects.toThrow(`Rule "it" uses ${need}, which rails.process() cannot honour`);
  });

  test.each(['text', [null], [{ role: 'robot' }]].map((each) => [each]))('refuses %j', async (bad) => {
    await expect(new r.Rails().process(bad as never)).rejects.toMatchObject({ code: 'invalid_argument' });
  });
});

describe('events', () => {
  test('a listener that throws or rejects is reported, and the others still hear', async () => {
    const [onWarning, heard] = [jest.fn(), jest.fn()];
    const rails = new r.Rails({ onWarning });
    rails.on('*', () => JSON.parse('{'));
    rails.on('*', () => Promise.reject(new Error('Later')));
    const off = rails.on('counter.changed', heard);
    expect(rails.store.increment('n')).toBe(1);
    rails.store.set('other', 1);
    off();
    rails.store.increment('n');
    await new Promise(setImmediate);
    expect([heard.mock.calls.length, onWarning.mock.calls.length]).toEqual([1, 6]);
    expect(() => rails.on('counter.chnged' as never, heard)).toThrow('must be one of');
  });

  test('the history is bounded, and asking for what is gone says so', () => {
    const rails = new r.Rails({ history: 3 });
    for (let n = 0; n < 10; n++) rails.store.increment('n');
    expect(rails.events().map(({ seq }) => seq)).toEqual([8, 9, 10]);
    expect(() => rails.events({ after: 2 })).toThrow('only the latest 3');
  });

  test('follow gives the past, then the new, until it is aborted', async () => {
    const [rails, aborter, seen] = [new r.Rails(), new AbortController(), [] as number[]];
    rails.store.increment('n');
    for await (const { seq } of rails.events({ follow: true, signal: aborter.signal }))
      setImmediate(seen.push(seq) < 3 ? () => rails.store.increment('n') : () => aborter.abort());
    expect(seen).toEqual([1, 2, 3]);
  });
});

test('a snapshot goes through JSON with the store and what the rules remember', async () => {
  const rules = [
    r.rule({
      name: 'once',
      when: r.always(),
      fire: 'once',
      do: [r.increment('n'), r.pushItem('q', 1), r.system('Hi')],
    }),
    r.rule({ name: 'off', when: r.always(), do: r.stop('No') }),
  ];
  const rails = new r.Rails({ rules });
  rails.rules.disable('off');
  await rails.process(go);
  const restored = new r.Rails({ rules, snapshot: JSON.parse(JSON.stringify(rails.snapshot())) });
  expect(restored.snapshot()).toEqual(rails.snapshot());
  expect(await restored.process(go)).toEqual(go);
  expect(restored.metrics()).toMatchObject({
    rules: { total: 2, enabled: 1 },
    evaluations: 2,
    firings: { once: 1, off: 0 },
    store: { counters: 1, state: 0, queues: 1 },
  });
  for (const snapshot of ['{}', { counters: { n: '1' } }, { queues: { q: 1 } }, { stats: { turns: null } }])
    expect(() => new r.Rails({ snapshot: snapshot as never })).toThrow(r.RailsError);
});

test('concurrent runs each reach their own store, and none outside', async () => {
  const all = Array.from({ length: 100 }, () => new r.Rails());
  const sign = async (index: number) => (await new Promise(setImmediate), r.currentRails().store.push('q', index));
  await Promise.all(all.map((rails, index) => rails.run(() => sign(index))));
  expect(all.map(({ store }) => store.items('q'))).toEqual(all.map((_, index) => [index]));
  expect(r.currentRails).toThrow('works only inside');
});

test('withRails keeps the other arguments, streams, and sends no field of ours', async () => {
  const rails = doing(r.system('Hi'));
  const chat = r.withRails(rails, async function* (messages, suffix: string) {
    for (const message of messages)
      yield `${r.currentRails().store.increment('n')} ${JSON.stringify(message)}${suffix}`;
  });
  const chunks = [];
  for await (const chunk of await chat(go, '!')) chunks.push(chunk);
  expect(chunks).toEqual(['1 {"role":"user","content":"Go"}!', '2 {"role":"system","content":"Hi"}!']);
  expect(rails.metrics().stats).toMatchObject({ turns: 1, steps: 1, messages: 2 });
});

test('withRails cleans up only after a stream has been read', async () => {
  const order: string[] = [];
  const rails = new r.Rails({ lifecycle: [r.lifecycle({ name: 'db', setup: () => () => void order.push('closed') })] });
  const chat = r.withRails(rails, async function* () {
    yield 'text';
  });
  for await (const chunk of await chat(go)) order.push(chunk);
  expect(order).toEqual(['text', 'closed']);
  await (await chat(go)).return(undefined);
  expect(order).toEqual(['text', 'closed', 'closed']);
});

test("an adapter of one's own translates only what rules made", async () => {
  const adapter = r.createAdapter<{ who: string; says: string }>(doing(r.system('Hi')), {
    name: 'mine',
    read: ({ says }) => ({ role: 'user', content: says }),
    write: ({ role, content }) => ({ who: role, says: content }),
  });
  const { messages } = await adapter.request([{ who: 'me', says: 'Go' }]);
  expect(messages.map(({ who }) => who)).toEqual(['me', 'system']);
});
