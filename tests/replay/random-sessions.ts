import fc from 'fast-check';
import * as rails from 'durable-rails';
import type { Action, Condition, RuleOptions, Rules, Session, Store } from 'durable-rails';

const counterKey = fc.constantFrom('a', 'b');
const stateKey = fc.constantFrom('s', 't');
const queueKey = fc.constantFrom('plain', 'short', 'stack');
const value = fc.constantFrom<rails.Json>('x', 'xy', 1, null, ['x'], { n: 1 });
const small = fc.integer({ min: 1, max: 4 });
const operator = fc.constantFrom('eq', 'ne', 'gt', 'gte', 'lt', 'lte', 'every');
const toolName = fc.constantFrom('work', 'risky');

export const queues = { short: { maxSize: 2, dedupe: true }, stack: { order: 'lifo' } } as const;

type Write = (store: Store) => unknown;

const write = fc.oneof<fc.Arbitrary<Write>[]>(
  fc.tuple(counterKey, fc.constantFrom(1, 1, 2, -1, 0.1)).map(
    ([k, n]) =>
      (store) =>
        store.increment(k, n),
  ),
  counterKey.map((k) => (store) => store.increment(k)),
  fc.tuple(counterKey, small).map(
    ([k, n]) =>
      (store) =>
        store.setCounter(k, n),
  ),
  fc.tuple(stateKey, value).map(
    ([k, v]) =>
      (store) =>
        store.set(k, v),
  ),
  fc.tuple(queueKey, value).map(
    ([k, v]) =>
      (store) =>
        store.push(k, v),
  ),
  fc.tuple(queueKey, value).map(
    ([k, v]) =>
      (store) =>
        store.push(k, v),
  ),
  queueKey.map((k) => (store) => store.pop(k)),
  fc.constantFrom<Write>(
    (store) => store.delete('s'),
    (store) => store.clearQueue('plain'),
    (store) => store.clear(),
  ),
);

const test = fc.oneof(
  fc.tuple(counterKey, operator, small).map(([k, op, n]) => rails.counter(k)[op](n)),
  fc
    .tuple(fc.constantFrom('steps', 'toolErrors', 'repeatedCalls'), operator, small)
    .map(([k, op, n]) => rails.stat(k)[op](n)),
  fc.integer({ min: 2, max: 3 }).map((n) => rails.stat('messages').every(n)),
  fc.tuple(stateKey, fc.constantFrom('eq', 'ne', 'contains'), value).map(([k, op, v]) => rails.state(k)[op](v)),
  stateKey.map((k) => rails.state(k).exists()),
  fc.tuple(queueKey, operator, small).map(([k, op, n]) => rails.queue(k).length[op](n)),
  fc.tuple(queueKey, fc.constantFrom('head', 'contains'), value).map(([k, op, v]) => rails.queue(k)[op](v)),
  fc.constant(rails.always()),
);
const check = fc.tuple(counterKey, small).map(([k, n]) => rails.check((store) => store.counter(k) < n));

const condition = (leaf: fc.Arbitrary<Condition>) =>
  fc.oneof(
    leaf,
    leaf.map(rails.not),
    fc.tuple(leaf, leaf).map(([a, b]) => rails.any(a, b)),
    fc.tuple(leaf, leaf, leaf).map(([a, b, c]) => rails.all(a, rails.any(b, rails.not(c)))),
  );

const action = fc.oneof(
  fc.constantFrom(
    rails.system('Careful.'),
    rails.template('a is {a}'),
    rails.prepend({ role: 'system', content: 'First.' }),
  ),
  fc.constant(rails.system('Mind.')),
  counterKey.map((k) => rails.increment(k)),
  counterKey.map(rails.resetCounter),
  fc.tuple(stateKey, value).map(([k, v]) => rails.setState(k, v)),
  fc.tuple(queueKey, value).map(([k, v]) => rails.pushItem(k, v)),
);
const transform = fc.constant(rails.transform((messages, store) => (store.increment('b'), messages)));

const note = rails.task({ name: 'note', run: (_, { store }) => (store.push('plain', 'xy'), store.increment('a')) });

const rule = (leaf: fc.Arbitrary<Condition>, actions: fc.Arbitrary<Action>) =>
  fc
    .record({
      when: condition(leaf),
      do: fc.array(actions, { minLength: 1, maxLength: 2 }),
      priority: fc.integer({ min: 0, max: 2 }),
      fire: fc.constantFrom('always', 'always', 'rising', 'once'),
      cooldown: fc.constantFrom(0, 0, 1, 2),
      kind: fc.constantFrom('gate', 'gate', 'stop', ...Array<string>(7).fill('plain')),
    })
    .map(({ kind, ...options }): Omit<RuleOptions, 'name'> => {
      if (kind === 'gate') return { ...options, cooldown: 0, do: [...options.do, rails.blockTool('risky')] };
      if (kind === 'plain') return options;
      return {
        ...options,
        priority: options.priority + 1,
        when: rails.all(rails.stat('steps').gte(2), rails.any(options.when, rails.stat('turns').eq(2))),
        do: [...options.do, rails.stop('enough')],
      };
    });

export const dataRule = rule(test, action);
export const anyRule = fc.oneof(
  dataRule,
  dataRule,
  rule(fc.oneof(test, check), fc.oneof(action, action, transform, fc.constant(rails.runTask(note)))),
);

type Change = (rules: Rules | Session['rules']) => Promise<void>;

/** Picks its target among the rules that the session has when it runs. */
const change = fc
  .tuple(fc.constantFrom('add', 'add', 'disable', 'enable', 'remove'), fc.nat(20), dataRule)
  .map(([kind, n, added]): Change => async (rules) => {
    const known = await rules.list();
    const names = known.filter(({ enabled }) => kind !== 'enable' || !enabled).map(({ name }) => name);
    const name = kind === 'add' ? `r${n % 9}` : names[n % names.length];
    if (kind !== 'add') return name === undefined ? undefined : rules[kind](name);
    if (!names.includes(name)) await rules.add({ ...added, name });
  });

const writes = fc.array(write, { maxLength: 3 });
const sometimes = <T>(arbitrary: fc.Arbitrary<T>) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const call = fc.record({ name: toolName, writes, fails: fc.boolean(), change: sometimes(sometimes(change)) });
const outside = { writes, change: sometimes(change) };
/** A client acts while the model is writing each reply, and before each turn. */
const reply = fc.record({ calls: fc.array(call, { minLength: 1, maxLength: 2 }), ...outside });
const turn = fc.record({ replies: fc.array(reply, { minLength: 1, maxLength: 4 }), ...outside });

export const plan = fc.record({
  rules: fc.array(anyRule, { minLength: 3, maxLength: 6 }),
  middleware: sometimes(write),
  maxMessages: fc.constantFrom(undefined, 3, 6),
  turns: fc.array(turn, { minLength: 2, maxLength: 2 }),
});

type Plan = typeof plan extends fc.Arbitrary<infer T> ? T : never;

/** An agent that acts the plan out, and the function that takes a session through it. */
export function stage(name: string, { rules: unnamed, middleware, maxMessages, turns }: Plan) {
  const rules = unnamed.map((each, index) => rails.rule({ ...each, name: `r${index}` }));
  let session: Session;
  let replies: Plan['turns'][number]['replies'] = [];
  let current: (typeof replies)[number] | undefined;

  async function fromClient({ writes, change }: Pick<Plan['turns'][number], 'writes' | 'change'>) {
    if (writes.length > 0)
      await session.update(async (store) => {
        for (const each of writes) await each(store);
      });
    await change?.(session.rules);
  }
  const tools = ['work', 'risky'].map((name) =>
    rails.tool({
      name,
      description: name,
      input: { type: 'object' },
      async run(input, { store, rules }) {
        const { writes, change, fails } = current!.calls[(input as { index: number }).index];
        for (const each of writes) await each(store);
        await change?.(rules);
        if (fails) throw new Error('It failed.');
        return 'ok';
      },
    }),
  );
  const model = rails.scripted(async () => {
    current = replies.shift();
    if (!current) return 'Done.';
    await fromClient(current);
    return { toolCalls: current.calls.map(({ name }, index) => ({ name, input: { index } })) };
  });
  const agent = rails.agent({
    name,
    model,
    tools,
    rules,
    queues,
    context: { maxMessages },
    middleware: middleware ? [async (_messages, store) => void (await middleware(store))] : [],
  });
  async function run(given: Session) {
    session = given;
    for (const each of turns) {
      replies = [...each.replies];
      await fromClient(each);
      await session.ask('Go');
    }
  }
  return { agent, rules, run };
}
