// Compiled, never run, by ../types.test.ts.
import { z } from 'zod';
import { agent, start, tool, type Json, type JsonObject, type ToolContext } from 'durable-rails';

declare module 'durable-rails' {
  interface Services {
    clock: { now(): number };
  }
}

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function typeOf<A>(value: A): { is<B>(...same: Same<A, B> extends true ? [] : [never]): void };

const tools = [
  tool({
    name: 'zod',
    description: '',
    input: z.object({ url: z.string(), tries: z.number().default(1) }),
    async run(input, { services, store }) {
      typeOf(input).is<{ url: string; tries: number }>();
      typeOf(services.clock.now()).is<number>();
      typeOf(store.get('a')).is<Json | undefined>();
      typeOf(store.get('a', 'text').length).is<number>();
      typeOf(await store.pop<string>('q')).is<string | undefined>();
    },
  }),
  tool({ name: 'plain', description: '', input: { type: 'object' }, run: (input) => typeOf(input).is<JsonObject>() }),
  tool({
    name: 'own',
    description: '',
    input: z.object({ id: z.number() }),
    run: ({ id }, { services }: ToolContext<{ find(id: number): string }>) => typeOf(services.find(id)).is<string>(),
  }),
];

const planner = agent({ name: 'a', model: 'gpt-5', tools, output: z.object({ days: z.number() }) });

export async function use() {
  // @ts-expect-error A declared service has the wrong type.
  await start({ agents: [planner], services: { clock: 1 } });
  const engine = await start({ agents: [planner], services: { clock: Date, other: 1 } });
  const session = engine.session(planner);
  typeOf((await session.ask('x')).output).is<{ days: number } | undefined>();
  typeOf((await session.ask('x', { id: 'a', output: z.boolean() })).output).is<boolean | undefined>();
  typeOf((await session.ask('x', { output: { type: 'array' } })).output).is<Json | undefined>();
  typeOf((await session.turn('a').result()).output).is<{ days: number } | undefined>();
  typeOf(await session.update(async (store) => store.increment('n'))).is<number>();
  for await (const { data } of session.events({ types: ['counter.changed'] })) typeOf(data.previous).is<number>();
  for await (const event of session.turn('a').stream())
    if (event.type === 'text.delta') typeOf(event.data.text).is<string>();
  // @ts-expect-error There is no such mode.
  await session.send('x', { whenBusy: 'wait' });
  // @ts-expect-error The check itself can fail.
  typeOf(session.id).is<number>();
}
