import { RailsError } from '../core/errors';
import type { Message } from '../core/messages';
import { checkOptions } from '../core/options';
import { Adapter, type AdapterOptions } from './adapter';
import { plainCodec, type PlainMessage } from './plain';
import { runtimeOf, type Rails } from './rails';
import type { Codec } from './translate';

/** An adapter for a loop or a framework of your own. Without `read` and `write` it takes what `process` takes. */
export function createAdapter<Native = Message>(rails: Rails, options: AdapterOptions<Native>): Adapter<Native> {
  checkOptions('createAdapter()', options, ['name', 'supports', 'remedies', 'read', 'write']);
  const { name, read, write } = options;
  const own = typeof read === 'function' && typeof write === 'function' ? { read, write } : undefined;
  if (typeof name !== 'string' || (!own && (read ?? write) !== undefined))
    throw new RailsError('invalid_argument', 'createAdapter() takes a name, and both read and write or neither.');
  // The plain codec checks each message as it reads it.
  const plain = plainCodec as unknown as (messages: readonly Native[]) => Codec<Native>;
  return new Adapter(runtimeOf(rails), options, own ? () => own : plain);
}

/** The same function, given its messages as the rules leave them, with `currentRails()` at hand. */
export function withRails<M extends PlainMessage = Message, Rest extends unknown[] = [], Reply = unknown>(
  rails: Rails,
  call: (messages: M[], ...rest: Rest) => Reply,
): (messages: readonly M[], ...rest: Rest) => Promise<Awaited<Reply>> {
  const adapter = createAdapter<M>(rails, { name: 'withRails()' });
  if (typeof call !== 'function') throw new RailsError('invalid_argument', 'withRails() takes a function of messages.');
  return function (this: unknown, messages, ...rest) {
    return runToEnd(rails, async () => {
      const prepared = await adapter.request(messages);
      const reply = await call.call(this, prepared.messages.map(sendable), ...rest);
      await adapter.replied();
      return reply;
    }) as Promise<Awaited<Reply>>;
  };
}

/** `rails.run`, except that a generator is handed over at once, and the clean-up waits until it has been read. */
function runToEnd(rails: Rails, work: () => Promise<unknown>): Promise<unknown> {
  return new Promise((resolve, reject) => {
    async function* relay(source: AsyncGenerator, done: () => void): AsyncGenerator {
      try {
        return (yield* stepsWithin(source, (step) => runtimeOf(rails).enter('client', step))) as unknown;
      } finally {
        done();
        await ran;
      }
    }
    const ran = rails.run(async () => {
      const reply = await work();
      if (!isGenerator(reply)) return reply;
      return new Promise<void>((done) => {
        const stream = relay(reply, done);
        // A generator that is closed before its first read never enters its `finally`.
        const close = stream.return.bind(stream);
        stream.return = (value) => close(value).finally(() => (done(), ran));
        resolve(stream);
      });
    });
    ran.then(resolve, reject);
  });
}

/** Providers refuse fields that they do not know, so `rule` can be read but stays out of JSON. */
function sendable<M extends PlainMessage>(message: M): M {
  return 'rule' in message ? Object.defineProperty({ ...message }, 'rule', { enumerable: false }) : message;
}

function isGenerator(value: unknown): value is AsyncGenerator {
  return Object.prototype.toString.call(value) === '[object AsyncGenerator]';
}

/** A generator's body runs in the context of whoever reads it, unless each step is wrapped. */
export function stepsWithin<T>(source: AsyncIterable<T>, within: <R>(step: () => R) => R): AsyncIterableIterator<T> {
  const steps = within(() => source[Symbol.asyncIterator]());
  return {
    next: (...given) => within(() => steps.next(...given)),
    return: async (value?: unknown) => (await within(() => steps.return?.(value))) ?? { done: true, value },
    async throw(error?: unknown) {
      if (!steps.throw) throw error;
      return within(() => steps.throw?.(error)) as Promise<IteratorResult<T>>;
    },
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
