import { z } from 'zod';
import * as r from 'durable-rails';
import { calls, gate } from '../support/world';
import { count, idle, type Scenarios } from './driver';

export function durableOnly({ durable, serve }: Scenarios) {
  const hint = r.rule({ name: 'hint', when: r.counter('n').gte(1), do: [r.system('One'), r.system('Two')] });

  durable(
    'guidance is not repeated while it holds, but is once it holds anew',
    { rules: [hint] },
    async (s, session) => {
      await s.ask(count('n'), idle, count('n', -1), count('n'));
      expect(s.play.told).toEqual([[], ['One', 'Two'], [], [], ['One', 'Two']]);
      expect((await session.messages({ role: 'system' })).map(({ rule }) => rule)).toEqual(Array(4).fill('hint'));
    },
  );

  durable(
    'guidance that left the context is given again',
    { rules: [hint], context: { maxMessages: 6 } },
    async (s) => {
      await s.ask(count('n'), ...Array(8).fill(idle));
      const seen = s.play.requests.slice(1).map((request) => request.filter(({ content }) => content === 'One').length);
      expect(seen).toEqual(Array(9).fill(1));
      expect(s.play.told.filter((told) => told.length > 0).length).toBeGreaterThan(1);
    },
  );

  const wipe = r.rule({
    name: 'wipe',
    when: r.stat('steps').eq(1),
    do: r.replaceAll([{ role: 'user', content: 'X' }]),
  });
  durable('an edit shapes one request and leaves the transcript alone', { rules: [wipe] }, async (s, session) => {
    await s.ask(idle, idle);
    expect(s.play.requests.map((request) => request.length)).toEqual([1, 1, 5]);
    expect((await session.messages()).map(({ content }) => content)).toEqual(['Go', '', 'ok', '', 'ok', 'Done']);
  });

  const big = [
    r.rule({ name: 'text', when: r.state('page').endsWith('end'), do: r.system('Text') }),
    r.rule({ name: 'item', when: r.queue('pages').contains('end'), do: r.system('Item') }),
    r.rule({ name: 'neither', when: r.state('page').contains('y'), do: r.stop('Wrong') }),
  ];
  durable('rules read values too big for the position', { rules: big }, async (s) => {
    const page = 'x'.repeat(3_000_000);
    await s.ask(
      ({ store }) => (store.set('page', page), store.push('pages', page)),
      ({ store }) => (store.set('page', `${page}end`), store.push('pages', 'end')),
    );
    expect(s.play.told).toEqual([[], [], ['Text', 'Item']]);
  });

  const deciding = gate();
  const racing = [
    r.rule({ name: 'slow', when: r.check(() => deciding.wait().then(() => true)), do: r.increment('fired') }),
    r.rule({ name: 'halt', when: r.state('halt').exists(), do: r.stop('Told to') }),
  ];
  durable("a client's write during the decision is seen, and the rules act once", { rules: racing }, async (s) => {
    const asked = s.ask();
    await deciding.reached;
    await s.update((store) => store.set('halt', true));
    deciding.open();
    expect(await asked).toMatchObject({ status: 'stopped' });
    expect([s.play.requests, (await s.store()).counters]).toEqual([[], { fired: 1 }]);
  });

  let meddle = async () => {};
  const starved = r.rule({ name: 'busy', when: r.check(() => meddle().then(() => true)), do: r.increment('fired') });
  durable('a client that never stops writing cannot starve the turn', { rules: [starved] }, async (s) => {
    let writes = 0;
    meddle = () => s.update((store) => void store.increment('n')).then(() => void writes++);
    expect(await s.ask()).toMatchObject({ status: 'completed' });
    expect((await s.store()).counters).toEqual({ n: writes, fired: 1 });
  });

  durable('a rule that holds a function cannot be added', {}, async (s) => {
    const added = s.rules.add({ name: 'local', when: r.check(() => true), do: r.system('Hi') });
    await expect(added).rejects.toMatchObject({ code: 'not_serializable' });
  });

  const sign = r.tool({
    name: 'sign',
    description: 'Signs the store',
    input: z.object({ name: z.string() }),
    async run({ name }) {
      await new Promise(setImmediate);
      r.currentRails().store.push('names', name);
      r.currentRails().store.increment(name);
    },
  });
  const sessionOf = serve(
    r.agent({
      name: 'crowd',
      model: r.scripted(({ messages, step }) =>
        step === 0 ? calls(['sign', { name: messages[0].content }]) : messages.at(-1)!.content,
      ),
      tools: [sign],
      rules: [r.rule({ name: 'echo', when: r.queue('names').length.gte(1), do: r.template('{names}') })],
    }),
  );
  test("100 concurrent sessions never see each other's store", async () => {
    const names = Array.from({ length: 100 }, (_, index) => `name-${index}`);
    const seen = await Promise.all(
      names.map(async (name) => [(await sessionOf(name).ask(name)).text, (await sessionOf(name).store()).counters]),
    );
    expect(seen).toEqual(names.map((name) => [`["${name}"]`, { [name]: 1 }]));
  });
}
